"""The largest inputs accepted, and the range of believable velocities."""

from seiscore.errors import LimitError

MAX_FILE_BYTES = 50_000_000
MAX_FILES = 3_000
MAX_UNPACKED_BYTES = 300_000_000
MAX_FILE_LINES = 1_100_000
MAX_PICKS = 500_000
MAX_EVENTS = 1_000_000
MAX_EARTHQUAKE_PICKS = 20_000_000
MAX_CATALOGUE_BYTES = 4_000_000_000
MAX_DELAYS = 10_000_000
MAX_MODEL_ROWS = 10_000
MAX_DISTANCES = 1_000_000
MAX_CELLS = 1_000
MAX_ARRIVALS = 5_000_000
MAX_TRACES = 10_000
MAX_SURVEY_TRACES = 100_000
MAX_SAMPLES = 12_000_000

# km/s. Loose soil is ten times faster than the first; nothing in a planet reaches the second.
MIN_VELOCITY = 0.005
MAX_VELOCITY = 30.0


def check_count(count: int, limit: int, what: str) -> None:
    """Refuse `count` of `what` (a plural noun) when it is over `limit`."""
    if count > limit:
        raise LimitError(f"{count:,} {what} are more than the limit of {limit:,}")
