"""Annealing, tabu search, and the exact tunnels that they share with HEA."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.vipcore.solvers.test_hea import found_among
from vipcore import Problem, solve
from vipcore.merits import make_merit
from vipcore.merits.tunneling import Modification, Tunneling, pole_at
from vipview.scenes import diagnoses_of, scene_of

pytestmark = pytest.mark.filterwarnings("error")
WALKS = ["annealing", "tabu"]


def moves(result):
    return [step.moves for step in result.steps if step.moves]


@pytest.mark.parametrize("name", ["waves", "himmelblau", "kojshin"])
@pytest.mark.parametrize("solver", WALKS)
def test_every_solution_is_found(example, reference, name, solver):
    known = reference[name]["solutions"]
    assert len(found_among(solve(example(name), solver), known)) == len(known)


def test_exact_tunnels_find_the_solutions_that_a_hump_buries(example, reference):
    def counts(**options):
        runs = (solve(example("p3"), "hea", seed=seed, **options) for seed in range(5))
        return [len(found_among(run, reference["p3"]["solutions"])) for run in runs]

    assert max(counts()) == 3 and counts(tunnels="exact").count(5) >= 4


@pytest.mark.parametrize("solver", ["hea", *WALKS])
@pytest.mark.parametrize("unit", [1e-4, 1, 1e4])
def test_exact_tunnels_part_close_solutions_in_any_units(solver, unit):
    F = f"(x/{unit} - 0.3)(x/{unit} - 0.32)(x/{unit} - 0.9) * {unit}"
    result = solve(Problem([F], [f"0 <= x <= {unit}"]), solver, "natural", tunnels="exact")
    assert sorted(s.x[0] / unit for s in result.solutions) == pytest.approx([0.3, 0.32, 0.9])


@pytest.mark.parametrize("solver", ["hea", *WALKS])
@pytest.mark.parametrize("merit", ["normal", "kkt", "d-gap"])
def test_poles_work_in_each_merit_functions_variables(example, reference, solver, merit):
    result = solve(example("disk"), solver, merit, tunnels="exact", max_ineffective=2)
    assert found_among(result, reference["disk"]["solutions"]) == {0}


@pytest.mark.parametrize(
    ("F", "merit", "order"),
    [("x", "natural", 1), ("x", "regularized-gap", 2), ("x^3", "regularized-gap", 6)],
)
def test_a_pole_outgrows_its_own_zero_and_keeps_the_next(F, merit, order):
    problem = Problem([f"({F})(x - 0.01)"], ["-1 <= x <= 1"])
    theta = make_merit(merit, problem)
    pole = pole_at(np.zeros(1), problem.widths, problem.set.project, theta)
    x = np.array([[1e-3], [1e-4], [1e-5], [0.0], [0.01]])
    *closing_in, at_pole, at_neighbour = Tunneling([pole]).log_fitness(x, theta(x))
    assert pole.order == order and (np.diff(closing_in) > 2).all()
    assert (at_pole, at_neighbour) == (np.inf, -np.inf)


@given(st.integers(0, 10**6))
def test_steering_gives_the_deflated_newton_step_and_the_fitness_gradient(seed):
    rng = np.random.default_rng(seed)
    poles = Tunneling([Modification(c, order=1.0, scale=0.7) for c in rng.normal(size=(3, 2))])
    M, x = np.eye(2) + 0.3 * rng.uniform(-1, 1, (2, 2)), rng.normal(size=(1, 2))

    def factor(y):
        return np.exp(poles.log_fitness(y, np.ones(len(y))))[:, None]

    def slopes(function):
        return (function(x + 1e-6 * np.eye(2)) - function(x - 1e-6 * np.eye(2))).T / 2e-6

    newton, gradient = poles.steer(x, -x, (x**2).sum(axis=1), 2 * x)
    deflated = slopes(lambda y: factor(y) * (y @ M.T))
    assert deflated @ newton[0] == pytest.approx(-(factor(x) * (x @ M.T))[0], rel=1e-3, abs=1e-4)
    fitness = slopes(lambda y: factor(y) * (y**2).sum(axis=1, keepdims=True))
    assert gradient * factor(x) == pytest.approx(fitness, rel=1e-4, abs=1e-5)


def test_annealing_accepts_uphill_moves_as_often_as_metropolis_says(example):
    levels = moves(solve(example("himmelblau"), "annealing", trials=20))
    uphill = [(each.temperature, t) for each in levels for t in each.trials if t.is_uphill]
    chances = [np.exp((t.origin.log_fitness - t.target.log_fitness) / T) for T, t in uphill]
    accepted = sum(t.accepted for _, t in uphill)
    assert abs(accepted - sum(chances)) < 3 * np.sqrt(sum(chances))
    assert all(t.accepted for each in levels for t in each.trials if not t.is_uphill)
    assert [each.temperature for each in levels[:3]] == pytest.approx([2, 1.2, 0.72])


def test_tabu_search_takes_the_best_move_that_ends_in_no_tabu_box(example):
    choices = moves(solve(example("himmelblau"), "tabu", tenure=3))
    for choice in choices:
        centres, half = choice.regions.mean(axis=1), 0.7 * 0.12 * 10

        def distance(z, centres=centres):
            return np.abs(centres - z).max(axis=1).min(initial=np.inf)

        assert len(centres) <= 3 and all(distance(z) <= half + 1e-12 for z in choice.forbidden)
        assert all(distance(place.z) >= half - 1e-12 for place in choice.allowed)
        assert all(choice.chosen.log_fitness <= place.log_fitness for place in choice.allowed)
    assert any(choice.is_uphill and len(choice.forbidden) for choice in choices)


@pytest.mark.parametrize(
    ("solver", "label", "counted"),
    [
        (
            "annealing",
            "uphill move accepted",
            lambda m: sum(t.accepted & t.is_uphill for t in m.trials),
        ),
        ("tabu", "move forbidden", lambda m: len(m.forbidden)),
        ("tabu", "tabu box", lambda m: len(m.regions)),
    ],
)
def test_the_scene_shows_what_the_steps_recorded(example, solver, label, counted):
    result = solve(example("himmelblau"), solver, max_solutions=5, tunnels="fixed")
    (layer,) = (each for each in scene_of(result).layers if each.label == label)
    assert len(layer.data) == sum(map(counted, moves(result))) > 0


@pytest.mark.parametrize(
    ("solver", "options", "title"),
    [
        ("annealing", {"temperature": 1e-4}, "too cold"),
        ("annealing", {"temperature": 50, "cooling": 1}, "never cooled"),
        ("tabu", {"region": 5}, "left no move"),
        ("tabu", {}, "gave up"),
    ],
)
def test_a_poor_setting_is_diagnosed(example, solver, options, title):
    problem = example("waves")
    result = solve(problem, solver, tunnels="fixed", rho_h=0.05, max_ineffective=1, **options)
    first = diagnoses_of(result, solve(problem).solutions)[0]
    assert title in first.title and first.remedied(result)[1].solver != result.solver


@pytest.mark.parametrize("solver", WALKS)
def test_a_run_with_humps_says_that_they_can_hide_a_solution(solver):
    problem = Problem("x^3 - x", "-2 <= x <= 2")
    fixed, exact = (solve(problem, solver, tunnels=kind) for kind in ("fixed", "exact"))
    assert "can hide a solution" in fixed.message and "hide" not in exact.message
    assert not fixed.solver.is_published


def test_walks_that_leave_a_pole_for_one_place_are_counted_there():
    problem = Problem("x^3 - 2x + y - 0.4; y^3 - 3y - x", "-2.5 <= x, y <= 2.5")
    result = solve(problem, "hea", tunnels="exact", max_ineffective=2)
    scene = scene_of(result)
    k = next(k for k, frame in enumerate(scene.frames) if frame.lines == ("leave",))
    searches = next(step.searches for step in result.steps if step.phase == "departure")
    ends = np.array([s.path[-1] for s in searches if s.after <= result.solver.tolerance])
    counted = {
        tuple(place.round()): int(layer.tag.split()[0])
        for layer in scene.layers
        if layer.tag.endswith(" here")
        for place in layer.data[layer.first == k]
    }
    places, counts = np.unique(ends.round() + 0.0, axis=0, return_counts=True)
    assert counted == dict(zip(map(tuple, places), counts, strict=True)) and max(counts) > 1
    assert "their arrows overlap" in scene.frames[k].text
