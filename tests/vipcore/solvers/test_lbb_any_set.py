"""LBB beyond boxes, and its search for all solutions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vipcore
from vipcore.errors import InputError
from vipcore.solvers.base import Stop
from vipcore.solvers.lbb import LBB
from vipcore.solvers.lbb.rectangles import Verdict

pytestmark = pytest.mark.filterwarnings("error")
seeds = st.integers(0, 2**32 - 1)
kinds = st.sampled_from(["box", "polyhedron", "curved", "equality", "unbounded"])
PROVED = [
    "waves",
    "himmelblau",
    "fold",
    "coordination",
    "disk",
    "herd",
    "billups",
    "cut_cube",
    "braess",
    "p2",
    "p4",
]


def linear(row):
    return " + ".join(f"({a})*x{j}" for j, a in enumerate(row))


def planted(seed, kind):
    """A random problem and one solution: F there is minus a normal of the active constraints."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 4))
    units = 10.0 ** rng.choice([0, 0, 0, 2, -2], n) if kind in ("box", "polyhedron") else np.ones(n)
    x = rng.choice([0.5, *rng.uniform(-0.9, 1.9, 3).round(2)], n)
    constraints, normal = [f"{-u} <= x{j} <= {2 * u}" for j, u in enumerate(units)], np.zeros(n)
    if kind == "unbounded":
        constraints = [f"x{j} >= -1" for j in range(n)]
    if kind == "curved":
        away = np.array([0.6, 0.8, 0.0])[:n] * rng.choice([-1, 1], n) * rng.choice([1, 1, 0.5])
        squares = (f"(x{j} - ({c:.2f}))^2" for j, c in enumerate(x - away))
        constraints = [" + ".join(squares) + " <= 1"]
        normal += away * np.isclose(away @ away, 1)
    if kind != "box":
        row, room = rng.choice([-2, -1, 1, 3], n), rng.choice([0, 0, 0.4])
        if kind == "curved":
            row = row * (1 if row @ away >= 0 else -1)  # so that the disk's centre stays in S
        if kind == "equality":
            constraints.append(f"{linear(row)} = {row @ x:.2f}")
            normal += row * rng.normal()
        else:
            constraints.append(f"{linear(row / units)} <= {row @ x + room:.2f}")
            normal += row / units * (room == 0) * rng.choice([0, 1])
    shifts = [f"(x{j}/{u} - ({x[j]}))" for j, u in enumerate(units)]
    forms = ["{}", "abs({})", "sin(3*{})", "{}^2", "max({}, 0)", "sqrt(abs({}))"]
    forms, size = forms[: rng.choice([1, 5, 5, 6])], 10.0 ** rng.choice([0, 0, 3, -3])
    F = [
        " + ".join(f"({rng.normal():.2f})*{rng.choice(forms).format(shift)}" for shift in shifts)
        for _ in range(n)
    ]
    F = [f"{size}*({text} - ({push}))" for text, push in zip(F, normal, strict=True)]
    return vipcore.Problem(F, constraints), x * units


def is_discarded(step, x):
    u, corners = step.cover.to_u(x), step.rectangles["corners"][step.rectangles["discarded"]]
    return ((corners[:, 0] <= u) & (u <= corners[:, 1])).all(axis=1).any()


def assert_same(result, expected):
    found = np.array([s.x for s in result.solutions]).reshape(-1, result.problem.n)
    assert len(found) == len(expected), result.message
    for x in expected:
        assert np.isclose(found, x, rtol=1e-6, atol=1e-9).all(axis=1).any(), x


@settings(max_examples=60)
@given(seeds, kinds, st.sampled_from(["natural", "gap"]), st.booleans(), st.booleans())
def test_a_valid_constant_never_discards_a_solution(seed, kind, merit, find_all, per_rectangle):
    problem, solution = planted(seed, kind)
    options = {"find": "all", "smallest": 1e-3, "max_evaluations": 3000}
    if not find_all:
        options = {"per_rectangle": per_rectangle, "polish": False, "max_evaluations": 200}
    merit = merit if problem.set.is_bounded else "natural"
    if merit == "gap" and kind == "curved":  # each value there takes four curved projections
        options["max_evaluations"] = 110
    last = vipcore.solve(problem, "lbb", merit, tolerance=1e-300, **options).steps[-1]
    u, (low, high) = last.cover.to_u(solution), last.cover.box
    assert ((low <= u) & (u <= high)).all()
    if find_all or last.constant.is_valid:
        assert not is_discarded(last, solution)


