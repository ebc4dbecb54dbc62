"""What can go wrong, in words for the interpreter: the file or parameter, the cause, the remedy."""

from collections.abc import Sequence
from os import PathLike


class IsogamError(Exception):
    """The base of every error that Isogam raises on purpose."""


class FileError(IsogamError):
    """A file cannot be read or written."""

    def __init__(self, path: str | PathLike[str], problem: str) -> None:
        super().__init__(str(path), problem)
        self.path = str(path)
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.path}: {self.problem}"


class ParameterError(IsogamError):
    """A parameter is missing or impossible.

    The name is kept apart, so that the command can spell it as a flag and a form can mark its
    field. `choices` lists the answers where there are only a few, such as a file's bands.
    """

    def __init__(self, parameter: str, problem: str, choices: Sequence[str] = ()) -> None:
        super().__init__(parameter, problem, tuple(choices))
        self.parameter = parameter
        self.problem = problem
        self.choices = tuple(choices)

    def __str__(self) -> str:
        return f"{self.parameter}: {self.problem}"


class Cancelled(IsogamError):
    """The work was stopped on request."""

    def __str__(self) -> str:
        return "Cancelled."


class IsogamWarning(UserWarning):
    """The work was done, but something about it is doubtful."""


def as_user_error(error: Exception) -> IsogamError:
    """Give any failure a plain message, where work ends and a person reads the outcome."""
    if isinstance(error, IsogamError):
        return error
    if isinstance(error, MemoryError):
        return IsogamError("There is not enough memory. Crop or resample the data and try again.")
    if isinstance(error, OSError) and error.filename:
        return FileError(error.filename, f"{error.strerror}.")
    return IsogamError(f"Isogam met a fault of its own ({type(error).__name__}: {error}).")
