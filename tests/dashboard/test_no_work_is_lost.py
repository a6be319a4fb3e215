"""Load, edit, switch, reload and save across pages in random order, beside a plain record of it."""

import zipfile
from base64 import b64decode
from dataclasses import dataclass, field, replace
from io import BytesIO

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from dashboard.pages.bounds import BoundsPage
from dashboard.pages.refractors import RefractorsPage
from seiscore import Workspace
from seiscore.io import parse_picks
from seiscore.io.workspace import format_workspace, parse_workspace


class CoarseBoundsPage(BoundsPage):
    def arguments(self):
        return super().arguments() | {"cells": 10}


PAGES = (CoarseBoundsPage, RefractorsPage)
OFFSETS = np.arange(5.0, 45, 5)


@dataclass
class Known:
    times: np.ndarray
    left_out: tuple = ()
    errors: dict = field(default_factory=dict)


class Visitor(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.known = {}
        self.page = CoarseBoundsPage(workspace=Workspace())

    def own(self):
        return self.known.get(self.page.key)

    @rule(name=st.sampled_from(["line.csv", "pasted picks"]))
    def load(self, name):
        times = np.minimum(OFFSETS * 2, OFFSETS / 2 + 20 + len(self.known))
        rows = "".join(f"{x},{t}\n" for x, t in zip(OFFSETS, times, strict=True))
        self.page.source.read(f"offset_m,time_ms\n{rows}".encode(), name)
        assert self.page.key not in self.known
        self.known[self.page.key] = Known(times / 1000)

    @precondition(own)
    @rule(row=st.integers(0, 7))
    def move_a_pick(self, row):
        self.own().times = self.own().times + 1e-5 * (np.arange(8) == row)
        self.page.source.edit(replace(self.page.picks, time=self.own().times))

    @precondition(own)
    @rule(row=st.integers(3, 7))
    def leave_out(self, row):
        self.page.exclude = self.own().left_out = (row,)

    @precondition(own)
    @rule(error=st.sampled_from([0.001, 0.002, -1.0]))
    def set_the_error(self, error):
        self.page.error = error
        self.own().errors[self.page.route] = error

    @rule(choice=st.integers(0, 5))
    def choose(self, choice):
        keys = [
            *self.known,
            next(key for key in self.page.source.titles() if key not in self.known),
        ]
        self.page.source.choose(keys[choice % len(keys)])

    @rule(page_class=st.sampled_from(PAGES), restart=st.booleans())
    def open_a_page(self, page_class, restart):
        workspace = self.page.workspace
        saved = parse_workspace(format_workspace(workspace), "saved") if restart else workspace
        self.page = page_class(workspace=saved)

    @precondition(lambda self: self.own() and self.page.result is not None)
    @rule()
    def download(self):
        page = self.page
        files = zipfile.ZipFile(BytesIO(b64decode(page.press("Results")["base64"])))
        assert files.read("summary.txt").decode().startswith(page.sentence())
        if page.result.status == "finished":
            saved = parse_picks(files.read("data/picks.csv"), "picks.csv")
            np.testing.assert_allclose(saved.time, self.own().times)
            assert page.result.settings.error == page.error

    @invariant()
    def nothing_is_lost(self):
        items = self.page.workspace.items
        assert list(items) == list(self.known)
        for key, known in self.known.items():
            np.testing.assert_allclose(items[key].data.time, known.times)
        if (own := self.own()) is not None:
            np.testing.assert_allclose(self.page.picks.time, own.times)
            error = own.errors.get(self.page.route)
            assert tuple(self.page.exclude) == own.left_out
            # A value that was refused need not outlast a reload.
            assert self.page.error == error or error < 0


TestVisitor = Visitor.TestCase
TestVisitor.settings = settings(max_examples=8, stateful_step_count=20)
