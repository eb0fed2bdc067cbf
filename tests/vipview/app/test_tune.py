"""The Tune page's pictures, and the page itself under choices from a stranger's link."""

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import vipcore
from vipcore.experiments.basins import Basins
from vipcore.settings import choose
from vipview import player
from vipview.app.tune import pins
from vipview.app.widgets import literal
from vipview.charts import sweeps
from vipview.editing import links
from vipview.editing.draft import Draft
from vipview.editing.edits import change_of, edit
from vipview.scenes.basins import StartGrid, map_scene
from vipview.scenes.landscapes import blank_scene
from vipview.scenes.overlay import overlay_scene
from vipview.stage import View, modes, plane_of, render


def test_overlaid_runs_share_a_clock_of_evaluations(example):
    problem = example("rotation")
    runs = [vipcore.solve(problem, s, max_iterations=20) for s in ("projection", "extragradient")]
    scene = overlay_scene(runs, ["A", "B"], vipcore.solve(problem))
    points = {layer.label: layer.data for layer in scene.layers}
    for k, frame in enumerate(scene.frames):
        for letter, run in zip("AB", runs, strict=True):
            paid = [step for step in run.steps if step.evaluations <= frame.evaluations]
            assert np.array_equal(points[letter][k], (paid or run.steps)[len(paid) - bool(paid)].x)


def test_local_and_global_runs_overlay_in_every_view(example):
    problem = example("p2")
    runs = [vipcore.solve(problem, s, max_evaluations=100) for s in ("rjn", "hea", "interval")]
    scene = overlay_scene(runs, ["A", "B", "C"], runs[2])
    assert {render(scene, View(mode)).frames for mode in modes(problem)} == {len(scene.frames)}


def test_a_click_gives_the_start_that_coloured_its_pixel(example):
    problem = example("waves")
    blank = blank_scene(problem, [])
    grid = StartGrid(problem, plane_of(blank), 10)
    basins = Basins(problem, choose(problem, {"solver": "newton"}), grid.starts)
    list(basins.fill())
    raster = map_scene(blank, grid, basins).raster
    start = grid.start_at([0.35, -0.85])  # in column 5 and row 2 of pixels 0.4 wide
    assert start == [0.2, -1.0]
    x, y = vipcore.solve(problem.changed(start=start), "newton").solutions[0].x
    assert raster.labels[raster.codes[2, 5]].startswith(f"to ({x:.3g}, {y:.3g})")
    assert grid.start_at([1.9, 1.9]) is None
    assert raster.codes[9, 9] == -1


def test_a_click_on_the_heat_map_names_the_cell_drawn_there(example):
    options = {"max_iterations": [1, 2, 3], "step": [0.1, 0.2]}
    sweep = vipcore.sweep(example("rotation"), options, seeds=1, workers=1, solver="projection")
    drawn = sweeps.sweep_figure(sweep, sweeps.COST, list(options)).data[0].z
    cell = sweeps.clicked_cell(sweep, (1, 2))
    assert drawn[1][2] == sweep.replay(*cell, 0).evaluations != drawn[0][0]
    assert sweeps.clicked_cell(sweep, (2, 1)) is None


def tune_script():
    from vipview.app import adapter
    from vipview.app.tune import page

    adapter.draw(page.show)


@pytest.fixture
def opened(monkeypatch):
    """Opens the page by a link. Only a browser can draw the player, so that is left out."""
    monkeypatch.setattr(player, "show", lambda *_, **__: None)
    monkeypatch.setattr(player, "chart", lambda *_, **__: None)

    def open_with(name, solver, choices, **options):
        draft = Draft.of_example(name, {"solver": solver, **options})
        draft.page("tune").update(choices)
        app = AppTest.from_function(tune_script, default_timeout=60)
        app.query_params.update(links.encode(draft))
        assert not app.run().exception
        return app

    return open_with


@pytest.mark.parametrize(
    "choices",
    [
        {"part": ["Sweep"], "pins": 7, "layout": {}},
        {"pins": [None, {"run": {}, "start": ["x"]}, {"run": {"solver": 3}, "start": [1e999]}]},
        {"pins": [{"run": {"solver": "rjn", "rho": [[]]}, "start": [1, 2, 3]}] * 99},
        {"part": "Sweep", "sweep.rjn": {"first": "p", "values": {"p": "3 " * 99}, "seeds": 1e9}},
        {"part": "Sweep", "sweep.rjn": {"first": "rho", "values": {"rho": "-1"}}, "cell": [9, {}]},
        {"part": "Step size", "tune.step_size.solution": 3, "tune.step_size.against": "z"},
        {"part": "Solution diagram", "range.a": "1, nan", "parameter": 4, "variable": "z"},
    ],
)
def test_odd_choices_in_a_link_give_way_or_are_named(opened, choices):
    app = opened("rotation", "rjn", choices)
    texts = " ".join(text.value for text in app.markdown)
    assert app.error or ":red[option rho" in texts or "1 solution" in texts


