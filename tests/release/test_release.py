"""A program written for release 0.1 keeps working. Additions pass; `record.py` made the data."""

import json
from pathlib import Path

import pytest

from seiscore import read_workspace
from tests.release import commands, surface

HERE = Path(__file__).parent


def pinned(name):
    return json.loads((HERE / f"{name}.json").read_text(encoding="utf-8"))


NAMES, FLAGS, KEYS = pinned("names"), pinned("flags"), pinned("keys")


@pytest.mark.parametrize("module", sorted({path.split(":")[0] for path in NAMES}))
def test_public_names_keep_their_arguments_and_members(module):
    faults = {
        path: surface.losses(then, surface.describe(surface.resolve(path)))
        for path, then in NAMES.items()
        if path.startswith(f"{module}:")
    }
    assert {path: why for path, why in faults.items() if why} == {}


@pytest.mark.parametrize(
    ("now", "breaks"),
    [
        (lambda a, b=1, new=2, *, c=3, more=4: 0, False),
        (lambda a=0, b=1, **others: 0, False),
        (lambda a, b=1: 0, True),
        (lambda a, new=2, b=1, *, c=3: 0, True),
        (lambda a, *, b=1, c=3: 0, True),
        (lambda a, b, *, c=3: 0, True),
        (lambda a, b=1, *, c=3, new: 0, True),
    ],
)
def test_a_changed_signature_is_caught_unless_it_only_adds(now, breaks):
    then = surface.describe(lambda a, b=1, *, c=3: 0)
    assert bool(surface.losses(then, surface.describe(now))) == breaks


@pytest.mark.parametrize("command", FLAGS)
def test_commands_keep_their_flags(command):
    then, now = FLAGS[command], surface.command_line(command)
    assert len(now["arguments"]) >= len(then["arguments"])
    assert now["arguments"].count("required") <= then["arguments"].count("required")
    assert set(then["flags"]) - set(now["flags"]) == set()
    for flag, (takes, *facts) in now["flags"].items():
        took, *earlier = then["flags"].get(flag, [takes])
        assert takes == took or (took, takes) == ("value", "values"), flag
        assert "required" not in facts or "required" in earlier, flag


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    commands.write_inputs(folder := tmp_path_factory.mktemp("inputs"))
    return folder


@pytest.mark.parametrize("line", KEYS)
def test_commands_keep_their_json_keys(line, cli, inputs, monkeypatch):
    monkeypatch.chdir(inputs)
    run = cli(*line.split(), "--json")
    assert run.code == 0, run.err
    now = surface.key_paths(json.loads(run.out))
    empty_lists = tuple(path for path in now if path.endswith("[]"))
    assert [key for key in KEYS[line] if key not in now and not key.startswith(empty_lists)] == []


def test_every_route_is_still_served():
    apps = HERE.parents[1] / "dashboard" / "apps"
    assert set(pinned("routes")) - {app.stem for app in apps.glob("*.py")} == set()


@pytest.mark.parametrize("path", sorted(HERE.glob("saved/*.seiscore")), ids=lambda path: path.stem)
def test_a_workspace_saved_by_each_page_opens_with_its_settings(path):
    assert read_workspace(path).views
