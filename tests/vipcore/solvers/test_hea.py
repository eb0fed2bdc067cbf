import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vipcore
from vipcore.errors import InputError
from vipcore.merits import MERITS, make_merit
from vipcore.merits.tunneling import Modification, Tunneling
from vipcore.solvers.base import Run
from vipcore.solvers.hea.basin import probe_basin, tunnel_parameters
from vipcore.solvers.hea.breeding import Diversification, guided_crossover, multipoint_crossover
from vipcore.solvers.hea.records import Clause, Operator
from vipcore.solvers.hea.space import Space
from vipcore.solvers.hea.update import rule_1, rule_2

pytestmark = pytest.mark.filterwarnings("error")
seeds = st.integers(0, 2**32 - 1)


def found_among(result, known):
    """The known solutions that were found. Every one found must be known."""
    gaps = np.array([np.abs(np.array(known) - s.x).max(axis=1) for s in result.solutions])
    assert (gaps.min(axis=1) < 1e-7).all()
    return set(gaps.argmin(axis=1))


@pytest.mark.parametrize("rule", [1, 2])
@pytest.mark.parametrize(("name", "least"), [("kojshin", 2), ("himmelblau", 8), ("waves", 6)])
def test_finds_the_known_solutions(example, reference, name, least, rule):
    result = vipcore.solve(example(name), "hea", update_rule=rule)
    assert len(found_among(result, reference[name]["solutions"])) >= least
    assert result.steps[-1].criterion == "S3" and not result.complete


def test_stops_at_twenty_points_of_a_continuum(example):
    result = vipcore.solve(example("badfree"), "hea")
    x = np.array([solution.x for solution in result.solutions])
    assert len(x) == 20 and result.steps[-1].criterion == "S2"
    assert np.allclose(x[:, 2:4], 0.5) and np.allclose(x[:, :2], np.maximum(0, 1 - x[:, 4:]))


def test_stops_within_a_generation_of_its_budget(example):
    result = vipcore.solve(example("kojshin"), "hea", max_evaluations=300)
    assert result.steps[-1].criterion == "S1" and 300 <= result.steps[-2].evaluations < 300 + 133


def test_a_hump_hides_close_solutions_and_a_smaller_one_does_not(example, reference):
    known = reference["p3"]["solutions"]
    assert len(found_among(vipcore.solve(example("p3"), "hea"), known)) == 3
    narrow = vipcore.solve(example("p3"), "hea", rho_h=0.01, rho_t=0.05)
    assert len(found_among(narrow, known) & {1, 2, 3}) >= 2


@pytest.mark.parametrize("merit", MERITS)
def test_every_merit_function_on_a_polyhedron(merit):
    problem = vipcore.Problem(["x - 2", "y - 1"], ["x >= 0", "y >= 0", "x + y <= 2"])
    result = vipcore.solve(problem, "hea", merit, max_solutions=1)
    assert result.steps[-1].criterion == "S2"
    assert result.solutions[0].x == pytest.approx([1.5, 0.5])


@pytest.mark.parametrize("merit", [None, "penalty", "kkt"])
def test_a_curved_set(example, merit):
    result = vipcore.solve(example("disk"), "hea", merit, max_solutions=1)
    assert result.solutions[0].x == pytest.approx([0.6, 0.8])


@pytest.mark.parametrize("merit", [None, "linearized-gap"])
def test_harkers_game(example, merit):
    result = vipcore.solve(example("harker"), "hea", merit, max_ineffective=4)
    on_segment = [s for s in result.solutions if not np.allclose(s.x, [5, 9])]
    assert len(on_segment) == len(result.solutions) - 1 >= 1
    assert all(9 - 1e-9 <= s.x[0] <= 10 and s.x.sum() == pytest.approx(15) for s in on_segment)


def test_searches_beyond_the_window():
    problem = vipcore.Problem(["x - 40"], ["x >= 0"], window={"x": [0, 1]})
    result = vipcore.solve(problem, "hea", max_solutions=1)
    assert result.steps[0].members.max() <= 1 and result.solutions[0].x == pytest.approx([40])


def test_an_infinite_gap_is_explained(example):
    with pytest.raises(InputError, match="infinite on an unbounded S"):
        vipcore.solve(example("kojshin"), "hea", "gap")


