"""A page's state: a parameter for each setting and input, kept with the data in the workspace."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, ClassVar

import param

from dashboard.components.text import Messages
from dashboard.frame import links
from dashboard.frame.format1 import Format1
from dashboard.frame.sources import FilesSource, Source
from seiscore.errors import SeiscoreError
from seiscore.settings import Setting, Settings, check_names, same, settings_of
from seiscore.workspace import Workspace

_PARAMETERS = {"switch": param.Boolean, "number": param.Number, "integer": param.Integer}
# These belong to a data set, whichever page shows it.
_SHARED = ("exclude",)
_DAMAGED = (ValueError, KeyError, IndexError, TypeError, AttributeError, OverflowError)


class _Declaring(param.parameterized.ParameterizedMetaclass):
    def __init__(cls: Any, *given: Any) -> None:
        super().__init__(*given)
        cls.declare()


class State(param.Parameterized, metaclass=_Declaring):
    """The parameters are the fields of `view_settings`, and those of the page's method.

    They are saved by name for the data of the first source. Setting one of a pair of `rivals`
    resets the other. Any further parameter that a subclass declares is not saved, and is reset
    when the data change.
    """

    route: ClassVar[str]
    view_settings: ClassVar[type[Settings]] = Settings
    rivals: ClassVar[Sequence[tuple[str, str]]] = ()
    format1: ClassVar[Format1] = Format1()
    declared: ClassVar[dict[str, Setting]] = {}
    _shared: object

    result = param.Parameter(doc="The result on show.")
    selection = param.List(doc="The ids of the selected picks, rays or events.")

    @classmethod
    def declare(cls) -> None:
        """Add the parameters. Param allows that only once the class is complete."""
        cls.declared = cls.declarations()
        for name, each in cls.declared.items():
            kind = param.Parameter if each.mixed else _PARAMETERS.get(each.kind, param.Parameter)
            about = {"allow_None": each.optional, "label": each.label, "doc": each.description}
            cls.param.add_parameter(name, kind(default=each.default, **about))
        for name in cls.input_names():
            cls.param.add_parameter(name, param.Parameter())

    @classmethod
    def declarations(cls) -> dict[str, Setting]:
        return dict(settings_of(cls.view_settings))

    @classmethod
    def input_names(cls) -> Sequence[str]:
        return []

    def __init__(self, *, workspace: Workspace | None = None, link: str = "", **given: Any) -> None:
        check_names(given, list(type(self).param))
        settings = {k: self.declared[k].checked(v) for k, v in given.items() if k in self.declared}
        super().__init__()
        self.workspace = Workspace() if workspace is None else workspace
        self.messages = Messages(self.reword)
        self._quiet = 0
        self.waiting_on: list[str] = []
        self.sources = {source.name: source for source in self.make_sources()}
        inputs = [name for source in self.sources.values() for name in source.names]
        self._passing = [n for n in self.param if n not in (*self.declared, *inputs, "name")]
        arrived = self._open(self._arrival(link), given)
        self.param.update({k: v for k, v in given.items() if k in self._passing})
        self._apply(settings)
        if arrived or settings or any(given.get(name) is not None for name in inputs):
            self._save()
        self.param.watch(self._on_change, [name for name in self.param if name != "name"])

    if TYPE_CHECKING:
        # The declared settings, which a type checker cannot see.
        def __getattr__(self, name: str) -> Any: ...
        def __setattr__(self, name: str, value: Any) -> None: ...

    def make_sources(self) -> Sequence[Source]:
        """Where the data come from. Settings are kept with those of the first."""
        return []

    def reword(self, message: str) -> str:
        return message

    def changed(self, names: set[str]) -> None:
        """Called after any change, with the parameters' names, and "data" for another data set."""

    @property
    def source(self) -> Source:
        return next(iter(self.sources.values()))

    @property
    def key(self) -> str:
        """The workspace's key of the main data."""
        return self.source.key if self.sources else ""

    def baseline(self) -> dict[str, Any]:
        """The settings with which these data open: the defaults, or those of their example."""
        preset = self.source.preset if self.sources else {}
        checked = {k: self.declared[k].checked(v) for k, v in preset.items() if k in self.declared}
        return {name: each.default for name, each in self.declared.items()} | checked

    def state(self) -> dict[str, Any]:
        """The settings that the visitor changed, as JSON types. An object is not among them."""
        changed = {}
        for name, usual in self.baseline().items():
            if not same(value := getattr(self, name), usual):
                try:
                    changed[name] = json.loads(json.dumps(value, default=_listed))
                except TypeError:
                    continue
        return changed

    def link(self) -> tuple[str, str]:
        """The code of a link to this state, and a warning if it leaves the visitor's data out."""
        shared = {name: source.shared() for name, source in self.sources.items()}
        own = [self.sources[name].label.lower() for name, (key, _) in shared.items() if key is None]
        state = {
            "settings": {k: v for k, v in self.state().items() if not (own and k in _SHARED)},
            "data": {name: key for name, (key, _) in shared.items() if key is not None},
            "edits": {name: edits for name, (_, edits) in shared.items() if edits},
            "selection": self.selection[:50],
            "missed": [f"the sender's own {each}" for each in own],
        }
        warning = own and f"It holds the settings, but not your own {' or '.join(own)}."
        return links.to_link(state), warning or ""

    def take(self, source: Source, *, carry: bool) -> None:
        """Show a source's new data: with the present settings if `carry`, else with their own."""
        before = {name: getattr(self, name) for name in self.param}
        fresh = source is self.source and not carry
        with self._quietly():
            self.param.update({name: source.data[name] for name in source.names})
            if fresh:
                self.param.update({name: self.param[name].default for name in self._passing})
                self._restore_settings()
            elif source is self.source:
                self._apply(self.workspace.settings.get(f"data/{self.key}", {}))
        self._save()
        names = {name for name, value in before.items() if getattr(self, name) is not value}
        self.changed(names | ({"data"} if fresh else set()))

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        self._quiet += 1
        try:
            yield
        finally:
            self._quiet -= 1

    def _on_change(self, *events: Any) -> None:
        if self._quiet:
            return
        names = {event.name for event in events}
        settings = {name: getattr(self, name) for name in names & self.declared.keys()}
        for source in self.sources.values():
            given = {name: getattr(self, name) for name in source.names}
            if names & given.keys() and any(given[name] is not source.data[name] for name in given):
                source.use(given if isinstance(source, FilesSource) else given[source.name])
                self._apply(settings, checked=False)
        if settings:
            self._apply(settings, checked=False)
            self._save()
        self.changed(names)

    def _apply(self, settings: Mapping[str, Any], checked: bool = True) -> list[str]:
        """Set these in order, without a word to the view. Returns the names that were refused."""
        refused = []
        with self._quietly():
            for name, value in settings.items():
                try:
                    default = self.declared[name].default
                    value = default if value is None and not self.declared[name].optional else value
                    setattr(self, name, self.declared[name].checked(value) if checked else value)
                except (KeyError, ValueError):
                    refused.append(name)
                    continue
                for pair in self.rivals:
                    if name in pair and not same(value, default):
                        rival = pair[pair[0] == name]
                        setattr(self, rival, self.declared[rival].default)
        return refused

    def _restore_settings(self) -> None:
        saved = self.workspace.settings
        self.param.update(self.baseline())
        self._apply(saved.get(f"{self.route}/{self.key}", {}) | saved.get(f"data/{self.key}", {}))

    def _save(self) -> None:
        saved, state = self.workspace.settings, self.state()
        entries = {
            f"{self.route}/{self.key}": {k: v for k, v in state.items() if k not in _SHARED},
            f"{self.route}/chosen": {name: source.key for name, source in self.sources.items()},
        }
        shared = {name: state.get(name) for name in _SHARED if name in self.declared}
        # Another tab may have changed these since, and only a change made here replaces that.
        if shared and (self.key, shared) != self._shared:
            entries[f"data/{self.key}"] = {k: v for k, v in shared.items() if v}
        self._shared = self.key, shared
        for key, entry in entries.items():
            saved.pop(key, None)
            saved.update({key: entry} if entry else {})

    def _arrival(self, link: str) -> dict[str, Any]:
        """The state in a link, or else in a view of format 1 that awaits this page."""
        try:
            version, state = (
                links.from_link(link) if link else (1, self.workspace.views.get(self.route))
            )
            state = self.format1.migrate(state, self.workspace) if state and version == 1 else state
            parts: dict[str, Any] = {"data": dict, "settings": dict, "edits": dict, "if on": dict}
            parts |= dict.fromkeys(("on", "missed", "selection"), list)
            arrival = (
                {name: kind(state.get(name, ())) for name, kind in parts.items()} if state else {}
            )
        except SeiscoreError as error:
            self.messages.show_notice(str(error))
            return {}
        except _DAMAGED:
            self.messages.show_notice(
                "The saved settings are damaged, so the page opened without them."
            )
            return {}
        if not link:
            self.workspace.views.pop(self.route, None)
        return arrival

    def _open(self, state: Mapping[str, Any], given: Mapping[str, Any]) -> bool:
        missed, last = (
            list(state.get("missed", ())),
            self.workspace.settings.get(f"{self.route}/chosen", {}),
        )
        for name, source in self.sources.items():
            wanted = state.get("data", {}).get(name)
            if any(given.get(each) is not None for each in source.names):
                whole = {each: given.get(each) for each in source.names}
                source.hold(whole if isinstance(source, FilesSource) else given[name])
            elif not source.open(wanted and str(wanted), last.get(name)):
                missed.append(str(wanted).removeprefix("example:"))
                state.get("settings", {}).pop("exclude", None)
            elif edits := state.get("edits", {}).get(name):
                try:
                    edited = links.with_differences(source.data[name], edits)
                    if links.differences(source.data[name], edited):
                        source.hold_edit(edited)
                except _DAMAGED:
                    missed.append("the edits")
            if wanted:
                source.put_in_use()
            self.param.update({each: source.data[each] for each in source.names})
        self._restore_settings()
        self._shared = (
            self.key,
            {k: self.state().get(k) for k in _SHARED if k in self.declared},
        )
        if state:
            usual = self.baseline()
            already_on = {k: v for k, v in state["if on"].items() if usual.get(k) is not None}
            self.param.update(usual)
            missed += self._apply(state["settings"] | already_on)
            self.waiting_on = [
                name
                for name in state["on"]
                if same(getattr(self, name), self.declared[name].default)
            ]
            self.selection = [
                each for each in state["selection"] if isinstance(each, int) and each >= 0
            ]
        if missed:
            listed = "; ".join(str(each)[:60] for each in missed[:5])
            self.messages.show_notice(
                f"Not restored, because this page or its data lack it: {listed}."
            )
        return bool(state)


def _listed(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(value)