@settings(max_examples=20)
@given(seeds, kinds, st.sampled_from(["first", "all"]))
def test_bounds_hold_on_the_part_of_a_rectangle_in_s(seed, kind, find):
    problem, rng = planted(seed, kind)[0], np.random.default_rng(seed)
    options = {"find": find, "per_rectangle": True, "polish": False, "max_evaluations": 300}
    result = vipcore.solve(problem, "lbb", **options)
    last = result.steps[-1]
    if find == "first" and not last.constant.is_valid:
        return
    table = {c: np.repeat(last.rectangles[c], 10, axis=0) for c in ("corners", "bound", "verdict")}
    x = last.cover.to_x(rng.uniform(*table["corners"].swapaxes(0, 1)))
    inside = last.cover.region.contains(x)
    assert not (table["verdict"][inside] == Verdict.OUTSIDE).any()
    assert (result.merit(x[inside]) >= table["bound"][inside] - 1e-9).all()


@pytest.mark.parametrize("name", PROVED)
def test_find_all_returns_what_interval_proves(example, name):
    problem = example(name)
    proof = vipcore.solve(problem, "interval")
    assert proof.complete
    for options in ({"find": "all"}, LBB.for_watching(problem)):
        result = vipcore.solve(problem, "lbb", **options)
        assert_same(result, [s.x for s in proof.solutions])
        assert (
            not result.complete and "verified" in result.message and "prove" not in result.message
        )
        assert not any(s.proved or is_discarded(result.steps[-1], s.x) for s in result.solutions)


SQUARE = ["-2 <= x <= 2", "-2 <= y <= 2"]


@pytest.mark.parametrize(
    ("F", "constraints", "expected"),
    [
        (["1e9*(x^2 - 1)", "1e-9*(y - 0.3)"], SQUARE, [[-2, 0.3], [-1, 0.3], [1, 0.3]]),
        (["x/1e6 - 0.3", "y - x/1e9"], ["0 <= x <= 1e6", "0 <= y <= 1e-3"], [[3e5, 3e-4]]),
        (["x/1e8 - 1e-4", "y - 1"], ["x >= 0", "y >= 0", "x/1e4 + y <= 1"], [[5e3, 0.5]]),
        (["x - 1e9 - 0.25"], ["1e9 <= x <= 1e9 + 1"], [[1e9 + 0.25]]),
        (["(x - 1)*(x - 1.0001)*(x - 1.0002)"], ["0 <= x <= 3"], [[1], [1.0001], [1.0002]]),
        (["(x - 0.3)^2*(x - 1)", "y"], SQUARE, [[0.3, 0], [1, 0]]),
        (["abs(x) - 1", "max(y, 2y) - 1"], SQUARE, [[-2, 0.5], [-1, 0.5], [1, 0.5]]),
        (["1/x - 2", "y - x"], SQUARE, [[0.5, 0.5], [2, 2]]),
        (["log(x)", "sqrt(y) - 0.5"], SQUARE, [[1, 0.25]]),
        (["sqrt(1 - x^2 - y^2) - 0.6", "y"], ["x^2 + y^2 <= 1"], [[-0.8, 0], [0.8, 0], [1, 0]]),
        (["1", "2"], ["x^2 + y^2 <= 5"], [[-1, -2]]),
        (["x", "y"], ["x + y = 1", "x >= 0", "y >= 0"], [[0.5, 0.5]]),
        (["x", "y"], ["x = 2", "y = 1"], [[2, 1]]),
        (["x", "y"], ["x + y = 2", "x - y = 0"], [[1, 1]]),
        (["x", "y - 3", "z"], ["x = 2", "y >= 0", "z >= 0", "y + z <= 1"], [[2, 1, 0]]),
        (["sin(x)"], [], [[-np.pi], [0], [np.pi]]),
    ],
)
def test_find_all_on_awkward_problems(F, constraints, expected):
    names = ["x", "y", "z"][: len(F)]
    problem = vipcore.Problem(F, constraints, variables=names)
    assert_same(vipcore.solve(problem, "lbb", **LBB.for_watching(problem)), expected)