@pytest.mark.parametrize("options", [{}, {"update_rule": 2, "tunnels": "adaptive"}])
@pytest.mark.parametrize(
    ("F", "constraints", "expected"),
    [
        (["2*u - 1"], [], [[0.5]]),
        (["x + 3", "4"], ["x >= 0", "y >= 0"], [[0, 0]]),
        (["x", "y"], ["x = 2", "y = 1"], [[2, 1]]),
        (["1e-9*(x - 1)"], ["0 <= x <= 5"], [[1]]),
        (["1e9*(x^2 - 4)"], ["0 <= x <= 5"], [[2]]),
        (["x^2/1e9 - 4e9"], ["0 <= x <= 5e9"], [[2e9]]),
        (["log(x)"], ["-3 <= x <= 2"], [[1]]),
        (["1/x"], ["-1 <= x <= 1"], []),
        (["-exp(-x)"], ["x >= 0"], []),
        (["sqrt(-1 - x^2)"], [], []),
    ],
)
def test_awkward_problems(F, constraints, expected, options):
    result = vipcore.solve(vipcore.Problem(F, constraints), "hea", max_ineffective=3, **options)
    assert [s.x.tolist() for s in result.solutions] == [pytest.approx(x) for x in expected]
    assert not result.complete


def test_a_seed_fixes_the_run(example):
    runs = [vipcore.solve(example("billups"), "hea", seed=seed) for seed in (1, 1, 2)]
    first, again, other = (run.steps[-1].members.tolist() for run in runs)
    assert first == again != other


@pytest.mark.parametrize("rule", [1, 2])
def test_the_population_keeps_its_size_and_its_order(example, rule):
    result = vipcore.solve(example("himmelblau"), "hea", update_rule=rule, eps_d=2, max_solutions=4)
    for step in result.steps:
        assert sorted(step.ids) == list(range(8)) and (np.diff(step.log_fitness) >= 0).all()
        assert np.abs(step.members).max() <= 5
    changes = [c for step in result.steps if step.brood for c in step.brood.changes.values()]
    assert any(fresh for _, fresh in changes) == (rule == 2)


def test_only_solutions_and_false_alarms_get_humps(example):
    steps = [s for s in vipcore.solve(example("billups"), "hea").steps if s.kind]
    assert {s.kind for s in steps} >= {"solution", "unpromising", "semi-local"}
    for step in steps:
        assert (step.modifications[-1].rho_h > 0) == (step.kind in ("solution", "false alarm"))


@given(seeds)
def test_tunneling_keeps_every_zero_outside_the_humps(reference, seed):
    rng, zeros = np.random.default_rng(seed), np.array(reference["himmelblau"]["solutions"])
    centres = np.vstack([rng.uniform(-5, 5, (30, 2)), zeros[:3]])
    radii = rng.uniform(0, 1.5, len(centres)) * (rng.random(len(centres)) < 0.3)
    tunneling = Tunneling(
        [
            Modification(centre, 10 ** rng.uniform(-3, 1), rng.uniform(0.01, 5), 1.0, radius)
            for centre, radius in zip(centres, radii, strict=True)
        ]
    )
    covered = (np.linalg.norm(zeros[:, None] - centres, axis=2) < radii).any(axis=1)
    assert (np.isneginf(tunneling.log_fitness(zeros, np.zeros(9))) == ~covered).all()
    assert np.isfinite(tunneling.log_fitness(centres, np.full(len(centres), 1e-300))).all()


MEMBERS, FITNESS = [(0.0,), (1.0,), (5.0,), (20.0,)], [1.0, 2.0, 3.0, 4.0]


@pytest.mark.parametrize(
    ("x", "value", "clause", "leaving"),
    [
        (3, 4.0, Clause.WORST, []),
        (4, 0.5, Clause.BEST, [2]),
        (2, 2.5, Clause.CROWDED, []),
        (6, 2.5, Clause.NEIGHBOUR, [2]),
        (-9, 2.5, Clause.DISTANT, [3]),
    ],
)
def test_rule_1(x, value, clause, leaving):
    verdict = rule_1((x,), value, MEMBERS, FITNESS)
    assert (verdict.clause, list(verdict.leaving)) == (clause, leaving)


