"""Random problems whose whole solution set is planted or enumerated. Nothing here uses vipcore."""

from collections.abc import Callable
from functools import partial
from random import Random

from benchmarks.generators import delicate, enumerated, planted
from benchmarks.generators.case import Case

FAMILIES: dict[str, Callable[[Random], Case]] = {
    "mixed polynomial roots": partial(planted.chained, kind=planted.polynomial),
    "faces and corners": planted.on_face,
    "ellipses": planted.on_ellipse,
    "dense affine": enumerated.dense_on_box,
    "degenerate LCPs": enumerated.degenerate_lcp,
    "degenerate simplices": enumerated.degenerate_simplex,
    "games": enumerated.game,
    "close pairs": partial(planted.chained, kind=planted.close_pair),
    "multiple roots": partial(planted.chained, kind=planted.multiple_root),
    "many roots": partial(planted.chained, kind=planted.many_roots),
    "kinks": partial(planted.chained, kind=planted.kink),
    "poles": partial(planted.chained, kind=planted.pole),
    "domain edges": partial(planted.chained, kind=planted.domain_edge),
    "far solutions": partial(planted.chained, kind=planted.far_root),
    "scales": partial(planted.chained, kind=planted.polynomial, is_scaled=True),
    "ill-conditioned": delicate.ill_conditioned,
    "empty": delicate.empty,
    "degenerate multipliers": delicate.degenerate_multiplier,
}


def generated(number: int, family: str | None = None) -> tuple[str, Case]:
    """The problem with this number, and its family. Unless that is given, they take turns."""
    family = family or list(FAMILIES)[number % len(FAMILIES)]
    return family, FAMILIES[family](Random(number))
