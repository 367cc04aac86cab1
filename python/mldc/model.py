"""A compiled model, with a method for each command of the program."""

import json
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np

from ._native import (
    Array,
    PathLike,
    c_string,
    ffi,
    format_named,
    lib,
    pointer_to,
    rows_of,
    sparse_of,
    text_of,
)
from ._options import Setting, overridden, settings_of, with_files
from ._recipe import Question, Recipe
from ._session import Session, joined, warn
from .answers import Check, Equilibrium, PiecewiseAffine, Verification
from .controller import Controller
from .errors import Diagnostic, InfeasibleError, UndecidedError, ViolationError
from .law import Law
from .layout import Layouts, Values, Variable, read_layouts, read_variables
from .trajectory import Plan, Reachability, Trajectory

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Made = TypeVar("Made")
Format = Literal["matlab", "simulator", "json", "c", "unrolled"]
SolverName = Literal["highs", "scip", "gurobi"]

# The options of mpc that mean nothing to one plan.
OF_A_RUN = {"steps", "plant", "unmeasured", "show", "plot", "plot_against", "export"}


class _Part:
    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name.encode()

    def __set__(self, model: "Model", value: object) -> None:
        raise AttributeError("a model cannot be changed; compile it with other params")


class _Matrix(_Part):
    """A new SciPy sparse array."""

    def __get__(self, model: "Model", owner: type | None = None) -> "csr_array":
        made: Any = self if model is None else model._session.run(self._read, model._session)
        return made  # type: ignore[no-any-return]

    def _read(self, session: Session) -> Any:
        matrix = ffi.new("mldc_sparse *")
        session.check(lib.mldc_matrix(session.handle, self.name, matrix))
        return sparse_of(matrix)


class _Size(_Part):
    """A size of the MLD."""

    def __get__(self, model: "Model", owner: type | None = None) -> int:
        made: Any = self if model is None else model._session.run(self._read, model._session)
        return made  # type: ignore[no-any-return]

    def _read(self, session: Session) -> int:
        return int(lib.mldc_size(session.handle, self.name))