@pytest.mark.parametrize(
    ("x", "value", "clause", "leaving"),
    [
        (3, 4.5, Clause.WORST, []),
        (0.5, 0.5, Clause.BEST, [0, 1]),
        (9, 0.5, Clause.BEST, [3]),
        (1.5, 2.5, Clause.CROWDED, []),
        (5.5, 2.5, Clause.NEIGHBOUR, [2]),
        (9, 2.5, Clause.DISTANT, [3]),
    ],
)
def test_rule_2(x, value, clause, leaving):
    verdict = rule_2((x,), value, MEMBERS, FITNESS, spacing=1.0)
    assert (verdict.clause, list(verdict.leaving)) == (clause, leaving)


def test_guided_crossover():
    parents = np.tile([[0.0, 0.0], [4.0, 8.0]], (3, 1, 1))
    residuals = np.array([[[1, -3], [2, 2]], [[1, 1], [2, -2]], [[3, 3], [2, 2]]])
    children, operators = guided_crossover(parents, residuals, np.tile([[0.25], [0.5]], (3, 1, 1)))
    assert children.tolist() == [[[0, 2], [2, 8]], [[1, 2], [-2, -4]], [[1, 2], [6, 12]]]
    assert operators[:, 1].tolist() == [Operator.GUIDED, Operator.BEYOND, Operator.BEYOND]


@pytest.mark.parametrize("noise", [(0, 0), (2e-16, 0), (0, 2e-16), (-2e-16, 1e-16)])
def test_rounding_breaks_no_tie_in_the_guided_crossover(noise):
    shares = np.array([[[0.25], [0.5]]])
    # Both parents have a zero residual in y, so the first gives y and the second gives x.
    parents, residuals = np.array([[[0, 1], [4, 9]]]), np.array([[[3, noise[0]], [1, noise[1]]]])
    assert guided_crossover(parents, residuals, shares)[0].tolist() == [[[1, 1], [4, 5]]]
    # They share y, so the best coordinates are all the first parent's.
    parents = np.array([[[0, 1 + noise[0]], [4, 1 + noise[1]]]])
    operators = guided_crossover(parents, np.array([[[1, 2], [3, 1]]]), shares)[1]
    assert operators.tolist() == [[Operator.BETWEEN, Operator.BEYOND]]


def test_mutants_move_towards_the_projected_point(example):
    problem = example("himmelblau")
    brood = vipcore.solve(problem, "hea", mutation=1, max_evaluations=60).steps[1].brood
    parents, children = brood.points[brood.parents[:, 0]], brood.points[brood.size :]
    shares = (children - parents) / (np.clip(parents - problem.evaluate(parents), -5, 5) - parents)
    assert np.allclose(shares[:, 0], shares[:, 1]) and ((shares >= 0) & (shares <= 1)).all()


@given(seeds, st.integers(2, 6))
def test_multipoint_crossover_swaps_some_coordinates(seed, n):
    parents = np.tile([np.zeros(n), np.ones(n)], (5, 1, 1))
    children = multipoint_crossover(parents, np.random.default_rng(seed))
    assert (children.sum(axis=1) == 1).all() and (np.ptp(children, axis=2) == 1).all()


def test_frequency_memory_spreads_points_more_evenly_than_chance():
    points = Diversification(np.zeros(200), np.full(200, 4.0), np.random.default_rng(0)).draw(40)
    counts = (points.astype(int)[..., None] == range(4)).sum(axis=0)
    assert counts.var() < 0.6 * (40 * 0.25 * 0.75)  # the binomial variance


@pytest.mark.parametrize(("frequency", "radius"), [(0.25, 4.0), (1.5, 0.5)])
def test_the_probe_stays_within_the_basin(frequency, radius):
    """|sin(kx)| rises from 0 as far as π/2k."""
    problem = vipcore.Problem([f"sin({frequency}*x)"], window={"x": [-10, 10]})
    space = Space(Run(problem, problem, make_merit("natural", problem), 0))
    found, rise = probe_basin(space, np.zeros(1), 2.0, 2, np.random.default_rng(0))
    assert found == radius < math.pi / 2 / frequency
    assert rise == pytest.approx(math.sin(frequency * radius))


def test_adaptive_parameters():
    assert tunnel_parameters(2.0, 0.4) == (1.0, 0.5)
    assert tunnel_parameters(2.0, math.exp(16 / 9) / 2) == pytest.approx((0.5, 0.5))
