"""The door to other libraries' readers: what they raise, and formats that only need unwrapping.

Formats are recognised by content, and ObsPy is always told which it is. Left to guess, it would
also try Python's pickle, which runs code.
"""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from seiscore import limits
from seiscore.errors import FileError, SeiscoreError

_UNSUPPORTED = re.compile(r"not (yet )?(supported|implemented)|unsupported|can handle", re.I)
# Faults of a reader's own code, whose words would tell the user nothing.
_INTERNAL = (TypeError, AttributeError, LookupError, NameError, AssertionError)
_SEED_VOLUME = re.compile(rb"\d{6}V 0(?:05|08|10).{8}([ \d]\d)", re.DOTALL)
# 70 reals, of which some are unset, and then whole numbers of which the seventh is the version.
_TEXT_SAC = re.compile(rb"(?=.{0,1200}-12345)\s*(?:\S+\s+){70}(?:-?\d+\s+){6}[67]\s", re.DOTALL)


@contextmanager
def reading(form: str, name: str) -> Iterator[None]:
    """Turn whatever another library raises on a file into a `FileError`.

    Such an error does not prove that the file is damaged, so the message does not claim it.
    """
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            yield
    except SeiscoreError:
        raise
    except Exception as error:
        words = "" if isinstance(error, _INTERNAL) else " ".join(str(error).split())[:160]
        detail = f" ({words})" if words else ""
        if isinstance(error, NotImplementedError) or _UNSUPPORTED.search(words):
            cause = f"this {form} file uses a feature that is not supported{detail}"
        else:
            cause = f"this {form} file could not be read{detail}; it may be damaged or cut short"
        raise FileError(cause, name) from None


def split_seed(content: bytes) -> tuple[bytes, bytes]:
    """The headers and the data records of a SEED volume. Of any other file, both are empty."""
    volume = _SEED_VOLUME.match(content)
    if not volume or not 8 <= int(volume[1]) <= 16:
        return b"", b""
    # Data records may be shorter than the volume's, but start on its boundaries.
    starts = range(0, len(content) - 6, 2 ** int(volume[1]))
    first = next((at for at in starts if content[at + 6] in b"DRQM"), len(content))
    return content[:first], content[first:]


def plain_records(content: bytes, name: str) -> bytes:
    """Binary SAC for text SAC, miniSEED for a full SEED volume, and any other file as it is."""
    if not _TEXT_SAC.match(text := content[:3000].removeprefix(b"\xef\xbb\xbf")):
        return split_seed(content)[1] or content
    from obspy.io.sac import arrayio

    limits.check_count(len(content), limits.MAX_FILE_BYTES, f"bytes in {name}")
    with reading("text SAC", name):
        lines = (text + content[3000:]).lstrip(b"\r\n").splitlines()
        # ObsPy needs the text fields' trailing blanks, and five samples to every line.
        header = b"\n".join([*lines[:22], *(line.ljust(24) for line in lines[22:30]), b""])
        floats, integers, strings, _ = arrayio.read_sac_ascii(io.BytesIO(header), headonly=True)
        samples = np.array(b" ".join(lines[30:]).split(), "<f4")
        parts = (floats.astype("<f4"), integers.astype("<i4"), strings, samples)
        return b"".join(part.tobytes() for part in parts)
