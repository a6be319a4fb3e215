"""The one family of exceptions that reaches users as a message, without a traceback."""


class SeiscoreError(Exception):
    """Something the user can act on. The message names the cause and, if there is one, a remedy."""


class InputError(SeiscoreError, ValueError):
    """An argument, model or data set that cannot be used as given.

    `row` is the index, from 0, of the table row at fault, so that a reader can name its line.
    """

    def __init__(self, cause: str, *, row: int | None = None) -> None:
        super().__init__(cause if row is None else f"row {row + 1}: {cause}")
        self.cause = cause
        self.row = row


class FileError(InputError):
    """A file that cannot be read, or could be read in more than one way."""

    def __init__(self, cause: str, file: str = "", line: int | None = None) -> None:
        place = ", ".join(part for part in (file, f"line {line}" if line else "") if part)
        super().__init__(f"{place}: {cause}" if place else cause)
        self.cause = cause
        self.file = file
        self.line = line


class LimitError(InputError):
    """Input larger than a documented limit."""


class InfeasibleError(SeiscoreError):
    """No model satisfies the data and the assumptions together."""


class SolverError(SeiscoreError):
    """A numerical solver gave up. This says nothing about the data."""
