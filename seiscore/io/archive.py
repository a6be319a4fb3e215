"""Zip archives, read within a limit on their unpacked size and never onto the disk."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import PurePosixPath

from seiscore import limits
from seiscore.errors import FileError, SeiscoreError


def pack(members: Mapping[str, str | bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def unpack(content: bytes, name: str) -> dict[str, bytes]:
    """The files in an archive, by their path in it, without folders' hidden housekeeping."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [member for member in archive.infolist() if _is_content(member)]
            limits.check_count(len(members), limits.MAX_FILES, f"files in {name}")
            size = sum(member.file_size for member in members)
            limits.check_count(size, limits.MAX_UNPACKED_BYTES, f"unpacked bytes in {name}")
            return {member.filename: _read(archive, member) for member in members}
    except SeiscoreError:
        raise
    except Exception as error:  # Each decompressor reports damage in its own way.
        raise FileError("this archive is damaged, encrypted or not a zip file", name) from error


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise FileError("zip it again with the ordinary (deflate) compression", member.filename)
    with archive.open(member) as file:
        return file.read(member.file_size)


def _is_content(member: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(member.filename)
    return not (member.is_dir() or path.name.startswith(".") or "__MACOSX" in path.parts)
