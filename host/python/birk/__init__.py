"""birk: many independent stiff ODE systems at once, on GPUs or SIMD CPU cores."""

from ._model import Model
from ._native import BirkError, InputError
from ._native import lib as _lib
from ._result import STATUSES, Result
from ._solver import Solver
from ._sweep import sweep
from ._tableau import Tableau, tableau

__version__: str = _lib.birk_version().decode()

__all__ = [
    "STATUSES",
    "BirkError",
    "InputError",
    "Model",
    "Result",
    "Solver",
    "Tableau",
    "sweep",
    "tableau",
]
