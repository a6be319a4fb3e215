"""Where a page's data come from: an example, or an item of the visitor's workspace."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any, Protocol
from weakref import WeakKeyDictionary

import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import stack
from dashboard.components.runner import Runner
from dashboard.components.text import Messages, set_text, text
from dashboard.components.upload import upload_button, upload_files_button
from dashboard.frame import links
from dashboard.theme import CONTROL
from seiscore._words import listed
from seiscore.errors import InputError, SeiscoreError
from seiscore.examples.example import Example
from seiscore.workspace import EXAMPLE, Item, Workspace

Files = dict[str, bytes]
Examples = Mapping[str, Callable[[], Example]]

_PARSED: WeakKeyDictionary[Item, Mapping[str, Any]] = WeakKeyDictionary()


class IncompleteError(InputError):
    """Files that are sound, and are kept, but that need others before they can be used."""


class Owner(Protocol):
    workspace: Workspace
    messages: Messages

    def take(self, source: "Source", *, carry: bool) -> None: ...


@cache
def _built(build: Callable[[], Example]) -> Example:
    return build()


class Source:
    """Sets the page's parameter `name` from an example or from a workspace item of this `kind`.

    `key` says which it is now. `parse(content, file_name)` reads an upload, of the `formats` named.
    A page opens on the item in use if it may `follow` the other pages, and else on its own last
    choice. An `optional` source may be empty.
    """

    def __init__(
        self,
        page: Owner,
        name: str,
        examples: Examples,
        parse: Callable[..., Any],
        *,
        label: str,
        formats: str,
        kind: str = "",
        optional: bool = False,
        follow: bool = True,
    ) -> None:
        self.page, self.name, self.kind, self.examples = page, name, kind or name, dict(examples)
        self.label, self.formats, self.optional, self.follow = label, formats, optional, follow
        self.workspace, self.parse = page.workspace, parse
        self.runner = Runner(page.messages, slow=True)
        self.names: Sequence[str] = [name]
        self.key = ""
        self.data: Mapping[str, Any] = {name: None}
        self.item: Item | None = None
        self._list: pmui.Select | None = None

    @property
    def example(self) -> Example | None:
        """The example on show, if it is one and has not been edited."""
        build = self.examples.get(self.key.removeprefix(EXAMPLE)) if self.item is None else None
        return build and _built(build)

    @property
    def preset(self) -> Mapping[str, Any]:
        """The settings of the example that the data are, or were edited from."""
        build = self.examples.get(
            self.item.example if self.item else self.key.removeprefix(EXAMPLE)
        )
        return _built(build).settings if build else {}

    def titles(self) -> dict[str, str]:
        """What may be chosen, by key."""
        own = reversed(self.workspace.of_kind(self.kind))
        return {
            **{item.id: f"Yours: {item.name}" for item in own},
            **({"": "None"} if self.optional or not self.examples else {}),
            **{EXAMPLE + t: t + " (download)" * self.must_download(t) for t in self.examples},
        }

    def must_download(self, title: str) -> bool:
        return False

    def open(self, wanted: str | None, last: str | None) -> bool:
        """Start on the key `wanted`, or else on the data in use; False if it cannot be had."""
        in_use = self.workspace.in_use.get(self.kind) if self.follow else None
        offered = self.titles()
        usual = [key for key in offered if key not in self.workspace.items]
        for key in (wanted, in_use, last, *usual):
            if key in offered and not self.must_download(key.removeprefix(EXAMPLE)):
                try:
                    self._hold(key, self._load(key))
                except SeiscoreError as error:
                    self.page.messages.show_notice(str(error))
                    continue
                break
        return wanted in (None, self.key)

    def choose(self, title: str) -> None:
        """Show the listed data with this title, or this key."""
        offered = {title: key for key, title in self.titles().items()}
        key = offered.get(title, title if title in offered.values() else EXAMPLE + title)
        if key not in offered.values():
            raise InputError(f"there is no {title!r} among: {', '.join(offered)}")
        self.page.messages.clear_error()
        self.runner.submit(partial(self._load, key), partial(self._show, key), failed=self._relist)

    def read(self, content: bytes, name: str) -> None:
        """Add the data in an uploaded file to the workspace, and show them."""
        self.page.messages.clear_error()
        self.runner.submit(partial(self.parse, content, name), partial(self.use, origin=name))

    def read_each(self, files: Mapping[str, bytes]) -> None:
        """Add every file to the workspace as an item of its own, and show the last.

        One that cannot be read is reported, and does not keep the others out.
        """
        parsed, faults = {}, []

        def parse() -> None:
            for name, content in files.items():
                try:
                    parsed[name] = self.parse(content, name)
                except SeiscoreError as error:
                    faults.append(error)

        def show(_: None) -> None:
            for name, data in parsed.items():
                self.hold(data, name)
            if parsed:
                self._announce(carry=False)
            if faults:
                raise faults[0]

        self.runner.submit(parse, show)

    def use(self, data: Any, origin: str = "") -> None:
        """Add new data to the workspace, and show them."""
        self.hold(data, origin)
        self._announce(carry=False)

    def hold(self, data: Any, origin: str = "", **about: Any) -> None:
        item = (
            None
            if data is None
            else self.workspace.add(self.kind, data, origin=origin, use=self.follow, **about)
        )
        self._hold(item.id if item else "", {self.name: item and item.data})

    def edit(self, data: Any) -> None:
        """Keep a correction with the data on show. An example becomes an item of the visitor's."""
        self.hold_edit(data)
        self._announce(carry=True)

    def hold_edit(self, data: Any) -> None:
        # An item that another tab has changed or removed meanwhile is not overwritten.
        held = self.item and self.workspace.items.get(self.item.id)
        if held and self.item and held.data is self.item.data:
            self._hold(self.workspace.edit(held.id, data).id, {self.name: data})
        elif self.item:
            self.hold(
                data,
                f"edited from {self.item.name}",
                name=self.item.name,
                example=self.item.example,
            )
        else:
            title = self.key.removeprefix(EXAMPLE)
            self.hold(data, "an edited example", name=f"{title}, edited", example=title)

    def shared(self) -> tuple[str | None, dict[str, Any]]:
        """For a link, the key of an example and the edits to it. None for one's own data."""
        if self.item is None:
            return self.key, {}
        if (build := self.examples.get(self.item.example)) is None:
            return None, {}
        return EXAMPLE + self.item.example, links.differences(
            _built(build).data[self.name], self.item.data
        )

    def _load(self, key: str) -> Mapping[str, Any]:
        if key.startswith(EXAMPLE):
            data = _built(self.examples[key.removeprefix(EXAMPLE)]).data
            return {name: data.get(name) for name in self.names}
        item = self.workspace.items.get(key)
        return self._parsed(item) if item else dict.fromkeys(self.names)

    def _parsed(self, item: Item) -> Mapping[str, Any]:
        return {self.name: item.data}

    def _hold(self, key: str, data: Mapping[str, Any]) -> None:
        self.key, self.item = key, self.workspace.items.get(key)
        self.data = dict.fromkeys(self.names) | dict(data)

    def _show(self, key: str, data: Mapping[str, Any]) -> None:
        self._hold(key, data)
        self._announce(carry=False)

    def _announce(self, *, carry: bool) -> None:
        self.put_in_use()
        self._relist()
        self.page.take(self, carry=carry)

    def put_in_use(self) -> None:
        """Let other pages open on these data too."""
        if self.follow and self.key and (self.item or self.kind != "picks"):
            self.workspace.in_use[self.kind] = self.key
        elif self.follow and self.key:
            self.workspace.use_example(self.key.removeprefix(EXAMPLE), self.data[self.name])

    def _relist(self) -> None:
        if self._list is not None:
            titles = self.titles()
            title = titles.setdefault(self.key, "Given")
            self._list.param.update(options=list(titles.values()), value=title)
            set_text(self._credit, self.example.credit if self.example else "")

    def _on_pick(self, event: Any) -> None:
        if event.new in self.titles().values() and event.new != self.titles().get(self.key):
            self.choose(event.new)

    def buttons(self) -> list[Any]:
        return [upload_button(self.formats, self.read)]

    def view(self) -> pn.Column:
        """The list, the credit of public data, and the buttons."""
        tip = "An example, or your own. Nothing that you load replaces anything else."
        self._list = pmui.Select(label=self.label, description=tip, **CONTROL)
        self._credit = text(margin=(2, 0))
        self._relist()
        self._list.param.watch(self._on_pick, "value")
        return stack(self._list, self._credit, pn.Row(*self.buttons(), margin=(0, 0, 4, 0)))