def test_a_vertex_solution_with_a_tiny_basin_is_found():
    u, v = "(x/100 - 0.21)", "(100y + 0.63)"
    F = [f"560*{u}^2 + 1090*max({v}, 0)", f"1050*{u}^2 - 160*{v}^2"]
    walls = ["-100 <= x <= 200", "-0.01 <= y <= 0.02", "100y - 0.02x <= -0.65"]
    result = vipcore.solve(vipcore.Problem(F, walls), "lbb", find="all")
    assert_same(result, [[-17.5, -0.01], [21, -0.0063]])


def test_a_continuum_is_one_entry():
    problem = vipcore.Problem(["x + y - 1", "x + y - 1"], ["0 <= x <= 1", "0 <= y <= 1"])
    (solution,) = vipcore.solve(problem, "lbb", find="all").solutions
    assert solution.continuum.sum(axis=1) == pytest.approx(1)


@pytest.mark.parametrize("name", ["waves", "disk", "braess", "cut_cube"])
@pytest.mark.parametrize("merit", ["natural", "gap"])
def test_the_first_solution_on_other_sets(example, name, merit):
    result = vipcore.solve(example(name), "lbb", merit)
    proved = vipcore.solve(example(name), "interval").solutions
    gaps = np.abs(np.array([s.x for s in proved]) - result.solutions[0].x).max(axis=1)
    assert gaps.min() < 1e-6


@pytest.mark.parametrize("find", ["first", "all"])
def test_an_unbounded_s_is_searched_in_the_window_and_says_so(example, find):
    result = vipcore.solve(example("no_solution"), "lbb", find=find)
    assert result.status == "not_found" and "only the window was searched" in result.message
    assert "0 ≤ x ≤ 4, 0 ≤ y ≤ 4" in result.notices[0]


def test_a_window_that_misses_s_is_refused():
    problem = vipcore.Problem(["x", "y"], ["x + y >= 10"], window={"x": [0, 1], "y": [0, 1]})
    with pytest.raises(InputError, match="misses S"):
        vipcore.solve(problem, "lbb")


def test_a_small_budget_still_verifies_and_admits_it(example):
    result = vipcore.solve(example("waves"), "lbb", find="all", max_evaluations=400)
    assert result.solutions and result.outcome.stop == Stop.BUDGET
    assert "There may be other solutions" in result.message


def test_a_safety_factor_below_one_loses_solutions_and_says_so(example):
    result = vipcore.solve(example("waves"), "lbb", find="all", safety=0.1)
    assert len(result.solutions) < 7 and "can be discarded" in result.notices[0]


@pytest.mark.parametrize("options", [{"polish": False}, {}, {"find": "all"}])
def test_steps_name_lines_of_the_loop(example, options):
    result = vipcore.solve(example("himmelblau"), "lbb", max_evaluations=5000, **options)
    run = {line for step in result.steps for line in step.lines}
    assert all(step.lines for step in result.steps) and run <= set(result.solver.loop().lines)
    if options.get("find"):
        assert run == set(result.solver.loop().lines)


@pytest.mark.parametrize(
    ("F", "constraints", "expected"),
    [
        # Each end of the range is a solution, with a root less than one rectangle inside it.
        (
            ["x + 0.9", "(y + 2.998)*y*(1.498 - y)"],
            ["-3 <= x <= 0.5", "-3 <= y <= 1.5"],
            [[-0.9, y] for y in (-3, -2.998, 0, 1.498, 1.5)],
        ),
        (["(x - 2.71)/(x - 2.7)^2", "y - 1"], ["-3.5 <= x <= 5", "0 <= y <= 3"], [[2.71, 1]]),
    ],
)
def test_find_all_reaches_solutions_beside_a_wall_or_a_pole(F, constraints, expected):
    assert_same(vipcore.solve(vipcore.Problem(F, constraints), "lbb", find="all"), expected)


def test_find_all_reaches_a_vertex_with_a_tiny_basin():
    problem = planted(203, "polyhedron")[0]
    proved = vipcore.solve(problem, "interval")
    assert proved.complete and [84, -0.01] in [s.x.tolist() for s in proved.solutions]
    assert_same(vipcore.solve(problem, "lbb", find="all"), [s.x for s in proved.solutions])
