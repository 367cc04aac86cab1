"""Loads libmldc. Its declarations are read from its own header, which lies beside it."""

import os
import re
from pathlib import Path
from typing import Any

import cffi
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
PathLike = str | os.PathLike[str]

_FOLDER = Path(__file__).parent


def _declarations() -> str:
    header = (_FOLDER / "mldc.h").read_text(encoding="utf-8")
    header = re.sub(r"#ifdef.*?#endif", "", header, flags=re.DOTALL)
    return re.sub(r"^#.*", "", header, flags=re.MULTILINE)


ffi: Any = cffi.FFI()
ffi.cdef(_declarations())
# It is never unloaded: a daemon thread may still be solving when the interpreter ends.
lib: Any = ffi.dlopen(str(_FOLDER / "libmldc.so"), ffi.RTLD_NOW | os.RTLD_NODELETE)

DOUBLES = ffi.typeof("double[]")
FORMATS = {
    name.removeprefix("MLDC_FORMAT_").lower(): number
    for name, number in ffi.typeof("mldc_format").relements.items()
}


def text_of(pointer: Any) -> str:
    return str(ffi.string(pointer).decode("utf-8", "replace")) if pointer else ""


def c_string(text: PathLike) -> bytes:
    """C would end the text at a NUL, and so take it for another."""
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise ValueError(f"{text!r} holds a NUL character")
    return encoded


def pointer_to(values: Array) -> Any:
    return ffi.from_buffer(DOUBLES, values)


def copy_of(pointer: Any, count: int, dtype: Any = np.float64) -> NDArray[Any]:
    """No array may point into the library's memory, which the next call frees."""
    values = np.empty(count, dtype)
    if count:
        ffi.memmove(values, pointer, values.nbytes)
    return values


def rows_of(series: Any, width: int) -> Array:
    return copy_of(series.values, series.steps * width).reshape(series.steps, width)


def sparse_of(matrix: Any) -> Any:
    # SciPy takes longer to load than all the rest, and a controller does not need it.
    from scipy.sparse import csr_array

    places = tuple(copy_of(index, matrix.count, np.intc) for index in (matrix.row, matrix.column))
    return csr_array(
        (copy_of(matrix.value, matrix.count), (places[0], places[1])),
        shape=(matrix.rows, matrix.columns),
    )


def format_named(name: str) -> int:
    if name not in FORMATS:
        raise ValueError(f"there is no format {name!r}; choose from {', '.join(FORMATS)}")
    return int(FORMATS[name])


VERSION = text_of(lib.mldc_version())
