"""The solvers, by name."""

from vipcore.errors import InputError, suggestion
from vipcore.solvers.auto import Auto
from vipcore.solvers.base import Solver
from vipcore.solvers.central_path import CentralPath
from vipcore.solvers.ea import EA
from vipcore.solvers.hea import HEA
from vipcore.solvers.interval import Interval
from vipcore.solvers.jn import JosephyNewton
from vipcore.solvers.lbb import LBB
from vipcore.solvers.lemke import Lemke
from vipcore.solvers.multistart import Multistart
from vipcore.solvers.newton import SemismoothNewton
from vipcore.solvers.projection import Extragradient, Projection
from vipcore.solvers.rjn import RestrictedJosephyNewton
from vipcore.solvers.typed import Typed
from vipcore.solvers.walks import Annealing, Tabu

# The solvers under their headings, in the order in which they are offered.
GROUPS: dict[str, list[type[Solver]]] = {
    "Every solution": [Auto, Multistart, Interval],
    "Newton steps": [RestrictedJosephyNewton, JosephyNewton, SemismoothNewton],
    "Global search on a merit function": [HEA, Annealing, Tabu, EA, LBB],
    "Projection steps and typed rules": [Projection, Extragradient, Typed],
    "Pivots and paths": [Lemke, CentralPath],
}
SOLVERS = {solver.name: solver for group in GROUPS.values() for solver in group}
DEFAULT_SOLVER = "auto"


def solver_class(name: object) -> type[Solver]:
    word = name.strip().lower() if isinstance(name, str) else ""
    if hasattr(name, "steps"):
        raise InputError("A solver of your own must be a subclass of vipcore.Solver.", "solver")
    if word not in SOLVERS:
        hint = suggestion(word, SOLVERS) or f" Choose from {', '.join(SOLVERS)}."
        raise InputError(f"There is no solver '{word[:40]}'.{hint}", "solver")
    return SOLVERS[word]
