"""Each visitor's workspace, found by a random key kept in their browser."""

import hashlib
import logging
import os
import re
import secrets
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from seiscore import SeiscoreError
from seiscore.io.workspace import read_workspace, write_workspace
from seiscore.settings import same
from seiscore.workspace import Workspace

__all__ = ["Visitor", "Workspace", "WorkspaceStore", "visitor_key"]

# With no page open: how long a workspace and its runs stay in memory, and then on disk.
PATIENCE_SECONDS = 5 * 60
EXPIRY_SECONDS = 14 * 24 * 3600
QUOTA_BYTES = 2_000_000_000

_LOG = logging.getLogger(__name__)


@dataclass(eq=False)
class Visitor:
    """A workspace, and what is never saved with it.

    `kept` is the workspace as last written, and `trouble` says why it could not be written or
    brought back, if so. `pages` tell each open page of that. `dropped` has the files, and a
    sentence on them, that the home page holds for another.
    """

    workspace: Workspace
    seen: float
    trouble: str = ""
    kept: Workspace = field(default_factory=Workspace)
    dropped: dict[str, tuple[dict[str, bytes], str]] = field(default_factory=dict)
    pages: dict[int, Callable[[str], None]] = field(default_factory=dict)


def visitor_key(cookie: str | None) -> str:
    """The key in a browser's cookie, or a new one if it holds none."""
    return cookie if cookie and re.fullmatch("[0-9a-f]{32}", cookie) else secrets.token_hex(16)


def default_folder() -> Path:
    import pooch

    return Path(os.environ.get("SEISCORE_WORKSPACES") or pooch.os_cache("seiscore") / "workspaces")


class WorkspaceStore:
    """Workspaces in memory while they are in use, and in `folder` for longer."""

    def __init__(
        self, folder: Path, quota: int = QUOTA_BYTES, clock: Callable[[], float] = time.time
    ) -> None:
        self._folder, self._quota, self._clock = folder, quota, clock
        self._visitors: dict[str, Visitor] = {}
        self._writer = ThreadPoolExecutor(1, "workspaces")

    def open(self, key: str) -> Visitor:
        """The visitor with this key; their workspace is empty if it is new or has expired."""
        if key not in self._visitors:
            self._visitors[key] = self._load(self._path(key))
        self._visitors[key].seen = self._clock()
        return self._visitors[key]

    def sweep(self) -> Future[None]:
        """Write what has changed, off this thread, and let go of visitors who have left."""
        return self._writer.submit(self._write, self._take_changes())

    def close(self) -> None:
        """Write what has changed, now."""
        self._writer.shutdown()
        self._write(self._take_changes())

    def _path(self, key: str) -> Path:
        # Hashed, so that a listing of the folder gives nobody's key.
        return self._folder / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.seiscore"

    def _load(self, path: Path) -> Visitor:
        visitor = Visitor(Workspace(), self._clock())
        try:
            if path.exists() and self._clock() - path.stat().st_mtime < EXPIRY_SECONDS:
                visitor.workspace = read_workspace(path)
        except (SeiscoreError, OSError) as error:
            _LOG.warning("Could not bring back a workspace: %s", error)
            visitor.trouble = "The server could not read your earlier workspace."
        return visitor

    def _take_changes(self) -> list[tuple[Path, Workspace, Visitor]]:
        now, changes = self._clock(), []
        for key, visitor in list(self._visitors.items()):
            if visitor.pages:
                visitor.seen = now
            for tell in visitor.pages.values() if visitor.trouble else ():
                tell(visitor.trouble)
            if not same(vars(visitor.workspace), vars(visitor.kept)):
                visitor.kept = Workspace()
                visitor.kept.take_over(visitor.workspace)
                changes.append((self._path(key), visitor.kept, visitor))
            elif now - visitor.seen > (EXPIRY_SECONDS if visitor.trouble else PATIENCE_SECONDS):
                del self._visitors[key]
        return changes

    def _write(self, changes: list[tuple[Path, Workspace, Visitor]]) -> None:
        for path, workspace, visitor in changes:
            try:
                if not workspace.is_empty:
                    self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                    write_workspace(workspace, path)
                    visitor.trouble = ""
                elif not visitor.trouble:
                    path.unlink(missing_ok=True)
            except (SeiscoreError, OSError) as error:
                _LOG.warning("Could not keep a workspace: %s", error)
                visitor.trouble = (
                    "The server could not keep your workspace on its disk, so it will not outlast "
                    "a restart. Download what you need."
                )
        self._prune()

    def _prune(self) -> None:
        """Delete what has expired, and past the quota the files longest unused."""
        for draft in self._folder.glob(".seiscore-*.tmp"):  # left by a crash
            if self._clock() - draft.stat().st_mtime > PATIENCE_SECONDS:
                draft.unlink(missing_ok=True)
        files = [(path.stat(), path) for path in self._folder.glob("*.seiscore")]
        total = 0
        for facts, path in sorted(files, key=lambda file: -file[0].st_mtime):
            total += facts.st_size
            if total > self._quota or self._clock() - facts.st_mtime > EXPIRY_SECONDS:
                path.unlink(missing_ok=True)
