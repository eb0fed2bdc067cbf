"""`show`, `link` and the displays of problems and results, short of a browser."""

import json
import re
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest

import vipview
from vipcore import InputError, Problem, Solver, load, solve
from vipcore.driver import drive
from vipview.editing import links

SQUARE = Problem(["x - 0.5", "y"], ["-1 <= x, y <= 1"], name="<b>$1 & $2</b>")


def shown(*things, **options):
    """The player's data, and its pictures."""
    page = vipview.show(*things, **options).html
    data = json.loads(re.search(r'id="data">(.*?)</script>', page)[1])
    return data, [json.loads(panel["payload"]) for panel in data["panels"]]


def test_results_share_a_clock_and_are_told_apart():
    runs = [solve(SQUARE, "rjn", delta_max=size) for size in (0.1, 0.3)]
    data, pictures = shown(runs, view="surface")
    assert data["clock"] == "evaluations"
    assert [picture["title"].rpartition(", ")[2] for picture in pictures] == [
        "delta_max = 0.1",
        "delta_max = 0.3",
    ]
    assert {picture["mode"] for picture in pictures} == {"surface"}
    assert shown(runs[0], np.zeros((3, 2)))[0]["clock"] == "frames"
    assert shown(SQUARE)[1][0]["frames"] == []


@pytest.mark.parametrize(
    ("last", "frames", "words"),
    [
        ([0.5, 1e-9], 3, "1 solution, verified"),
        ([0.5, 0.01], 3, "No solution found"),
        ([1e300, -1e300], 3, "No solution found"),
        ([np.inf, 0], 2, "Point 2 is not finite"),
    ],
)
def test_iterates_are_played_and_their_end_is_verified(last, frames, words):
    iterates = [[-1, 1], [1.5, 0.3], last]
    assert len(shown(SQUARE, iterates)[1][0]["frames"]) == frames
    assert words in vipview.show(SQUARE, iterates).html


def test_iterates_of_one_variable_may_be_a_flat_list():
    assert len(shown(Problem("x - 1"), [3, 2, 1.5, 1])[1][0]["frames"]) == 4


@pytest.mark.parametrize(
    ("things", "options", "words"),
    [
        ((), {}, "from 1 to 4"),
        ((SQUARE,) * 5, {}, "from 1 to 4"),
        (([[0, 0]],), {}, "cannot begin with a list"),
        ((SQUARE, np.zeros((2, 5))), {}, r"2 numbers .* shape \(2, 5\)"),
        ((SQUARE, [[0, 0], [1]]), {}, "a row of 2 numbers"),
        ((SQUARE, "surface"), {}, "a row of 2 numbers"),
        ((SQUARE, [[np.nan, 0]]), {}, "not finite"),
        ((SQUARE,), {"view": "surfce"}, "Did you mean 'surface'"),
        ((SQUARE,), {"clock": "time"}, "clock"),
        ((SQUARE,), {"height": '1" onload="'}, "height"),
    ],
)
def test_show_names_what_is_wrong(things, options, words):
    with pytest.raises(InputError, match=words):
        vipview.show(*things, **options)


@pytest.mark.parametrize(
    ("problem", "settings"),
    [
        (
            lambda: Problem(lambda x: x**3 - x[::-1], "0 <= x <= 2", n=2),
            {"solver": "hea", "seed": 7, "population": 9, "max_evaluations": 200},
        ),
        (lambda: load("choi_star"), {"solver": "projection", "max_evaluations": 3}),
    ],
)
def test_a_link_repeats_the_run(problem, settings):
    result = solve(problem(), **settings)
    link = urlsplit(vipview.link(result, "http://localhost:9/vip/"))
    assert link[:3] == ("http", "localhost:9", "/vip/")
    draft = links.decode(dict(parse_qsl(link.query)))
    opened = Problem.from_spec(draft.spec())
    again = drive(opened, draft.settings(opened))
    assert [step.x.tolist() for step in again.steps] == [step.x.tolist() for step in result.steps]


def test_what_has_no_link_says_why():
    class Mine(Solver):
        name = "rjn"

        def steps(self, run):
            yield run.problem.start

    M = np.random.default_rng(0).normal(size=(30, 30))
    for subject, words in (
        (solve(SQUARE, Mine()), "your solver"),
        (Problem(lambda x: M @ x), "too large"),
        ("waves", "not str"),
    ):
        with pytest.raises(InputError, match=words):
            vipview.link(subject)


def test_problems_and_results_display_and_their_text_stays_text():
    assert "F_{1} = x - 0.5" in SQUARE._repr_latex_()
    result = solve(SQUARE, "interval")
    result.notices.append("<script>")
    cells = re.findall(r"<t[hd]>(.*?)</t", result._repr_html_())
    assert cells[:6] == ["x", "y", "residual", "status", "0.5", "0"] and cells[-1] == "proved"
    assert "<script>" not in result._repr_html_()
    assert "<b>" not in vipview.show(result)._repr_html_()


@pytest.mark.parametrize(("view", "has_image"), [("auto", True), ("space", False)])
def test_a_notebook_that_is_not_trusted_still_shows_something(view, has_image):
    shown = vipview.show(solve(Problem(["x", "y", "z - 1"]), "newton"), view=view)._repr_html_()
    # Jupyter takes frames and styles out of such a notebook.
    left = re.sub(r"<(iframe|style)\b.*?</\1>", "", shown, flags=re.DOTALL)
    assert "trust the notebook" in left
    assert ('src="data:image/svg+xml' in left) == has_image