class Model:
    """Is made by `compile` or `compile_text`, and never changes.

        x+ = A x + B1 u + B2 d + B3 z + B5
        y  = C x + D1 u + D2 d + D3 z + D5
        E2 d + E3 z <= E1 u + E4 x + E5

    A method's keywords are its command's long options, with underscores. Those of the compiler,
    such as `params` and `form`, hold for that call alone.

    >>> model = mldc.compile("examples/cart.hys")
    >>> model.states, model.B1.shape
    (('position', 'speed', 'charge'), (3, 2))
    """

    A, B1, B2, B3, B5 = _Matrix(), _Matrix(), _Matrix(), _Matrix(), _Matrix()
    C, D1, D2, D3, D5 = _Matrix(), _Matrix(), _Matrix(), _Matrix(), _Matrix()
    E1, E2, E3, E4, E5 = _Matrix(), _Matrix(), _Matrix(), _Matrix(), _Matrix()
    nx, nxr, nxb = _Size(), _Size(), _Size()
    nu, nur, nub = _Size(), _Size(), _Size()
    ny, nyr, nyb = _Size(), _Size(), _Size()
    nd, nz, ne = _Size(), _Size(), _Size()

    def __init__(self, recipe: Recipe) -> None:
        self._session = Session()
        self._session.run(self._compile, recipe)

    def _compile(self, recipe: Recipe) -> None:
        self._recipe, warnings = recipe.compile(self._session)
        self._layouts = layouts = read_layouts(self._session.handle)
        self.warnings: tuple[Diagnostic, ...] = warnings
        self.name = text_of(lib.mldc_model_name(self._session.handle))
        self.states, self.inputs, self.outputs = layouts.x.names, layouts.u.names, layouts.y.names
        self.sample_time = layouts.sample_time

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self._recipe,)

    def __repr__(self) -> str:
        sizes = (f"{size} = {getattr(self, size)}" for size in ("nx", "nu", "ny", "nd", "nz", "ne"))
        return f"<Model {self.name}: {', '.join(sizes)}>"

    @property
    def x0(self) -> Array:
        """The states' `start` attributes."""
        return np.array([variable.start for variable in self._layouts.x.variables], dtype=float)

    def variables(self, vector: Literal["x", "u", "y", "d", "z"]) -> list[Variable]:
        """The entries of a vector, with their bounds and types.

        >>> mldc.compile("examples/cart.hys").variables("x")[1].max
        3.0
        """
        if vector not in ("x", "u", "y", "d", "z"):
            raise ValueError(f"a vector is 'x', 'u', 'y', 'd' or 'z', not {vector!r}")
        return self._session.run(lambda: read_variables(self._session.handle, vector))

    def step(self, x: Values, u: Values = ()) -> tuple[Array, Array]:
        """The next state and the outputs, by the statements. States left out are at `start`.

        It raises ViolationError if a MUST item or a declared bound does not hold.

        >>> x, y = mldc.compile("examples/cart.hys").step({"speed": 2}, [0, 0])
        >>> x
        array([1. , 1.9, 3. ])
        """
        layouts, session = self._layouts, self._session
        given = layouts.x.vector(x, self.x0 if hasattr(x, "items") else 0), layouts.u.vector(u)
        reached, y = np.empty(layouts.x.width), np.empty(layouts.y.width)

        def step() -> tuple[int, tuple[Diagnostic, ...]]:
            status = lib.mldc_step(session.handle, *map(pointer_to, (*given, reached, y)))
            return status, session.outcome(status)

        status, found = session.run(step)
        if status == lib.MLDC_REFUTED:
            error = ViolationError(joined(found), found)
            error.x, error.y = reached, y
            raise error
        if found:
            warn(found)
        return reached, y

    def _variant(self, recipe: Recipe) -> "Model":
        if recipe == self._recipe:
            return self
        model = Model(recipe)
        warn(warning for warning in model.warnings if warning not in self.warnings)
        return model

    def _pose(
        self, command: str, keywords: Mapping[str, Any], solver: str | None = None
    ) -> tuple["Model", Question]:
        recipe, from_file, options = self._recipe.amended(command, keywords)
        # As in the program, only a proof is about the form with -a.
        if recipe.has("allow-affine") and (command != "verify" or "mld" in options):
            recipe = replace(recipe, settings=(*recipe.settings, Setting("allow-B5-D5", "")))
        model = self._variant(recipe)
        options, files = with_files(model._layouts, options)
        unset = {name for name, value in options.items() if value is False}
        kept = [setting for setting in from_file if setting.name not in unset]
        settings = overridden(kept, settings_of(command, options))
        return model, Question(command, tuple(settings), files, solver)

    def _ask(
        self,
        command: str,
        keywords: Mapping[str, Any],
        make: Callable[[dict[str, Any], Layouts, Array, Array, Array], Made],
        solver: str | None = None,
    ) -> Made:
        model, question = self._pose(command, keywords, solver)
        session, layouts = model._session, model._layouts

        def answer(query: Any) -> Made:
            found = session.outcome(lib.mldc_query_run(query))
            text = text_of(lib.mldc_query_text(query))
            data = json.loads(text) if text else {"status": "done"}
            faults = [d.message for d in found if d.is_error]
            if faults:
                data.setdefault("reason", faults[0])
            # An infeasible plan has its conflict as data, which the last warning only repeats.
            heard.extend(found[:-1] if command == "mpc" and data.get("conflict") else found)
            x, u, y = (
                rows_of(lib.mldc_query_series(query, vector), layout.width)
                for vector, layout in zip((b"x", b"u", b"y"), layouts[:3], strict=True)
            )
            return make(data, layouts, x, u, y)

        heard: list[Diagnostic] = []
        made: Made = session.run(question.put, session, answer)
        warn(heard)
        return made

    def simulate(self, x0: Values | None = None, **options: Any) -> Trajectory:
        """As `mldc sim`. `inputs` may be an array, a dictionary of columns or a DataFrame.

        A run that breaks a MUST item or a bound ends there, with a warning and the status
        "violated".

        >>> model = mldc.compile("examples/cart.hys")
        >>> model.simulate(inputs={"push": [1, 1, -1], "boost": False})["position"]
        array([0.    , 0.    , 0.25  , 0.7375])
        """
        return self._ask("sim", {"x0": x0, **options}, Trajectory)

    def verify(self, **options: Any) -> Verification:
        """Proves that the matrices mean what the statements say.

        >>> mldc.compile("examples/cart.hys").verify().proved
        True
        """
        return self._ask("verify", options, lambda data, *_: Verification(data))

    def check(self, **options: Any) -> Check:
        """Finds dead branches and states that can leave their bounds, or answers `ask`.

        >>> mldc.compile("examples/cart.hys").check(assume="speed > 0", ask="drag >= 0").answers
        {'drag >= 0': 'true'}
        """
        return self._ask("check", options, lambda data, *_: Check(data))

    def steady(self, **options: Any) -> Equilibrium:
        """Finds an equilibrium.

        >>> mldc.compile("examples/thermostat.hys").steady(assume="outside == 24").x
        array([24.,  0.])
        """
        return self._ask("steady", options, Equilibrium)

    def reach(self, to: str | None = None, **options: Any) -> Reachability:
        """Finds a shortest trace to a condition. The option --from is `from_`.

        >>> mldc.compile("examples/cart.hys").reach("position >= 2").steps
        4
        """
        return self._ask("reach", {"to": to, **options}, Reachability)

    def mpc(
        self, x0: Values | None = None, *, solver: SolverName | None = None, **options: Any
    ) -> Plan:
        """As `mldc mpc`: one plan, a closed loop of `steps`, or an `export`.

        `plant` is a dictionary of parameters, or a function as for `Controller.simulate`.

        >>> mldc.compile("examples/cart.hys").mpc(ref={"position": 1}, horizon=2).cost
        1.375
        """
        if not callable(options.get("plant")):
            return self._ask("mpc", {"x0": x0, **options}, Plan, solver)
        if "steps" not in options:
            raise TypeError("a plant needs steps")
        plant, steps = options.pop("plant"), options.pop("steps")
        return self.controller(solver=solver, x0=x0, **options).simulate(steps=steps, plant=plant)

    def controller(self, *, solver: SolverName | None = None, **options: Any) -> Controller:
        """Sets up the problem of `mpc` once, for many plans. `time_limit` holds for each.

        >>> model = mldc.compile("examples/cart.hys")
        >>> controller = model.controller(norm=2, ref={"position": 8}, input_weight=0.1)
        """
        for keyword in sorted(OF_A_RUN & options.keys()):
            raise TypeError(f"a controller takes no {keyword!r}; see Model.mpc")
        model, question = self._pose("mpc", options, solver)
        return Controller(model._recipe, question)

    def pwa(self, **options: Any) -> PiecewiseAffine:
        """Lists the modes of the piecewise-affine form. At a limit it raises UndecidedError.

        >>> mldc.compile("examples/cart.hys").pwa().modes[0].A.shape
        (3, 3)
        """
        data = self._ask("pwa", options, lambda data, *_: data)
        if "modes" not in data:
            raise UndecidedError(data["reason"])
        return PiecewiseAffine(data)

    def explicit(self, **options: Any) -> Law:
        """Solves the problem of `mpc` for all states at once.

        It raises InfeasibleError if no state has a plan, and UndecidedError at a limit.

        >>> mldc.compile("examples/cart.hys").explicit(horizon=2).parameters
        ('position', 'speed', 'charge')
        """
        model, question = self._pose("explicit", options)
        session = model._session

        def answer(query: Any) -> tuple[str, dict[str, Any]]:
            law, text = ffi.new("mldc_law **"), ffi.new("char **")
            try:
                status = session.check(lib.mldc_law_new(query, law))
                report = json.loads(text_of(lib.mldc_query_text(query)))
                if status == lib.MLDC_REFUTED:
                    raise InfeasibleError("there is no plan from any state")
                if status != lib.MLDC_OK:
                    raise UndecidedError(report["reason"])
                session.check(
                    lib.mldc_law_render(law[0], lib.MLDC_FORMAT_JSON, ffi.NULL, text, ffi.NULL)
                )
                return text_of(text[0]), report
            finally:
                lib.mldc_law_free(law[0])

        return Law(*session.run(question.put, session, answer))

    def render(self, format: Format, **options: Any) -> str:
        """The text of an output. The keywords are the compiler's.

        >>> "SYSTEM cart" in mldc.compile("examples/cart.hys").render("unrolled")
        True
        """
        session = self._variant(self._recipe.amended("compile", options)[0])._session

        def render() -> str:
            text = ffi.new("char **")
            session.check(lib.mldc_render(session.handle, format_named(format), text, ffi.NULL))
            return text_of(text[0])

        return session.run(render)

    def write(self, *paths: PathLike, format: Format | None = None, **options: Any) -> None:
        """Writes all these files or none. Without `format`, .m, .json or .h picks one.

        >>> mldc.compile("examples/cart.hys").write("cart.m", "cart.json", form="tight")
        """
        if not paths:
            raise TypeError("write() needs a path")
        outputs = []
        for path in paths:
            number = format_named(format) if format else lib.mldc_format_of(c_string(path))
            if number < 0:
                raise ValueError(f"the ending of '{path}' must pick a format: .m, .json or .h")
            outputs.append((number, ffi.new("char[]", c_string(path))))
        session = self._variant(self._recipe.amended("compile", options)[0])._session
        session.run(lambda: session.check(lib.mldc_write(session.handle, outputs, len(outputs))))