class FilesSource(Source):
    """A data set of several files, which are kept as they came.

    `parse(files)` gives the page's parameters in `names`, by name, or raises `IncompleteError`.
    Files that make no data set alone join the one on show. `earlier` is the page whose uploads a
    format 1 workspace holds.
    """

    def __init__(
        self, page: Owner, names: Sequence[str], *given: Any, earlier: str = "", **about: Any
    ) -> None:
        super().__init__(page, names[0], *given, **about)
        self.names, self.data = names, dict.fromkeys(names)
        if files := self.workspace.files.pop(earlier, None):
            self.workspace.add(self.kind, files, name=_name_of(files), origin="uploaded")

    def _parsed(self, item: Item) -> Mapping[str, Any]:
        if item not in _PARSED:
            _PARSED[item] = self._attempt(item.data)
        return _PARSED[item]

    def _attempt(self, files: Files) -> Mapping[str, Any]:
        try:
            return self.parse(files)
        except IncompleteError as error:
            return {"lacking": str(error)}

    def read(self, content: bytes, name: str) -> None:
        self.read_files({name: content})

    def read_files(self, files: Files) -> None:
        self.page.messages.clear_error()
        held, unfinished = (self.item.data if self.item else {}), "lacking" in self.data

        def parse() -> tuple[Files, Mapping[str, Any]]:
            try:
                alone = self._attempt(files)
            except SeiscoreError:
                if not held:
                    raise
                alone = {"lacking": ""}
            if held and "lacking" in alone:
                return held | files, self._attempt(held | files)
            return files, alone

        def show(read: tuple[Files, Mapping[str, Any]]) -> None:
            joined = read[0] is not files
            self.keep(
                *read, in_place=joined and unfinished and not files.keys() & held, carry=joined
            )

        self.runner.submit(parse, show)

    def keep(self, files: Files, data: Mapping[str, Any], *, in_place: bool, carry: bool) -> None:
        """Show `data`, read from `files`, as a new item or as a new version of the one on show."""
        if in_place and self.key in self.workspace.items:
            item = self.workspace.edit(self.key, files)
        else:
            item = self.workspace.add(self.kind, files, name=_name_of(files), origin="uploaded")
        _PARSED[item] = data
        self._hold(item.id, data)
        self._announce(carry=carry)

    def hold(self, data: Any, origin: str = "", **about: Any) -> None:
        """Data given from Python have no files, so the workspace does not keep them."""
        self._hold("given", data)

    def shared(self) -> tuple[str | None, dict[str, Any]]:
        return self.key if self.key.startswith(EXAMPLE) else None, {}

    def buttons(self) -> list[Any]:
        return [upload_files_button(self.formats, self.read_files, messages=self.page.messages)]


def _name_of(files: Files) -> str:
    """After the largest file, which is more likely to be data than a note about them."""
    return listed(sorted(files, key=lambda name: (-len(files[name]), name)), 1)
