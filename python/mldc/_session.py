"""One handle of the library, with its lock.

A model, a controller and a law each own a session, and share no C memory. So they can die in any
order, and work on separate threads at once.
"""

import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping
from types import FrameType, TracebackType
from typing import Any, TypeVar

from ._native import c_string, ffi, lib, text_of
from .errors import Diagnostic, Error, ModelWarning

Result = TypeVar("Result")

_ERROR, _NO_MEMORY = lib.MLDC_ERROR, lib.MLDC_NO_MEMORY


class _Pending(threading.local):
    """An exception cannot pass through C. It waits here until the call has returned."""

    error: BaseException | None = None


_pending = _Pending()


def keep_exception(_: object, error: BaseException, __: TracebackType | None) -> None:
    _pending.error = _pending.error or error


def _listen(_data: object, _stage: object) -> bool:
    """To run any Python at all is to run the handlers of the signals that have come."""
    return _pending.error is not None


_LISTENER = ffi.callback("mldc_listener", _listen, error=1, onerror=keep_exception)


def on_main_thread() -> bool:
    return threading.get_ident() == threading.main_thread().ident


def listener() -> Any:
    """Only the main thread hears signals, so no other needs the GIL during a solve."""
    return _LISTENER if on_main_thread() else ffi.NULL


def warn(diagnostics: Iterable[Diagnostic]) -> None:
    """Each warning points at the first line outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for diagnostic in diagnostics:
        warnings.warn(ModelWarning(diagnostic.text, diagnostic), stacklevel=level)


class Session:
    """All use of `handle`, and of what is made from it, happens inside `run`."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._busy = False
        self._heard: list[Diagnostic] = []
        self._free = lib.mldc_model_free
        self.handle = lib.mldc_model_new()
        if not self.handle:
            raise MemoryError

    def __del__(self) -> None:
        # Another finalizer in the same cycle of references may still use the owner afterwards.
        if getattr(self, "handle", None) and self._lock.acquire(blocking=False):
            handle, self.handle = self.handle, None
            self._lock.release()
            self._free(handle)

    def run(self, work: Callable[..., Result], *arguments: Any) -> Result:
        """Gives the warnings afterwards, as their handlers may raise or call back."""
        with self._lock:
            if self._busy:
                raise RuntimeError("this object is in the middle of a call on the same thread")
            if not self.handle:
                raise RuntimeError("this object has been finalized")
            heard = self._heard = []
            try:
                self._busy = True
                result = work(*arguments)
            finally:
                self._busy = False
                _pending.error = None
        if heard:
            warn(heard)
        return result

    def check(self, status: int, refusal: type[Error] = Error) -> int:
        """Raises for an error. Whatever else the call has reported becomes a warning."""
        self._heard += self.outcome(status, refusal)
        return status

    def outcome(self, status: int, refusal: type[Error] = Error) -> tuple[Diagnostic, ...]:
        """Raises for an error, and leaves the other diagnostics to the caller."""
        if _pending.error is not None:
            raise _pending.error
        if status == _NO_MEMORY:
            raise MemoryError
        count = lib.mldc_diagnostic_count(self.handle)
        found = tuple(map(self._diagnostic, range(count))) if count else ()
        if status == _ERROR:
            raise refusal(joined(d for d in found if d.is_error), found)
        return found

    def _diagnostic(self, index: int) -> Diagnostic:
        found = lib.mldc_diagnostic_at(self.handle, index)
        return Diagnostic(
            bool(found.is_error),
            os.fsdecode(ffi.string(found.file)) if found.file else None,
            found.line or None,
            found.column or None,
            text_of(found.message),
            text_of(found.hint) or None,
            text_of(lib.mldc_message_at(self.handle, index)).rstrip(),
        )

    def supply(self, files: Mapping[str, bytes]) -> None:
        """These are read in place of the files with their paths, until the next such call."""
        held = [
            (ffi.new("char[]", c_string(path)), ffi.from_buffer(text), len(text))
            for path, text in files.items()
        ]
        self.check(lib.mldc_supply_files(self.handle, held or ffi.NULL, len(held)))

    def files_read(self) -> dict[str, bytes]:
        """Those of the latest call."""
        files: dict[str, bytes] = {}
        index = 0
        while (file := lib.mldc_file_at(self.handle, index)).path:
            files[os.fsdecode(ffi.string(file.path))] = ffi.unpack(file.text, file.length)
            index += 1
        return files


def joined(diagnostics: Iterable[Diagnostic]) -> str:
    return "\n".join(diagnostic.text for diagnostic in diagnostics)