@pytest.mark.parametrize("swept", ["delta_min", "delta_max"])
def test_the_suggested_values_of_a_sweep_suit_the_other_options(opened, swept):
    form = {"part": "Sweep", "sweep.rjn": {"first": swept}}
    sweep = (
        opened("waves", "rjn", form, delta_min=0.1, delta_max=0.5)
        .session_state.visitor.memory["tune.work"]
        .sweep
    )
    assert len(sweep.options[swept]) == 4
    assert not sweep.refused


def test_a_link_does_not_start_a_heavy_sweep(opened):
    values = dict.fromkeys(("rho_h", "rho_t"), "1 2 3 4 5 6 7 8 9 10 11 12")
    form = {"first": "rho_h", "second": "rho_t", "values": values, "seeds": 30}
    app = opened("p1", "hea", {"part": "Sweep", "sweep.hea": form})
    assert "Run the sweep" in [button.label for button in app.button]
    assert np.isnan(app.session_state.visitor.memory["tune.work"].sweep.solutions).all()


def test_a_pin_that_does_not_suit_the_problem_says_why_beside_the_others(opened):
    app = opened(
        "disk", "rjn", {"pins": [{"run": {"solver": "lbb", "merit": "d-gap"}, "start": []}]}
    )
    texts = " ".join(text.value for text in app.markdown)
    assert literal("no Lipschitz constant for the D-gap") in texts
    assert "1 solution" in texts


def after(app, *sent):
    """The page's words once these edits have been applied."""
    for each in sent:
        app.session_state.visitor.change(change_of(each))
    assert not app.run().exception
    shown = (text.value for text in (*app.markdown, *app.caption, *app.info))
    return " ".join([*shown, *app.session_state.visitor.work.said])


def pinned(app):
    return app.session_state.visitor.work.draft.pages["tune"]["pins"]


def steps(count):
    run = {"solver": "extragradient", "merit": "regularized-gap", "seed": 0, "max_iterations": 3}
    return [{"run": run | {"step": k / 8}, "start": [0.5, 0.5]} for k in range(1, count + 1)]


@pytest.mark.parametrize("count", [4, pins.MOST])
def test_the_sidebar_s_run_plays_beside_any_number_of_pins(opened, count):
    assert "(in the sidebar)" in after(opened("rotation", "newton", {"pins": steps(count)}))


def test_no_pin_makes_way_for_another(opened):
    *full, more = steps(pins.MOST + 1)
    app = opened("rotation", "newton", {"pins": full[:4]})
    app.session_state.visitor.change(lambda _: pins.compare(*pins._pins_in(full[4:6])))
    assert pinned(app) == full[:6]
    assert "Unpin a run first" in after(app, edit("pin", pin=full[6]), edit("pin", pin=more))
    assert pinned(app) == full


def test_a_repeated_click_pins_and_unpins_once(opened):
    first, second = steps(2)
    app = opened("rotation", "newton", {"pins": [first]})
    after(app, *[edit("pin", pin=second)] * 2, *[edit("unpin", pin=first)] * 2)
    assert pinned(app) == [second]


def test_pins_follow_to_another_example_and_undo_gives_back_their_starts(opened):
    app = opened("rotation", "newton", {"pins": steps(2)})
    assert "came along" in after(app, edit("example", value="disk"))
    assert pinned(app) == [pin | {"start": []} for pin in steps(2)]
    after(app, edit("undo"))
    assert pinned(app) == steps(2)


@pytest.mark.parametrize(
    "adopting",
    [
        edit("adopt", solver="extragradient", values={"step": 0.1}),
        edit("option", solver="extragradient", name="step", value="0.1"),
    ],
)
def test_a_sweep_outlives_the_adoption_of_a_value(opened, adopting):
    app = opened("rotation", "extragradient", {"part": "Sweep"}, step=0.5, max_iterations=5)
    visitor = app.session_state.visitor
    sweep = visitor.memory["tune.work"].sweep
    after(app, adopting)
    assert visitor.work.draft.solver_options["step"] == 0.1
    assert visitor.memory["tune.work"].sweep is sweep
    after(app, edit("option", solver="extragradient", name="max_iterations", value="6"))
    assert visitor.memory["tune.work"].sweep is not sweep


def test_a_degenerate_solution_has_a_reason_in_place_of_the_eigenvalues(opened):
    app = opened("rotation", "projection", {"part": "Step size"})
    assert "degenerate" in after(
        app,
        edit("text", name="constraints", value="0 <= x, y <= 1"),
        edit("text", name="F", value="x\ny"),
    )
