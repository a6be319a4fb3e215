import os
import time

import pytest

from dashboard.workspace import EXPIRY_SECONDS, PATIENCE_SECONDS, WorkspaceStore, visitor_key
from seiscore import Model

MODEL = Model([0.0], [5.0])


@pytest.fixture
def clock():
    return [time.time()]


@pytest.fixture
def store(tmp_path, clock):
    return WorkspaceStore(tmp_path / "kept", clock=lambda: clock[0])


def work(store, key):
    visitor = store.open(key)
    visitor.workspace.model = MODEL
    store.sweep().result()
    return visitor


def test_only_a_key_of_our_own_form_is_taken_from_a_cookie():
    key = visitor_key(None)
    assert visitor_key(key) == key != visitor_key(None)
    assert visitor_key("../../etc") != "../../etc"


def test_an_idle_workspace_leaves_memory_and_comes_back_from_disk(store, clock):
    visitor = work(store, "a")
    assert store.open("a") is visitor
    assert store.open("b").workspace.is_empty
    clock[0] += PATIENCE_SECONDS + 1
    store.sweep().result()
    assert store.open("a") is not visitor
    assert store.open("a").workspace.model.vp.tolist() == [5.0]


def test_a_visitor_with_a_page_open_is_never_idle(store, clock):
    visitor = work(store, "a")
    visitor.pages[1] = print
    clock[0] += EXPIRY_SECONDS
    store.sweep().result()
    assert store.open("a") is visitor


def test_an_expired_workspace_is_deleted(store, clock, tmp_path):
    work(store, "a")
    clock[0] += EXPIRY_SECONDS + 60
    store.sweep().result()
    assert not list((tmp_path / "kept").iterdir())
    assert store.open("a").workspace.is_empty


def test_past_the_quota_the_longest_unused_goes(store, tmp_path):
    work(store, "old")
    [path] = (tmp_path / "kept").iterdir()
    os.utime(path, (time.time() - 99,) * 2)
    work(WorkspaceStore(tmp_path / "kept", quota=path.stat().st_size + 10), "new")
    restarted = WorkspaceStore(tmp_path / "kept")
    assert [restarted.open(key).workspace.is_empty for key in ("old", "new")] == [True, False]


def test_a_disk_that_fails_is_reported_and_the_work_stays_in_memory(store, clock, tmp_path):
    (tmp_path / "kept").write_text("a file where the folder should be")
    visitor = work(store, "a")
    clock[0] += PATIENCE_SECONDS + 1
    store.sweep().result()
    assert store.open("a") is visitor
    assert "could not keep" in visitor.trouble
    told = []
    visitor.pages[1] = told.append
    store.sweep().result()
    assert told == [visitor.trouble]


def test_a_draft_left_by_a_crash_is_removed_but_not_one_being_written(store, tmp_path):
    work(store, "a")
    old, new = (tmp_path / "kept" / f".seiscore-{name}.tmp" for name in "ab")
    for draft in (old, new):
        draft.touch()
    os.utime(old, (time.time() - 3600,) * 2)
    store.sweep().result()
    assert (old.exists(), new.exists()) == (False, True)
