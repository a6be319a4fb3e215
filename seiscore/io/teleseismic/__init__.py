"""An earthquake's distant records, with their responses, from a folder or an upload."""

from seiscore.io.teleseismic.recordings import format_recordings, parse_recordings, read_recordings

__all__ = ["format_recordings", "parse_recordings", "read_recordings"]
