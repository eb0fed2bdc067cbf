"""The two starting points of a solver, and what is offered when a choice cannot run."""

import pytest

from vipcore import Problem
from vipcore.files import read_spec, write_spec
from vipcore.solvers import SOLVERS
from vipview.editing import links, watching
from vipview.editing.draft import Draft


def fitted(draft, **text):
    draft.text |= text
    problem = Problem.from_spec(draft.spec())
    watching.refit(draft, problem)
    return problem


def picked(solver, example="fold"):
    draft = Draft.of_example(example)
    watching.pick(draft, solver)
    return draft, fitted(draft)


@pytest.mark.parametrize("solver", SOLVERS)
def test_picking_a_solver_gives_its_options_for_watching_and_they_travel(solver):
    draft, problem = picked(solver, "p1" if solver == "lemke" else "fold")
    assert draft.solver_options == SOLVERS[solver].for_watching(problem)
    assert watching.starting_point(draft) == watching.WATCHING
    linked = links.decode(links.encode(draft))
    assert watching.starting_point(linked) == watching.WATCHING
    saved = Draft.of_spec(read_spec(write_spec(problem.changed(run=draft.run_table(problem)).spec)))
    assert saved.settings(problem) == linked.settings(problem) == draft.settings(problem)
    watching.publish(draft)
    assert draft.settings(problem).solver == SOLVERS[solver]()


def test_a_link_that_names_no_options_means_the_published_ones():
    draft = links.decode(links.encode(Draft.of_example("fold", {"solver": "rjn"})))
    assert draft.settings(fitted(draft, constraints="0 <= x, y <= 9")).solver == SOLVERS["rjn"]()
    assert watching.starting_point(draft) == watching.PUBLISHED


def test_the_options_follow_the_problem_but_for_those_that_were_changed():
    draft, small = picked("rjn")
    draft.solver_options["delta_min"] = 0.0123
    assert watching.starting_point(draft) is None
    large = fitted(draft, constraints="-500 <= x, y <= 500")
    wanted = SOLVERS["rjn"].for_watching(large)
    assert wanted["delta_max"] > 100 * SOLVERS["rjn"].for_watching(small)["delta_max"]
    assert draft.solver_options == wanted | {"delta_min": 0.0123}

    opened = Draft.of_example("himmelblau")
    watching.carry_over(draft, opened)
    wanted = SOLVERS["rjn"].for_watching(fitted(opened))
    assert opened.solver_options == wanted | {"delta_min": 0.0123}


def test_a_link_keeps_its_values_until_the_problem_changes(monkeypatch):
    draft, _ = picked("rjn")
    linked = links.decode(links.encode(draft))
    monkeypatch.setattr(SOLVERS["rjn"], "for_watching", lambda problem: {"sigma": 0.25})
    fitted(linked, start="0, 0", parameters="a = 0.3")
    assert linked.solver_options == draft.solver_options
    fitted(linked, F="x\ny")
    assert linked.solver_options == {"sigma": 0.25}


def test_picking_a_solver_again_keeps_the_visitors_own_options():
    draft = Draft.of_example("fold", {"solver": "rjn", "sigma": 0.3})
    for solver in ("hea", "rjn"):
        watching.pick(draft, solver)
        fitted(draft)
    assert draft.solver_options == {"sigma": 0.3}


def test_one_examples_own_options_do_not_follow_to_the_next():
    opened = Draft.of_example("fold")
    watching.carry_over(Draft.of_example("waves", {"solver": "hea", "population": 7}), opened)
    assert opened.solver_options == {"population": 7}


@pytest.mark.parametrize(
    ("example", "run", "words"),
    [
        ("fold", {"solver": "rjn", "merit": "kkt", "sigma": 0.3}, "Use the regularized gap"),
        ("fold", {"solver": "rjn", "sigma": 0.3, "beta": 7}, "Reset beta"),
        ("fold", {"solver": "rjn", "sigma": 7, "beta": 7}, "Reset the options"),
        ("harker", {"solver": "rjn"}, "(newton)"),
        ("harker", {"solver": "ea"}, "(hea)"),
    ],
)
def test_the_nearest_choice_that_runs_is_offered(example, run, words):
    draft = Draft.of_example(example, run)
    problem = fitted(draft)
    offer = watching.nearest(draft, problem)
    assert words in offer.words
    watching.accept(draft, offer)
    fitted(draft)
    assert watching.nearest(draft, problem) is None
    assert draft.settings(problem).solver.name == offer.solver
    assert (draft.solver_options.get("sigma") == 0.3) == (run.get("sigma") == 0.3)


def test_options_of_an_example_that_was_typed_over_are_not_taken_for_the_visitors_own():
    draft = Draft.of_example("waves")
    assert draft.options["hea"]
    problem = fitted(draft, name="", F="x - 30\ny - 40", constraints="0 <= x, y <= 100")
    watching.pick(draft, "hea")
    watching.refit(draft, problem)
    assert watching.starting_point(draft) == watching.WATCHING
    assert draft.solver_options == SOLVERS["hea"].for_watching(problem)
