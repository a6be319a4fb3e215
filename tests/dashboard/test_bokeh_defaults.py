import bokeh
import pytest
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.document import Document
from bokeh.models import Label, Title

from dashboard import bokeh_defaults
from dashboard.pages.rays.page import RaysPage
from dashboard.shell import site_around


@pytest.fixture
def remember(monkeypatch):
    """Switches it on for one test, in whichever release is installed."""
    for name in ("_get_default", "has_unstable_default"):
        monkeypatch.setattr(PropertyDescriptor, name, getattr(PropertyDescriptor, name))
    monkeypatch.setattr(bokeh_defaults, "CHECKED_RELEASES", (bokeh.__version__,))
    return bokeh_defaults.remember_defaults


def test_every_property_of_a_page_reads_as_bokeh_would_have_it(remember):
    page, document = RaysPage(), Document()
    site_around(page.main(), [page.sidebar()]).server_doc(document)

    def read():
        return [repr(model.properties_with_values()) for model in document.models]

    expected = read()
    remember()
    assert len(expected) > 200
    assert read() == read() == expected


def test_a_theme_overrides_a_remembered_default_for_its_own_model_alone(remember):
    remember()
    plain, themed = Title(), Title()
    standoff = plain.standoff
    themed.apply_theme({"standoff": standoff + 7})
    assert (themed.standoff, plain.standoff) == (standoff + 7, standoff)
    themed.unapply_theme()
    assert themed.standoff == standoff


def test_models_share_no_list_and_classes_no_override(remember):
    remember()
    first, second = Title(), Title()
    first.tags.append("mine")
    assert (first.tags, second.tags) == (["mine"], [])
    assert (first.text_font_style, Label().text_font_style) == ("bold", "normal")


def test_an_unchecked_release_is_left_alone(remember, monkeypatch):
    monkeypatch.setattr(bokeh, "__version__", "4.0.0")
    before = PropertyDescriptor._get_default
    remember()
    assert PropertyDescriptor._get_default is before
