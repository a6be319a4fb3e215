import os
import subprocess
import sys

# Numba keeps its cache beside the source or under the home folder. Here neither can be written to.
PROGRAM = """
import tempfile
def refuse(*args, **kwargs):
    raise PermissionError(13, "Read-only file system")
tempfile.TemporaryFile = refuse

import seiscore
from seiscore._jit import kernel
print(kernel(seiscore.limits.check_count).stats.cache_path, len(seiscore.read_model("prem").vp) > 9)
"""


def test_the_library_loads_with_no_writable_cache_or_home():
    environment = os.environ | {"HOME": os.devnull, "XDG_CACHE_HOME": os.devnull}
    run = subprocess.run([sys.executable, "-c", PROGRAM], env=environment, capture_output=True)
    assert run.stdout.split() == [b"None", b"True"], run.stderr
