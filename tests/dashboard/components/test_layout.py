import panel as pn

from dashboard.components.layout import lazy_tabs


def test_a_tab_is_built_once_when_first_opened():
    built = []
    tabs = lazy_tabs({name: lambda name=name: built.append(name) or pn.Spacer() for name in "ab"})
    assert built == ["a"]
    for active in (1, 0, 1):
        tabs.active = active
    assert built == ["a", "b"]
