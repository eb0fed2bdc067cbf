import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vipcore
from vipcore.errors import InputError
from vipcore.experiments.tables import rerun, thesis_tables
from vipcore.solvers.base import Stop
from vipcore.solvers.lbb.rectangles import NEVER

pytestmark = pytest.mark.filterwarnings("error")
seeds, merits = st.integers(0, 2**32 - 1), st.sampled_from(["gap", "natural"])
ROWS = [row for number in ("5.1", "5.2") for row in thesis_tables()[number].rows]


def plain(problem, merit="natural", **options):
    return vipcore.solve(problem, "lbb", merit, polish=False, **options)


def planted(seed):
    """A random problem with kinks, and a solution of it inside S or on a face."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 4))
    solution = rng.choice([-1, 2, 0.5, *rng.uniform(-1, 2, 3).round(3)], n)
    shifts = [f"(x{j} - ({solution[j]}))" for j in range(n)]
    forms = ["{}", "abs({})", "sin(3*{})", "{}^2", "max({}, 0)", "min({}, 0)"]
    forms = forms[:1] if rng.random() < 0.3 else forms
    F = [
        " + ".join(f"({rng.normal():.2f})*{rng.choice(forms).format(shift)}" for shift in shifts)
        + {-1: " + 1", 2: " - 1"}.get(solution[i], "")
        for i in range(n)
    ]
    return vipcore.Problem(F, [f"-1 <= x{j} <= 2" for j in range(n)]), solution


def holding(rectangles, x):
    return ((rectangles["corners"][:, 0] <= x) & (x <= rectangles["corners"][:, 1])).all(axis=1)


@given(seeds, merits, st.booleans(), st.sampled_from(["diving", "expansive"]))
def test_a_valid_constant_never_discards_a_solution(seed, merit, per_rectangle, strategy):
    problem, solution = planted(seed)
    options = {"per_rectangle": per_rectangle, "strategy": strategy, "tolerance": 1e-300}
    last = plain(problem, merit, max_evaluations=500, **options).steps[-1]
    assert last.constant.is_valid
    assert not (last.rectangles["discarded"] & holding(last.rectangles, solution)).any()


@given(seeds, merits)
def test_constants_and_bounds_hold_at_random_points(seed, merit):
    problem, rng = planted(seed)[0], np.random.default_rng(seed)
    result = plain(problem, merit, per_rectangle=True, max_evaluations=150)
    rectangles = result.steps[-1].rectangles
    low, high = np.repeat(rectangles["corners"], 20, axis=0).transpose(1, 0, 2)
    x, y = rng.uniform(low, high), rng.uniform(low, high)
    allowed = np.repeat(rectangles["constant"], 20) * np.linalg.norm(x - y, axis=1)
    assert (np.abs(result.merit(x) - result.merit(y)) <= allowed + 1e-12).all()
    assert (result.merit(x) >= np.repeat(rectangles["bound"], 20) - 1e-12).all()


def test_a_tight_constant_does_not_lose_the_solution_to_rounding():
    problem = vipcore.Problem(["0.7*x - 0.3"], ["0.1 <= x <= 1.3"])
    last = plain(problem, lipschitz=0.7, tolerance=1e-12).steps[-1]
    assert last.value < 1e-12


@pytest.mark.parametrize(
    ("name", "L"), [("p1", 4), ("p2", 5.3028), ("p3", 5.8588), ("p6", 17.6376)]
)
def test_affine_constants_are_the_printed_ones(example, name, L):
    constant = vipcore.solve(example(name), "lbb").outcome.details
    assert (constant.origin, constant.value) == ("affine", pytest.approx(L, abs=1e-4))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row.name}, {row.settings['strategy']}")
def test_polish_beats_the_tables(row):
    ours = rerun(row, polish=True)
    assert ours.solved and ours.figures["θ"] < 1e-6 and ours.figures["NF"] < row.printed["NF"]


@pytest.mark.parametrize("strategy", ["diving", "expansive"])
def test_each_pick_follows_its_rule(example, strategy):
    result = plain(example("p1"), strategy=strategy, max_evaluations=400)
    rectangles = result.steps[-1].rectangles
    bound, value = rectangles["bound"], rectangles["values"].min(axis=1)
    born = (np.arange(rectangles.count) + 1) // 2
    volumes = np.ptp(rectangles["corners"], axis=1).prod(axis=1) / 1.5**2
    for before, step in zip(result.steps, result.steps[1:], strict=False):
        queue = (born < step.splits) & (rectangles["closed"] >= step.splits)
        key = {"diving": bound, "expansive": bound - value}[strategy] if step.splits % 3 else value
        assert key[step.chosen] == key[queue].min()
        assert (before.lower_bound, before.queue) == (bound[queue].min(), queue.sum())
        assert before.volume == pytest.approx(volumes[queue].sum())
        assert step.evaluations == before.evaluations + 4
    assert rectangles["discarded"].any() and (bound[rectangles["closed"] == NEVER] <= 0).all()


def test_the_published_method_reaches_a_solution(example):
    result = plain(example("p2"))
    assert result.steps[-1].value < 1e-6 and result.solutions[0].x == pytest.approx([0, 0, 2.5])
    assert not result.complete and all(step.phase != "polish" for step in result.steps)


def test_the_polish_counts_its_evaluations(example):
    start, polish = vipcore.solve(example("himmelblau"), "lbb").steps
    assert polish.evaluations - start.evaluations >= len(polish.path) - 1 > 0


def test_too_small_a_constant_discards_the_solution_and_says_so():
    result = plain(vipcore.Problem(["5*(x - 0.3)"], ["0 <= x <= 1"]), lipschitz=0.3)
    assert (result.status, result.complete, result.steps[-1].queue) == ("not_found", False, 0)
    assert "below the valid bound 7" in result.notices[0] and "proves nothing" in result.message
    assert result.outcome.details.is_refuted_by(result.steps[-1].steepest)


def test_constants_per_rectangle_discard_sooner():
    problem = vipcore.Problem(["exp(x) - 2"], ["0 <= x <= 6"])
    shared, own = (plain(problem, per_rectangle=choice) for choice in (False, True))
    assert own.solutions and own.steps[-1].splits < shared.steps[-1].splits


@pytest.mark.parametrize(
    ("name", "options", "reason"),
    [
        ("kojshin", {"merit": "gap"}, "On an unbounded S the gap function"),
        ("harker", {}, "needs one fixed set"),
        ("p1", {"merit": "d-gap"}, "no Lipschitz constant for the D-gap"),
        ("p1", {"power": 2}, "Set power to 1"),
    ],
)
def test_refusals_are_explained(example, name, options, reason):
    with pytest.raises(InputError, match=reason):
        vipcore.solve(example(name), "lbb", **options)


@pytest.mark.parametrize("merit", ["gap", "natural"])
@pytest.mark.parametrize(
    ("F", "constraints", "expected", "is_valid"),
    [
        (["1"], ["0 <= x <= 1"], [[0]], True),
        (["x", "y"], ["x = 2", "y = 1"], [[2, 1]], True),
        (["x", "y - 0.3"], ["x = 2", "0 <= y <= 1"], [[2, 0.3]], True),
        (["1e-9*(x - 1)"], ["0 <= x <= 5"], [[1]], True),
        (["1e9*(x^2 - 2)"], ["0 <= x <= 5"], [[2**0.5]], True),
        (["x^2/1e9 - 2e9"], ["0 <= x <= 5e9"], [[2**0.5 * 1e9]], True),
        (["log(x)"], ["-3 <= x <= 2"], [[1]], False),
        (["sqrt(x) - 0.7"], ["0 <= x <= 2"], [[0.49]], False),
        (["1/x"], ["-1 <= x <= 1"], [], False),
    ],
)
def test_awkward_problems(F, constraints, expected, is_valid, merit):
    result = vipcore.solve(vipcore.Problem(F, constraints), "lbb", merit, max_evaluations=1000)
    assert [s.x.tolist() for s in result.solutions] == [pytest.approx(x) for x in expected]
    assert result.outcome.details.is_valid == is_valid and not result.complete


def test_f_undefined_everywhere():
    problem = vipcore.Problem(["sqrt(-1 - x^2)"], ["0 <= x <= 1"])
    assert vipcore.solve(problem, "lbb", max_evaluations=300).outcome.stop == Stop.UNDEFINED
