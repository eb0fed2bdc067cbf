"""Each diagnosis fires on a run with that fault, its remedy helps, and a sound run is spared."""

from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vipcore
from tests import any_options
from vipcore.analysis.diagnosis import Diagnosis, diagnose
from vipcore.analysis.diagnosis.base import round_down
from vipcore.driver import drive
from vipcore.solvers import SOLVERS
from vipview.scenes import diagnoses_of

OWN = {
    "faint": {"F": ["(x^3 - 1)/10000"], "start": [3]},
    "valley": {"F": ["10(y - x^2)", "1 - x"], "start": [-1.2, 1]},
    "line": {"F": ["2(x - 1)"], "start": [3]},
}
SHORT = {"max_iterations": 200}
PUBLISHED = {"polish": False, "max_evaluations": 2000}
STARVED = {"subsolver": "ea", "sub_evaluations": 1, "local_points": 0}

# title, problem, solver, the faulty options, and options with which it must keep quiet
CASES = [
    ("A hump covered another solution", "p3", "hea", {}, {"rho_h": 0.02}),
    ("The tunnels were too narrow", "himmelblau", "hea", {"rho_t": 0.01}, {}),
    ("The tunnels were too narrow", "waves", "hea", {"rho_t": 0.001}, {}),
    ("The tunnels were too wide", "waves", "hea", {"rho_t": 10}, {}),
    ("The tunnels were too wide", "himmelblau", "hea", {"rho_t": 10}, {}),
    ("The tolerance stopped it too soon", "waves", "rjn", {"eps_2": 0.01}, {}),
    ("The tolerance stopped it too soon", "faint", "rjn", {"eps_1": 1e-30}, {"solver": "jn"}),
    ("The step is too long", "rotation", "typed", {"rule": "popov", "t": 0.9}, {"rule": "popov"}),
    ("The step is too short", "line", "typed", {"t": 1e-4}, {}),
    (
        "The population collapsed",
        "himmelblau",
        "hea",
        {"update_rule": 2, "eps_d": 0},
        {"update_rule": 2},
    ),
    ("δ sat at its upper limit", "himmelblau", "rjn", {"delta_max": 0.02}, {}),
    (
        "δ sat at its lower limit",
        "valley",
        "rjn",
        {"delta_min": 0.02, "delta_max": 10, "max_iterations": 40},
        {"delta_min": 9},
    ),
    ("rJN fell back to gradient steps", "kojshin_star", "rjn", {"rho": 1e6, "sigma": 1e-4}, {}),
    ("rJN fell back to gradient steps", "valley", "rjn", {"max_iterations": 60}, {"delta_min": 9}),
    ("The sub-solver ran out of budget", "josephy_star", "rjn", STARVED, {}),
    ("L is too small", "p1", "lbb", PUBLISHED | {"lipschitz": 0.1}, PUBLISHED | {"lipschitz": 4}),
    ("L is far too large", "p1", "lbb", PUBLISHED | {"lipschitz": 1e4}, PUBLISHED),
    ("L is far too large", "himmelblau", "lbb", {"polish": False, "max_evaluations": 4000}, {}),
    ("The step is too long", "himmelblau", "projection", SHORT | {"step": 0.05}, {"step": 0.01}),
    ("The step is too long", "line", "projection", {"step": 1.5}, {"step": 0.9}),
    ("The step is too long", "rotation", "extragradient", SHORT | {"step": 1.5}, {"step": 0.7}),
    ("The step is too short", "himmelblau", "projection", SHORT | {"step": 1e-6}, {}),
    ("The points circle", "rotation", "projection", SHORT, {"solver": "extragradient"}),
]
cases = pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case[0]} on {case[1]}")


@cache
def posed(name):
    problem = vipcore.Problem(**OWN[name]) if name in OWN else vipcore.load(name)
    return problem, vipcore.solve(problem, "multistart").solutions


def diagnosed(name, **keywords):
    problem, known = posed(name)
    result = vipcore.solve(problem, **keywords)
    return result, {each.title: each for each in diagnoses_of(result, known)}


def merit_of(result):
    return len(result.solutions), -result.evaluations


