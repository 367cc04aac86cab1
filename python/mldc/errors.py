"""What the library reports, as exceptions and warnings. All of them can be pickled."""

from dataclasses import dataclass

from ._native import Array


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning. `text` is all that the program prints for it, with its notes."""

    is_error: bool
    file: str | None
    line: int | None
    column: int | None
    message: str
    hint: str | None
    text: str


class Error(Exception):
    """The library has refused a call."""

    def __init__(self, message: str, diagnostics: tuple[Diagnostic, ...] = ()) -> None:
        super().__init__(message)
        self.diagnostics = diagnostics


class CompileError(Error):
    """A model cannot be read or compiled.

    >>> try:
    ...     mldc.compile_text("SYSTEM s {")
    ... except mldc.CompileError as error:
    ...     error.diagnostics[0].line
    1
    """


class InfeasibleError(Error):
    """An input or a law is asked for, and it is proved that there is none."""


class UndecidedError(Error):
    """A limit or numerical trouble has ended the work before there was anything to return."""


class ViolationError(Error):
    """A step breaks a MUST item or a declared bound. `x` and `y` are its results all the same."""

    x: Array
    y: Array


class ModelWarning(UserWarning):
    """A warning of the library. `diagnostic` has its place in the source."""

    def __init__(self, message: str, diagnostic: Diagnostic | None = None) -> None:
        super().__init__(message)
        self.diagnostic = diagnostic
