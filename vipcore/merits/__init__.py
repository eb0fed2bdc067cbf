"""The merit functions of Chapter 2, by name."""

from typing import Any

from vipcore.errors import InputError, suggestion
from vipcore.merits.base import Merit
from vipcore.merits.gaps import DGap, Gap, LinearizedDGap, LinearizedGap, Penalty, RegularizedGap
from vipcore.merits.residuals import KKTResidual, NaturalResidual, NormalMap
from vipcore.merits.typed import TypedMerit
from vipcore.numerics.inequality import Inequality

_ALL: tuple[type[Merit], ...] = (
    Gap,
    RegularizedGap,
    LinearizedGap,
    DGap,
    LinearizedDGap,
    NaturalResidual,
    NormalMap,
    KKTResidual,
    Penalty,
    TypedMerit,
)
MERITS = {merit.name: merit for merit in _ALL}
MERIT_OPTIONS = {name: each for merit in _ALL for name, each in merit.declared().items()}


def merit_class(name: object) -> type[Merit]:
    """The merit function with this name, or an InputError that suggests one."""
    word = name.strip().lower().replace("_", "-") if isinstance(name, str) else ""
    if hasattr(name, "value") or callable(name):
        raise InputError("Your own must be a subclass of vipcore.Merit, with `value`.", "merit")
    if word not in MERITS:
        hint = suggestion(word, MERITS) or f" Choose from {', '.join(MERITS)}."
        raise InputError(f"There is no merit function '{word[:40]}'.{hint}", "merit")
    return MERITS[word]


def make_merit(name: str, problem: Inequality, **options: Any) -> Merit:
    """A merit function of a problem, to be called on points (m, n).

    Args:
        name: A key of `MERITS`, such as "regularized-gap".
        problem: The variational inequality.
        **options: Those that it does not declare are left out.

    Raises:
        InputError: It is no merit function for this problem; the message says why.
    """
    merit = merit_class(name).taken_from(options).on(problem)
    if objection := merit.objection():
        raise InputError(objection)
    return merit
