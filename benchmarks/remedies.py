"""Whether each offered remedy improves its run: `python -m benchmarks.remedies [RUNS]`.

Each run has one or two options set far from their usual values, on a seeded choice of example.
"""

import sys
import time
from collections import Counter
from functools import cache
from typing import Any

import numpy as np

import vipcore
from benchmarks.report import print_table
from vipcore.analysis.diagnosis import suspicions
from vipcore.driver import drive
from vipcore.solvers import SOLVERS
from vipview.scenes import diagnoses_of
from vipview.scenes.methods import METHODS, method_of

EXAMPLES = ["waves", "himmelblau", "rotation", "billups", "disk", "kojshin", "p1", "p3", "cournot"]


@cache
def posed(name: str) -> tuple[vipcore.Problem, list[vipcore.Solution]]:
    problem = vipcore.load(name)
    return problem, vipcore.solve(problem, "auto").solutions


def bad_options(solver: str, problem: vipcore.Problem, rng: np.random.Generator) -> dict[str, Any]:
    usual = SOLVERS[solver]()
    options, values = usual.own_options(), usual.option_values() | usual.in_force(problem)
    names = [
        n for n, o in options.items() if o.kind == "number" and (o.slider or o.group == "Stopping")
    ]
    names = [name for name in names if values[name] and name != "max_seconds"]
    chosen: dict[str, Any] = {"max_evaluations": 4000}
    for name in map(str, rng.permutation(names)[: rng.integers(1, 3)]):
        decades = rng.uniform(2, 6) if values[name] < 1e-5 else rng.choice([-3, -2, 1, 2])
        chosen[name] = float(
            np.clip(values[name] * 10.0**decades, options[name].low, options[name].high)
        )
    return chosen


def score(result: vipcore.Result) -> tuple[int, bool, int]:
    return len(result.solutions), result.complete, -result.evaluations


def main(runs: int) -> None:
    solvers = [kind.name for kind, method in METHODS.items() if method.diagnoses]
    tally, seconds = Counter[tuple[str, str]](), []
    for seed in range(runs):
        rng, solver = np.random.default_rng(seed), solvers[seed % len(solvers)]
        problem, known = posed(str(rng.choice(EXAMPLES)))
        try:
            result = vipcore.solve(problem, solver, **bad_options(solver, problem, rng))
        except vipcore.InputError:
            continue
        began, offered = time.process_time(), diagnoses_of(result, known)
        seconds.append(time.process_time() - began)
        tally[solver, "runs"] += 1
        tally[solver, "suspected"] += len(suspicions(result, method_of(result).diagnoses, known))
        for diagnosis in offered:
            tally[solver, "offered"] += 1
            tally[solver, "improved"] += score(drive(*diagnosis.remedied(result))) > score(result)
    columns = ["runs", "suspected", "offered", "improved"]
    rows = [[solver, *(tally[solver, column] for column in columns)] for solver in solvers]
    total = ["all", *(sum(tally[solver, column] for solver in solvers) for column in columns)]
    print_table("Remedies for bad options", ["Solver", *columns], [*rows, total])
    print(f"\nSeconds to diagnose: median {np.median(seconds):.3f}, most {max(seconds):.1f}.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 300)
