"""A small problem with any options of a solver, for properties that hold of every run."""

from functools import cache

from hypothesis import assume
from hypothesis import strategies as st

import vipcore
from vipcore.experiments.sweeps import suggested_values
from vipcore.settings import choose
from vipcore.solvers import SOLVERS

PROBLEMS = [
    ("2x + y - 1; y - x + 2", "0 <= x, y <= 3"),
    ("x^3 - x + y/4; y - x/2", "-2 <= x, y <= 2"),
    ("y + x/10; y/10 - x", "-1 <= x, y <= 1; x + y <= 1"),
    ("x^2 - 2", "0 <= x <= 3"),
]


@cache
def problems_for(solver):
    return [each for each in map(_problem, PROBLEMS) if _takes(each, {"solver": solver})]


@cache
def _problem(texts):
    return vipcore.Problem(*texts)


def _takes(problem, keywords):
    try:
        return bool(choose(problem, keywords))
    except vipcore.InputError:
        return False


@st.composite
def posed(draw, solver):
    """A problem, and the keywords of a brief run on it."""
    problem = draw(st.sampled_from(problems_for(solver)))
    kind = SOLVERS[solver]
    keywords = {"solver": solver, "max_seconds": 600}
    keywords |= draw(st.sampled_from([{}, *kind.presets().values()]))
    declared = kind.declared_with(keywords)
    free = [
        name
        for name, option in declared.items()
        if option.kind not in ("matrix", "text") and not name.startswith("max_")
    ]
    for name in draw(st.lists(st.sampled_from(free), max_size=3, unique=True)) if free else ():
        keywords[name] = draw(
            st.sampled_from(suggested_values(declared[name], declared[name].default))
        )
    if "max_iterations" in declared:
        keywords["max_iterations"] = draw(st.sampled_from([60, 3, 12]))
    limits = [None, 3, 10, 40] if "max_iterations" in declared else [600, 30, 150]
    keywords["max_evaluations"] = draw(st.sampled_from(limits))
    assume(_takes(problem, keywords))
    return problem, keywords
