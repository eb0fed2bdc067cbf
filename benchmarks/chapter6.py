"""The methods that Chapter 6 of Majig (2009) proposes: `python -m benchmarks.chapter6 [PART]...`.

The parts are examples, table and tangents.
"""

import sys
from collections.abc import Iterator
from itertools import product
from statistics import fmean, median

import numpy as np

import vipcore
from benchmarks.generators.ellipses import planted_ellipse
from benchmarks.report import print_table
from vipcore.arrays import Array
from vipcore.experiments.tables import thesis_tables

METHODS = list(product(("hea", "annealing", "tabu"), ("fixed", "exact")))
HEADS = [f"{solver}, {tunnels}" for solver, tunnels in METHODS]


def runs(name: str, seeds: int, **options: object) -> Iterator[list[vipcore.Result]]:
    """For each method, its runs on this example. Options saved with the example are left out."""
    problem = vipcore.load(name).changed(run={})
    for solver, tunnels in METHODS:
        settings = options | {"solver": solver, "tunnels": tunnels, "max_seconds": 600}
        yield [vipcore.solve(problem, **settings, seed=seed) for seed in range(seeds)]


def examples() -> None:
    totals = {"waves": 7, "himmelblau": 9, "kojshin": 2, "p3": 5}
    rows = (
        [name, total, *(sum(len(r.solutions) == total for r in each) for each in runs(name, 20))]
        for name, total in totals.items()
    )
    print_table("Seeds, of 20, that find every solution", ["problem", "solutions", *HEADS], rows)


def table() -> None:
    def cell(results: list[vipcore.Result]) -> str:
        found = fmean(len(result.solutions) for result in results)
        return f"{found:.1f} ({fmean(result.evaluations for result in results) / 1000:.1f})"

    rows = (
        [
            row.name,
            *map(cell, runs(row.example, 5, merit="regularized-gap", max_evaluations=20_000)),
        ]
        for row in thesis_tables()["3.2"].rows
        if row.example
    )
    print_table("Solutions found, and thousands of evaluations", ["problem", *HEADS], rows)


def tangents() -> None:
    def row(name: str, cases: list[tuple[vipcore.Problem, Array]]) -> list[object]:
        steps, ratios, solved = [], [], 0
        for problem, solution in cases:
            result = vipcore.solve(problem, "rjn", linearise_set=True)
            errors = np.array([np.linalg.norm(step.x - solution) for step in result.steps])
            k = int(np.argmax(errors < 1e-5))
            steps.append(len(errors) - 1)
            ratios.append(errors[k] / errors[k - 1])
            solved += result.status == "solved"
        return [name, f"{solved} of {len(cases)}", median(steps), max(steps), f"{max(ratios):.1g}"]

    rng, disk = np.random.default_rng(0), vipcore.load("disk")
    starts = rng.uniform(-0.7, 0.7, (100, 2)).tolist()
    rows = [row("disk", [(disk.with_start(start), np.array([0.6, 0.8])) for start in starts])]
    rows += [
        row(f"ellipsoids, n = {n}", [planted_ellipse(rng, n) for _ in range(100)]) for n in (2, 5)
    ]
    header = ["set", "solved", "median steps", "most steps", "worst ratio of errors at 1e-5"]
    print_table("rJN with S linearised, from random starts", header, rows)


if __name__ == "__main__":
    for part in sys.argv[1:] or ["examples", "table", "tangents"]:
        {"examples": examples, "table": table, "tangents": tangents}[part]()
