import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from seiscore.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def workspaces_kept_apart(tmp_path_factory):
    """No test writes to the user's own workspaces."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SEISCORE_WORKSPACES", str(tmp_path_factory.mktemp("workspaces")))
        yield


@pytest.fixture(scope="session")
def field_data():
    """A function from a name under SEISCORE_DATA to its path."""
    folder = os.environ.get("SEISCORE_DATA")
    if not folder:
        pytest.skip("SEISCORE_DATA does not name a folder of field data")

    def locate(name):
        path = Path(folder).resolve() / name
        assert path.exists(), f"{name} is missing from SEISCORE_DATA"
        return path

    return locate


@pytest.fixture
def cli(capsys):
    """Run the command line in this process; gives its exit code and what it printed."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return SimpleNamespace(code=stop.value.code, out=printed.out, err=printed.err)

    return run
