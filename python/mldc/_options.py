"""Turns keywords into the library's settings.

They are written as a problem file in memory, and the library reads that. So a keyword cannot come
to mean something else than its option does. Tables become CSV files in memory likewise.
"""

import csv
import difflib
import functools
import io
import json
import math
import os
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ._native import Array, c_string, ffi, lib, text_of
from ._session import Session
from .errors import CompileError, Error
from .law import Law
from .layout import TRUTHS, Layout, Layouts, by_name, numbers

KEYWORDS = "<keywords>"

# These choose what the program reads or prints, which Python has its own ways for.
PROGRAM_ONLY = {"input", "json", "csv", "verbose", "version", "help"}
# The vector that an option's array stands for.
VECTORS = {"x0": "x", "ref": "x", "u": "u", "u0": "u", "input-ref": "u", "output-ref": "y"}
TABLES = {"inputs": "u", "disturbance": "u", "unmeasured": "u", "reference": "x"}

_WORDS = {value: word for word, value in TRUTHS.items()}


class Setting(NamedTuple):
    name: str
    value: str
    of_model: bool = True
    replaces: bool = False  # a problem file's values of the same option


@functools.cache
def options_of(command: str) -> dict[str, bool]:
    """Each option that a keyword may stand for, and whether it acts on the compilation."""
    options = {}
    for group in (lib.MLDC_OF_COMMAND, lib.MLDC_OF_QUESTION, lib.MLDC_OF_MODEL):
        index = 0
        while option := lib.mldc_option_at(command.encode(), group, index):
            name = text_of(option.name)
            names_output = command == "compile" and name.endswith("output")
            if name not in PROGRAM_ONLY and not names_output:
                options[name] = command == "compile" or group == lib.MLDC_OF_MODEL
            index += 1
    return options


def option_names(command: str, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The same values under their options' names. None leaves an option out."""
    known = {name.replace("-", "_"): name for name in options_of(command)}
    for keyword in keywords:
        if keyword.removesuffix("_") not in known:
            near = difflib.get_close_matches(keyword, known, 1)
            hint = f"; did you mean {near[0]!r}?" if near else ""
            raise TypeError(f"{command} takes no keyword {keyword!r}{hint}")
    return {known[k.removesuffix("_")]: v for k, v in keywords.items() if v is not None}


def read_problem(
    command: str, path: str, files: Mapping[str, bytes]
) -> tuple[list[Setting], dict[str, bytes]]:
    """A problem file's settings, and its text."""
    session = Session()

    def read() -> tuple[list[Setting], dict[str, bytes]]:
        session.supply(files)
        found, count = ffi.new("mldc_setting **"), ffi.new("int *")
        session.check(
            lib.mldc_read_problem(session.handle, command.encode(), c_string(path), found, count),
            CompileError if command == "compile" else Error,
        )
        options = options_of(command)
        settings = [
            Setting(
                name,
                os.fsdecode(ffi.string(setting.value)),
                options[name],
                bool(lib.mldc_setting_replaces(setting)),
            )
            for setting in (found[0][index] for index in range(count[0]))
            if (name := text_of(setting.option.name)) in options
        ]
        return settings, session.files_read()

    return session.run(read)


def settings_of(command: str, options: Mapping[str, Any]) -> list[Setting]:
    if not options:
        return []
    document = json.dumps(_plain(options)).encode()
    return read_problem(command, KEYWORDS, {KEYWORDS: document})[0]


def overridden(settings: list[Setting], by: list[Setting]) -> list[Setting]:
    replaced = {setting.name for setting in by if setting.replaces}
    return [setting for setting in settings if setting.name not in replaced] + by


def _plain(value: Any) -> Any:
    """What JSON can hold. It has no infinity, which the options read as a word."""
    if (named := by_name(value)) is not None:
        return {name: _plain(entry) for name, entry in named.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "toarray"):
        return _plain(value.toarray())
    if hasattr(value, "__array__"):
        return _plain(np.asarray(value).tolist())
    if isinstance(value, list | tuple | range):
        return [_plain(entry) for entry in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if isinstance(value, int) and abs(value) >= 2**53:
        return float(value)
    return value


def _word(value: float) -> str | float:
    return _WORDS.get(value, value)


def _with_words(layout: Layout, value: Any) -> Any:
    """An option takes a TERNARY as one word, where an array has two entries for it."""
    if not layout.ternaries or isinstance(value, str):
        return value
    named = by_name(value)
    if named is None:
        if np.size(value) != layout.width:
            return value
        row = layout.vector(value)
        named = layout.columns(row)
        halves = [index for name in layout.ternaries for index in layout.places[name]]
        again = layout.vector(named)
        if not np.array_equal(row[halves], again[halves]):
            raise ValueError("the two entries of a TERNARY are 0, 0 or 1, 0 or 1, 1")
    worded = {}
    for name, entry in named.items():
        is_ternary = layout.arrays.get(name, [name])[0] in layout.ternaries
        if is_ternary and not isinstance(entry, str):
            array = numbers(entry)
            entry = [_word(v) for v in array.flat] if array.ndim else _word(float(array))
        worded[name] = entry
    return worded


def table_of(layout: Layout, value: Any) -> dict[str, Any]:
    """Columns by name. A bare array has a row for each step, and the layout's columns."""
    if (named := by_name(value)) is not None:
        return named
    array = numbers(value)
    return layout.columns(layout.rows(array.reshape(-1, 1) if array.ndim == 1 else array))


def _columns(layouts: Layouts, table: Mapping[str, Any]) -> Iterator[tuple[str, Array]]:
    for name, value in table.items():
        layout = next((layout for layout in layouts[:3] if name in layout), None)
        if layout:
            yield from layout.entries(name, value).items()
            continue
        # A parameter, whose first axis is that of the steps; or text, for the library to judge.
        array = np.asarray(value)
        array = numbers(value) if array.dtype.kind in "biuf" else array.astype(str)
        for index in np.ndindex(array.shape[1:]):
            entry = f"{name}({','.join(str(k + 1) for k in index)})" if index else name
            yield entry, array[(..., *index)]


def _csv(layouts: Layouts, table: Mapping[str, Any]) -> bytes:
    columns = list(_columns(layouts, table))
    lengths = {len(column) for _, column in columns if column.ndim} or {1}
    if len(lengths) > 1:
        raise ValueError(f"the columns of a table differ in length: {sorted(lengths)}")
    steps = lengths.pop()
    ternaries = layouts.x.ternaries | layouts.u.ternaries | layouts.y.ternaries
    cells = [
        [
            "" if value != value else _word(value) if name in ternaries else value
            for value in np.broadcast_to(column, steps).tolist()
        ]
        for name, column in columns
    ]
    text = io.StringIO()
    # With this first column, no other can be taken for the step.
    csv.writer(text).writerow(["step#", *(name for name, _ in columns)])
    csv.writer(text).writerows(zip(range(steps), *cells, strict=True))
    return text.getvalue().encode()


def with_files(
    layouts: Layouts, options: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Replaces each table and law by the name of a file in memory, and gives those files."""
    plain, files = dict(options), {}
    for name, value in options.items():
        path = f"<{name}>"
        if isinstance(value, str | os.PathLike):
            continue
        if name in TABLES:
            files[path] = _csv(layouts, table_of(getattr(layouts, TABLES[name]), value))
            plain[name] = path
        elif isinstance(value, Law):
            files[path] = value.render("json").encode()
            plain[name] = path
        elif name in VECTORS:
            plain[name] = _with_words(getattr(layouts, VECTORS[name]), value)
    return plain, files
