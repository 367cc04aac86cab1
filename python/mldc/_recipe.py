"""Plain data from which a compilation, or a question on it, can be repeated in any process."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ._native import c_string, ffi, lib
from ._options import Setting, option_names, options_of, overridden, read_problem, settings_of
from ._session import Result, Session, listener
from ._solvers import delegate
from .errors import CompileError, Diagnostic


@dataclass(frozen=True)
class Recipe:
    """`files` has every text that the compiler has read, so that none is read from disk twice."""

    name: str
    text: bytes | None = None
    settings: tuple[Setting, ...] = ()
    strict: bool = False  # -5 is not implied
    problems: tuple[tuple[str, str], ...] = ()  # the command and the path of each problem file
    files: Mapping[str, bytes] = field(default_factory=dict)

    def has(self, option: str) -> bool:
        return any(setting.name == option for setting in self.settings)

    def amended(
        self, command: str, keywords: Mapping[str, Any]
    ) -> tuple["Recipe", list[Setting], dict[str, Any]]:
        """Takes the keywords that act on the compilation.

        It leaves the command's own settings from a problem file, and its own options.
        """
        options = option_names(command, keywords)
        recipe, from_file = self, list[Setting]()
        if "problem" in options:
            path = os.fspath(options.pop("problem"))
            from_file, texts = read_problem(command, path, {})
            recipe = replace(
                self, problems=(*self.problems, (command, path)), files={**self.files, **texts}
            )
        of_model = {name: options.pop(name) for name in [*options] if options_of(command)[name]}
        settings = overridden([s for s in from_file if s.of_model], list(self.settings))
        given = settings_of(command, of_model)
        settings = overridden(settings, given)
        # A file that is named again is read again.
        named = {setting.value for setting in (*from_file, *given) if setting.name == "params"}
        unset = {name for name, value in of_model.items() if value is False}
        recipe = replace(
            recipe,
            settings=tuple(setting for setting in settings if setting.name not in unset),
            files={path: text for path, text in recipe.files.items() if path not in named},
            strict=self.strict or "allow-B5-D5" in unset,
        )
        return recipe, [s for s in from_file if not s.of_model], options

    def compile(self, session: Session) -> tuple["Recipe", tuple[Diagnostic, ...]]:
        """Gives the recipe with all the files that it took, and the warnings."""
        handle, files, heard = session.handle, dict(self.files), list[Diagnostic]()

        def note(status: int) -> None:
            heard.extend(session.outcome(status, CompileError))
            files.update(session.files_read())

        session.supply(self.files)
        # The library lets no output replace a file that it has read.
        for command, path in self.problems:
            unused = ffi.new("mldc_setting **"), ffi.new("int *")
            note(lib.mldc_read_problem(handle, command.encode(), c_string(path), *unused))
        if not self.strict and not self.has("allow-affine"):
            note(lib.mldc_set_option(handle, b"allow-B5-D5", ffi.NULL))
        for setting in self.settings:
            value = c_string(setting.value)
            if setting.name == "define":
                name, _, expression = value.partition(b"=")
                note(lib.mldc_set_parameter(handle, name.strip(), expression))
            elif setting.name == "params":
                note(lib.mldc_read_parameters(handle, value))
            else:
                note(lib.mldc_set_option(handle, setting.name.encode(), value))
        if self.text is None:
            note(lib.mldc_compile_file(handle, c_string(self.name)))
        else:
            note(lib.mldc_compile_text(handle, c_string(self.name), self.text, len(self.text)))
        return replace(self, files=files), tuple(heard)


@dataclass(frozen=True)
class Question:
    command: str
    settings: tuple[Setting, ...]
    files: Mapping[str, bytes]
    solver: str | None = None

    def put(self, session: Session, use: Callable[[Any], Result]) -> Result:
        """Lends `use` the library's query, whose text will be JSON."""
        query = ffi.new("mldc_query **")
        try:
            session.supply(self.files)
            session.check(lib.mldc_query_new(session.handle, self.command.encode(), query))
            for name, value, *_ in (*self.settings, Setting("json", "")):
                session.check(lib.mldc_query_add(query[0], name.encode(), c_string(value)))
            lib.mldc_query_listen(query[0], listener(), ffi.NULL)
            if self.solver is not None:
                delegate(query[0], self.solver)
            return use(query[0])
        finally:
            lib.mldc_query_free(query[0])
