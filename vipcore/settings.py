"""A solver with its options, a merit function with its own, and a seed: all that a run needs."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from inspect import isabstract
from typing import Any

import numpy as np

from vipcore import limits
from vipcore.errors import InputError, suggestion
from vipcore.formula.lex.spelling import canonical_name
from vipcore.merits import MERIT_OPTIONS, MERITS, merit_class
from vipcore.merits.base import Merit
from vipcore.options import Option
from vipcore.problem import Problem
from vipcore.solvers import DEFAULT_SOLVER, SOLVERS, solver_class
from vipcore.solvers.base import Solver

SEED = Option(0, "seed", "Runs with the same seed are the same.", "integer", 0, limits.SEED)
_CHOICES = ("solver", "merit", "seed")


@dataclass(frozen=True)
class Settings:
    solver: Solver
    merit: str
    merit_options: Merit  # the function of that name, which holds its options
    seed: int

    def __post_init__(self) -> None:
        if isinstance(self.merit_options, Mapping):  # as released programs give them
            vars(self)["merit_options"] = MERITS[self.merit].taken_from(self.merit_options)

    def merit_on(self, problem: Problem) -> Merit:
        return self.merit_options.on(problem)

    def as_table(self) -> dict[str, Any]:
        """A file's [run] table, which is also the keywords of `solve`."""
        chosen = {"solver": self.solver.name, "merit": self.merit, "seed": self.seed}
        return chosen | self.solver.changed() | self.merit_options.changed()


def choose(problem: Problem, given: Mapping[str, Any]) -> Settings:
    """The given settings, over those saved with the problem, over the defaults."""
    given = {key: value for key, value in given.items() if value is not None or key not in _CHOICES}
    saved = _spelt_alike(problem.spec.run, [*_CHOICES, *SOLVERS])
    wanted = given.get("solver", saved.get("solver", default_solver([*given, *saved])))
    if ready := _as_object(wanted, Solver):
        # An object is complete, so a file's options for its solver do not change it.
        kind, build, own = type(ready), ready.with_values, ready.option_values()
        inherited = {"seed": saved.get("seed", 0)}
    else:
        kind, own = solver_class(wanted), {}
        build, inherited = kind.taken_from, saved_options(problem.spec.run, kind.name)
    fixed = list(kind.declared())
    declared = kind.declared_with(own | _spelt_alike(inherited | given, fixed))
    solver = build(_spelt_alike(inherited, [*declared]) | _spelt_alike(given, [*declared]))
    merit, known = _merit(
        usual_merit(problem, solver, inherited | given), inherited, given, declared
    )
    values = _spelt_alike(inherited, known) | _spelt_alike(given, known)
    for key in values.keys() - known:
        hint = suggestion(key, known) or f" Its options: {', '.join(declared)}."
        raise InputError(f"{kind.name} has no option '{key[:60]}'.{hint}")
    settings = Settings(solver, merit.name, merit, SEED.read(values.get("seed", 0), "seed"))
    bound = settings.merit_on(problem)
    if merit.name not in MERITS:
        with np.errstate(all="ignore"):
            shape = np.shape(bound(bound.lift(np.tile(problem.start, (problem.n + 1, 1)))))
        if shape != (problem.n + 1,):
            raise InputError("Its `value` must give one number for each row of x.", "merit")
    if objection := settings.solver.objection(problem, bound) or bound.objection():
        raise InputError(objection)
    return settings


def usual_merit(problem: Problem, solver: Solver, keys: Collection[str]) -> str:
    """The merit function for settings with these keys that name none. A formula means `typed`."""
    has_formula = "theta" in keys and "theta" not in solver.own_options()
    return "typed" if has_formula else solver.usual_merit(problem)


def _merit(
    usual: str,
    inherited: Mapping[str, Any],
    given: Mapping[str, Any],
    taken: Mapping[str, Option],
) -> tuple[Merit, list[str]]:
    """The merit function with those options that the solver has not `taken`, and all known keys."""
    wanted = _spelt_alike({**inherited, **given}, ["merit"]).get("merit")
    merit = _as_object(wanted, Merit)
    if merit is None:
        merit = merit_class(usual if wanted is None else wanted)()
    elif MERITS.get(merit.name, type(merit)) is not type(merit):
        raise InputError(f"The name '{merit.name}' is taken. Give your class another.", "merit")
    else:
        inherited = {}
    known = [*_CHOICES, *taken, *MERIT_OPTIONS, *merit.declared()]
    values = _spelt_alike(inherited, known) | _spelt_alike(given, known)
    values = {key: value for key, value in values.items() if key not in taken}
    # Another merit function's option is kept for that one, so it is only checked.
    for key in values.keys() & MERIT_OPTIONS.keys() - merit.declared().keys():
        MERIT_OPTIONS[key].read(values[key], key)
    return merit.with_values(values), known


def _as_object(value: object, base: type) -> Any:
    """The value if it is an object of this class, or one with its defaults if it is a subclass."""
    if isinstance(value, type) and issubclass(value, base) and not isabstract(value):
        return value()
    return value if isinstance(value, base) else None


def default_solver(keys: Iterable[str]) -> str:
    """The solver for settings with these keys that name none.

    It is `auto`, unless a key is an option that only `multistart` has of the two, or its table.
    """
    own = {"multistart", *SOLVERS["multistart"].declared()} - SOLVERS[
        DEFAULT_SOLVER
    ].declared().keys()
    is_meant = any(key.lower().replace("-", "_") in own for key in keys)
    return "multistart" if is_meant else DEFAULT_SOLVER


def saved_options(run: Mapping[str, Any], solver: str) -> dict[str, Any]:
    """What [run] holds for a solver: its own keys unless it names another, and [run.NAME]."""
    table = _spelt_alike(run, [*_CHOICES, *SOLVERS])
    own = table.get(solver, {})
    if not isinstance(own, Mapping):
        raise InputError(f"[run.{solver}] must be a table of options.", "run")
    shared = {key: value for key, value in table.items() if key not in (*SOLVERS, "solver")}
    if "solver" in table and solver_class(table["solver"]).name != solver:
        shared = {key: value for key, value in shared.items() if key == "seed"}
    elif "solver" not in table:
        # With no solver named, another solver's option is meant for that one and is no mistake.
        others = {name for other in SOLVERS.values() for name in other.declared()}
        others -= SOLVERS[solver].declared().keys()
        shared = {key: value for key, value in shared.items() if key not in others}
    return shared | dict(own)


def _spelt_alike(values: Mapping[str, Any], known: list[str]) -> dict[str, Any]:
    """The values under the known spelling of their keys, whatever the case, dashes or alphabet."""
    if all(key in known for key in values):
        return dict(values)
    by_lower_case = {name.lower(): name for name in known}
    return {
        name if name in known else by_lower_case.get(name.lower().replace("-", "_"), key): value
        for key, value in values.items()
        for name in [key if key in known else canonical_name(key)]
    }
