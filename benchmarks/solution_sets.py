"""Counts a solver's mistakes on generated problems whose whole solution set is known.

Usage: python -m benchmarks.solution_sets [--count N] [--first K] [--solver NAME] [--log FILE]

With --log, each result is appended to the file, and a run that was stopped goes on from there.
"""

import argparse
import json
import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import vipcore
from benchmarks.generators import FAMILIES, generated
from benchmarks.generators.case import FAULTS
from benchmarks.report import print_table

Row = dict[str, Any]


def marked(number: int, solver: str, family: str | None = None) -> Row:
    """How the solver does on the problem with this number."""
    family, case = generated(number, family)
    began = time.process_time()
    try:
        problem = vipcore.Problem(**case.problem)
        began = time.process_time()
        result = vipcore.solve(problem, solver, max_seconds=600)
        solutions, complete = result.solutions, result.complete
    except vipcore.InputError as refusal:
        if "S is empty" not in refusal.cause:
            raise
        solutions, complete = [], True
    return {
        "number": number,
        "solver": solver,
        "family": family,
        "seconds": time.process_time() - began,
        "faults": sorted(case.faults(solutions, complete)),
        "proved": complete,
        "affine": case.is_affine,
    }


def rows(numbers: range, solver: str, log: Path | None) -> Iterator[Row]:
    saved = map(json.loads, log.read_text().splitlines() if log and log.exists() else [])
    done = {row["number"]: row for row in saved if row["solver"] == solver}
    for number in numbers:
        if number not in done:
            done[number] = marked(number, solver)
            if log:
                with log.open("a") as file:
                    print(json.dumps(done[number]), file=file)
        yield done[number]


def summary(name: str, some: list[Row]) -> list[object]:
    shares = [sum(not row["faults"] for row in some), sum(row["proved"] for row in some)]
    return [
        name,
        f"{len(some):,}",
        *(f"{amount / len(some):.1%}" for amount in shares),
        *(sum(fault in row["faults"] for row in some) for fault in FAULTS),
        f"{1e3 * statistics.median(row['seconds'] for row in some):.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=1_000_000, help="the first problem's number")
    parser.add_argument("--solver", default="auto")
    parser.add_argument("--log", type=Path)
    given = parser.parse_args()
    found = list(rows(range(given.first, given.first + given.count), given.solver, given.log))
    groups = {name: [row for row in found if row["family"] == name] for name in FAMILIES}
    groups |= {"all affine": [row for row in found if row["affine"]], "all": found}
    header = ["family", "problems", "whole set", "proved", *FAULTS, "median ms"]
    table = [summary(name, some) for name, some in groups.items() if some]
    print_table(f"{given.solver} on generated problems", header, table)
    for fault in FAULTS:
        if numbers := [row["number"] for row in found if fault in row["faults"]]:
            print(
                f"\n{fault}: problems {', '.join(map(str, numbers[:30]))}",
                "…" * (len(numbers) > 30),
            )


if __name__ == "__main__":
    main()