@cases
def test_it_fires_and_the_remedy_finds_more_or_costs_less(case):
    title, name, solver, faulty, _ = case
    result, found = diagnosed(name, solver=solver, **faulty)
    remedied = drive(*found[title].remedied(result))
    assert remedied.solutions
    assert merit_of(remedied) > merit_of(result)


@cases
def test_it_keeps_quiet_on_a_sound_run(case):
    title, name, solver, _, sound = case
    assert title not in diagnosed(name, **{"solver": solver} | sound)[1]


@pytest.mark.parametrize(
    ("solver", "title"),
    [
        ("rjn", "It stopped at a stationary point"),
        ("newton", "It stopped at a stationary point"),
        ("jn", "The linearised problem gave no step"),
    ],
)
def test_a_dead_end_leads_to_a_start_that_works(solver, title):
    result, found = diagnosed("billups", solver=solver)
    assert list(found) == [title]
    remedied = drive(*found[title].remedied(result))
    assert remedied.solutions[0].x == pytest.approx([1 + 1.01**0.5])
    assert not diagnoses_of(remedied, posed("billups")[1])


def test_a_loose_tolerance_is_not_taken_for_a_stationary_point():
    result, found = diagnosed("waves", solver="rjn", eps_2=0.01)
    assert "stationary" not in result.message
    assert list(found) == ["The tolerance stopped it too soon"]


@pytest.mark.parametrize("solver", SOLVERS)
@settings(max_examples=10)
@given(data=st.data())
def test_every_offered_remedy_improves_its_run(solver, data):
    problem, keywords = data.draw(any_options.posed(solver))
    result = vipcore.solve(problem, **keywords)
    for diagnosis in diagnoses_of(result, vipcore.solve(problem).solutions):
        remedied = drive(*diagnosis.remedied(result))
        assert remedied.solutions and merit_of(remedied) > merit_of(result)


def test_a_remedy_that_does_not_help_gives_way_to_one_that_does():
    problem, known = posed("line")
    result = vipcore.solve(problem, "projection", step=1.5)
    remedies = [Diagnosis("Long", "", f"{step}", {"step": step}) for step in (2, -1, 0.4, 0.5)]
    assert not diagnose(result, [lambda *_: remedies[:2]], known)
    assert not diagnose(result, [lambda *_: remedies], known, should_stop=lambda: True)
    (offered,) = diagnose(result, [lambda *_: remedies], known)
    assert offered.remedy == "0.4" and offered.gain.startswith("That finds 1 solution in")


def test_a_stall_with_no_known_solution_leads_to_a_proof():
    result = vipcore.solve(vipcore.Problem(["x^2 + 1"], start=[1]), "newton")
    (diagnosis,) = diagnoses_of(result)
    assert drive(*diagnosis.remedied(result)).status == "no_solution"


def test_the_evidence_holds_the_distance_between_the_solutions():
    # The two solutions nearest each other are (0, 1/15, 0, 1/15) and (1/90, 2/45, 1/90, 2/45).
    apart = (2 * (1 / 90) ** 2 + 2 * (1 / 15 - 2 / 45) ** 2) ** 0.5
    diagnosis = diagnosed("p3", solver="hea")[1]["A hump covered another solution"]
    assert f"only {apart:.3g} from" in diagnosis.evidence
    assert diagnosis.keywords["rho_h"] < apart


def test_a_run_that_is_merely_cut_short_is_not_blamed_on_its_step():
    assert not diagnosed("rotation", solver="extragradient", max_iterations=30)[1]
    assert not diagnosed("himmelblau", solver="hea", max_solutions=2)[1]


def test_the_remedy_is_not_overruled_by_the_saved_options():
    problem = vipcore.load("p1").changed(run={"solver": "lbb", "lipschitz": 0.1})
    result = vipcore.solve(problem, polish=False)
    assert diagnoses_of(result)[0].remedied(result)[1].solver.lipschitz is None


@given(st.floats(1e-20, 1e20))
def test_rounding_down_gives_a_number_one_would_type(value):
    rounded = round_down(value)
    assert value / 2.5 <= rounded <= value * (1 + 1e-9)
    assert f"{rounded:.3e}"[:5] in ("1.000", "2.000", "5.000")
