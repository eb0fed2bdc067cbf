"""The solvers, by name."""

from vipcore.errors import InputError, suggestion
from vipcore.solvers.auto import Auto
from vipcore.solvers.base import Solver
from vipcore.solvers.ea import EA
from vipcore.solvers.hea import HEA
from vipcore.solvers.interval import Interval
from vipcore.solvers.jn import JosephyNewton
from vipcore.solvers.lbb import LBB
from vipcore.solvers.multistart import Multistart
from vipcore.solvers.newton import SemismoothNewton
from vipcore.solvers.projection import Extragradient, Projection
from vipcore.solvers.rjn import RestrictedJosephyNewton
from vipcore.solvers.typed import Typed
from vipcore.solvers.walks import Annealing, Tabu

_ALL: list[type[Solver]] = [
    Auto,
    Multistart,
    Interval,
    RestrictedJosephyNewton,
    JosephyNewton,
    HEA,
    Annealing,
    Tabu,
    EA,
    LBB,
    Projection,
    Extragradient,
    SemismoothNewton,
    Typed,
]
SOLVERS = {solver.name: solver for solver in _ALL}
DEFAULT_SOLVER = "auto"


def solver_class(name: object) -> type[Solver]:
    word = name.strip().lower() if isinstance(name, str) else ""
    if hasattr(name, "steps"):
        raise InputError("A solver of your own must be a subclass of vipcore.Solver.", "solver")
    if word not in SOLVERS:
        hint = suggestion(word, SOLVERS) or f" Choose from {', '.join(SOLVERS)}."
        raise InputError(f"There is no solver '{word[:40]}'.{hint}", "solver")
    return SOLVERS[word]