def _build(recipe: Recipe, no_rows: bool, options: Mapping[str, Any]) -> Model:
    recipe = replace(recipe, settings=(Setting("no-rows", ""),) if no_rows else ())
    model = Model(recipe.amended("compile", options)[0])
    warn(model.warnings)
    return model


def compile(path: PathLike, *, no_rows: bool = False, **options: Any) -> Model:
    """Compiles a file, or raises CompileError. The keywords are the compiler's long options.

    `allow_B5_D5` is on, unless it is turned off or `allow_affine` is given. `no_rows` is enough for
    `step` and `simulate`, and needs no bounds.

    >>> mldc.compile("examples/cart.hys", params={"Ts": 0.25}).A[0, 1].item()
    0.25
    """
    return _build(Recipe(os.fspath(path)), no_rows, options)


def compile_text(
    source: str | bytes, name: PathLike = "model.hys", *, no_rows: bool = False, **options: Any
) -> Model:
    """As `compile`. `name` stands for the path: in messages, and as the place of the modules.

    >>> mldc.compile_text('''SYSTEM decay { INTERFACE { STATE { REAL x [0, 1]; } }
    ...     IMPLEMENTATION { CONTINUOUS { x = 0.5*x; } } }''').A.toarray()
    array([[0.5]])
    """
    if not isinstance(source, str | bytes):
        raise TypeError(f"the source is text, not {type(source).__name__}; compile() takes a path")
    text = source.encode() if isinstance(source, str) else source
    return _build(Recipe(os.fspath(name), text), no_rows, options)
