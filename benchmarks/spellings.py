"""How the reader takes 10,000 problems that are written by five habits."""

from collections import Counter

import numpy as np

from benchmarks.generators.habits import HABITS, Spelling, spelling
from benchmarks.report import print_table
from vipcore import InputError
from vipcore.formula.graph.function import VectorFunction
from vipcore.formula.model import Model
from vipcore.spec import Spec

OUTCOMES = ("right", "right, with a notice", "wrong, with a notice", "refused", "silently wrong")


def outcome(written: Spelling) -> str:
    """One of OUTCOMES. S is not built, so no test of convexity can hide a misreading."""
    try:
        spec = Spec(**written.keys)
        model = Model(spec.F, spec.constraints, spec.define, spec.variables, spec.parameters)
    except InputError:
        return "refused"
    if _is_right(model, written):
        return "right, with a notice" if model.notices else "right"
    return "wrong, with a notice" if model.notices else "silently wrong"


def _is_right(model: Model, written: Spelling) -> bool:
    n = len(written.point)
    if len(model.variables) != n or len(model.constraints) != len(written.constraints):
        return False
    nodes = model.components + [constraint.node for constraint in model.constraints]
    # The current point of a moving set is another one, so that a prime taken for it shows.
    values = VectorFunction(model.graph, nodes, 2 * n)(
        np.r_[written.point, written.point + 1][None]
    )
    is_equation = [constraint.is_equality for constraint in model.constraints]
    rows = np.where(is_equation, abs(values[0, n:]), values[0, n:])
    found = np.r_[values[0, :n], np.sort(rows)]
    return np.allclose(found, np.r_[written.F, np.sort(written.constraints)], 1e-9, 1e-12)


def main(each: int = 2000) -> None:
    counts = {h: Counter(outcome(spelling(h, seed)) for seed in range(each)) for h in HABITS}
    counts["all"] = sum(counts.values(), Counter())
    rows = ([habit, *(found[key] for key in OUTCOMES)] for habit, found in counts.items())
    print_table(f"{each * len(HABITS):,} spellings", ["habit", *OUTCOMES], rows)


if __name__ == "__main__":
    main()
