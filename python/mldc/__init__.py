"""Hybrid models in HYSDEL: their MLD matrices, proofs, and model predictive control.

>>> model = mldc.compile("examples/cart.hys", params={"Ts": 0.5})
>>> controller = model.controller(horizon=10, ref={"position": 8})
>>> x, y = model.step(model.x0, controller(model.x0))
>>> x.round(2)
array([0.  , 1.12, 2.  ])
"""

from ._native import VERSION as __version__
from .answers import Answer, Check, Equilibrium, Mode, PiecewiseAffine, Verification
from .controller import Controller
from .errors import (
    CompileError,
    Diagnostic,
    Error,
    InfeasibleError,
    ModelWarning,
    UndecidedError,
    ViolationError,
)
from .law import Law, Region, load_law
from .layout import Variable
from .model import Model, compile, compile_text
from .trajectory import Plan, Reachability, Trajectory

__all__ = [
    "Answer",
    "Check",
    "CompileError",
    "Controller",
    "Diagnostic",
    "Equilibrium",
    "Error",
    "InfeasibleError",
    "Law",
    "Mode",
    "Model",
    "ModelWarning",
    "PiecewiseAffine",
    "Plan",
    "Reachability",
    "Region",
    "Trajectory",
    "UndecidedError",
    "Variable",
    "Verification",
    "ViolationError",
    "__version__",
    "compile",
    "compile_text",
    "load_law",
]
