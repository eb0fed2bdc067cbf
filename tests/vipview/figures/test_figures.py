"""The files are read back, with pypdf and as XML."""

import csv
import io
import re
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from pypdf import PdfReader

import vipcore
import vipview
from vipcore.experiments.branches import Diagram
from vipcore.merits.tunneling import Tunneling
from vipcore.solvers import SOLVERS
from vipview.charts.diagrams import diagram_figure
from vipview.charts.runs import curves
from vipview.charts.sweeps import COST, sweep_figure
from vipview.cli import main
from vipview.figures import Still, chart_file, picture_file
from vipview.figures.lettering import lettered
from vipview.scenes import scene_of
from vipview.stage import View, modes, render
from vipview.theme import LANDSCAPE, STYLES, VALUES

SVG = "{http://www.w3.org/2000/svg}"
HOSTILE = ["$\\frac{a$ & <b>x</b>", "_$x^2$ \x00 100%", "=1+1", "漢字"]


@pytest.fixture
def saved(tmp_path):
    def save(ending, *results, **options):
        vipview.save_figure(path := tmp_path / f"figure.{ending}", *results, **options)
        return path.read_bytes()

    return save


def texts_of(svg):
    """Also checks that it is all vectors, in readable type."""
    root = ElementTree.fromstring(svg)
    assert not list(root.iter(f"{SVG}image"))
    texts = list(root.iter(f"{SVG}text"))
    assert min(float(re.search(r"([\d.]+)px", each.get("style"))[1]) for each in texts) >= 7
    return ["".join(each.itertext()) for each in texts]


def rows_of(content):
    return list(csv.reader(io.StringIO(content.decode())))


@pytest.mark.parametrize("kind", ["picture", "convergence", "eigenvalues"])
@pytest.mark.parametrize("width", [8.5, 17])
def test_a_pdf_has_its_width_and_text_and_no_image(example, saved, kind, width):
    result = vipcore.solve(example("waves"), "extragradient")
    (page,) = PdfReader(io.BytesIO(saved("pdf", result, kind=kind, width=width))).pages
    assert float(page.mediabox.width) == pytest.approx(width / 2.54 * 72, abs=0.01)
    assert not page.images and b"\nBI" not in page.get_contents().get_data()
    fonts = page["/Resources"]["/Font"].values()
    assert {font.get_object()["/Subtype"] for font in fonts} == {"/Type0"}
    word = {"picture": "regularized gap", "convergence": "residual", "eigenvalues": "unit circle"}
    assert word[kind] in page.extract_text()


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_s_picture_has_its_legend(solver):
    problem = vipcore.Problem("2x - y - 1; x + y", "0 <= x, y <= 2")
    picture = render(scene_of(vipcore.solve(problem, solver, max_evaluations=200))).picture
    still = Still(picture, frame=len(picture.frames) // 2)
    texts = " ".join(texts_of(picture_file([still], "svg")))
    if not picture.drawing:
        assert all(lettered(marks.label) in texts for marks, _ in still.layers())
    assert len(rows_of(picture_file([still], "csv"))) > 2


@pytest.mark.parametrize("name", ["billups", "braess", "obstacle", "rock_paper_scissors"])
def test_every_flat_view_saves(example, saved, name):
    result = vipcore.solve(example(name), "newton")
    for mode in set(modes(result.problem)) - {"space"}:
        assert texts_of(saved("svg", result, view=mode))
        assert len(rows_of(saved("csv", result, view=mode))) > 2


def test_the_numbers_of_a_picture_are_the_run_and_its_merit_function(example, saved):
    result = vipcore.solve(example("himmelblau"), "jn")
    header, *rows = rows_of(saved("csv", result))
    assert header == ["layer", "mark", "x", "y", "value", "note"]
    path = np.array([row[2:4] for row in rows if row[0] == "path"], dtype=float)
    assert path == pytest.approx(np.array([step.x for step in result.steps]))
    grid = np.array([row[2:5] for row in rows if row[0] == result.merit.label], dtype=float)
    assert grid[:, 2] == pytest.approx(result.merit.over_x(grid[:, :2]), rel=1e-5)


def test_the_points_of_a_tilted_plane_are_given_in_the_variables(example, saved):
    rows = rows_of(saved("csv", vipcore.solve(example("braess")), view="flat"))
    (solution,) = (row[2:5] for row in rows if row[0] == "solution")
    assert np.array(solution, dtype=float) == pytest.approx([2, 2, 2])


def test_the_landscape_has_the_humps_and_tunnels_of_its_frame(example):
    scene = scene_of(vipcore.solve(example("himmelblau"), "hea", max_solutions=3))
    picture = render(scene, View(resolution=17)).picture
    (ticks, lifted), (_, plain) = (Still(picture, original=flag).landscape() for flag in (0, 1))
    points = np.stack(np.meshgrid(*ticks), axis=-1).reshape(-1, 2)
    logs = Tunneling(scene.modifications).log_fitness(points, plain.ravel())
    assert np.log(lifted).ravel()[np.isfinite(logs)] == pytest.approx(logs[np.isfinite(logs)])
    np.testing.assert_equal(Still(picture, frame=0).landscape()[1], plain)


def test_a_frame_has_the_names_on_its_marks_and_not_what_is_switched_off(example):
    picture = render(scene_of(vipcore.solve(example("himmelblau"), "rjn"))).picture
    texts = texts_of(picture_file([Still(picture, frame=1, hidden=["field −F"])], "svg"))
    assert "x now" in texts and "field −F" not in texts


@pytest.mark.parametrize("against", ["steps", "evaluations"])
def test_convergence_has_each_residual_and_its_slopes(example, saved, against):
    problem, rules = example("rotation"), ["popov", "extragradient"]
    runs = [vipcore.solve(problem, "typed", rule=rule, max_iterations=20) for rule in rules]
    options = {"kind": "convergence", "against": against, "slopes": [1, 0.5]}
    assert {"1/k", "1/√k", "popov rule"} <= {*texts_of(saved("svg", *runs, **options))}
    rows = rows_of(saved("csv", *runs, **options))[1:]
    curve = np.array([row[1:] for row in rows if row[0] == "extragradient rule"], dtype=float)
    assert curve[:, 0] == pytest.approx(np.arange(1, 21) * (1 if against == "steps" else 2))
    assert curve[-1, 1] == pytest.approx(
        np.linalg.norm(problem.evaluate(runs[1].steps[-1].x[None]))
    )
    (k0, r0), (k1, r1) = np.array([row[1:] for row in rows if row[0] == "1/k"], dtype=float)
    assert r1 / r0 == pytest.approx(k0 / k1)


def test_a_user_s_text_stays_text(example, saved):
    runs = [vipcore.solve(example("rotation"), "newton")] * 4
    options = {"kind": "convergence", "labels": HOSTILE}
    assert {text.replace("\x00", " ") for text in HOSTILE} <= {
        *texts_of(saved("svg", *runs, **options))
    }
    assert saved("pdf", *runs, **options).startswith(b"%PDF")
    assert b"'=1+1" in saved("csv", *runs, **options)


def test_the_other_charts_save(example):
    options = {"step": [0.5, 1.5], "max_iterations": [10, 300]}
    keywords = {"seeds": 1, "workers": 1, "solver": "extragradient"}
    for count in (1, 2):
        found = vipcore.sweep(example("rotation"), dict([*options.items()][:count]), **keywords)
        chart = sweep_figure(found, COST, ["τ", "most"][:count], (0,) * count)
        assert {"τ", "1.5"} <= {*texts_of(chart_file(chart, "svg"))}
        rows = rows_of(chart_file(chart, "csv"))
        assert (float(rows[-1][1]), float(rows[-1][-1])) == (1.5, found.evaluations.flat[-1])
    diagram = Diagram(vipcore.Problem("a (x - 1)", "0 <= x <= 2", parameters={"a": 1}), "a", -1, 1)
    list(diagram.fill())
    assert "continuum" in texts_of(chart_file(diagram_figure(diagram, 0, 0.5), "svg"))


@pytest.mark.parametrize(("name", "solver"), [("himmelblau", "hea"), ("kojshin", "rjn")])
def test_the_curves_beside_a_picture_save(example, name, solver):
    picture = render(scene_of(vipcore.solve(example(name), solver, max_evaluations=300))).picture
    chart, first = curves(picture), picture.charts[0]["series"][0]["values"]
    texts = " ".join(texts_of(chart_file(chart, "svg")))
    assert all(lettered(each["title"]).split()[0] in texts for each in picture.charts)
    rows = np.array([row[1:] for row in rows_of(chart_file(chart, "csv"))[1:]], dtype=float)
    np.testing.assert_equal(rows[: len(first), 1], first)


def test_a_network_has_its_flows_and_paths(example, saved):
    result = vipcore.solve(example("braess"))
    assert {"A", "4 (40)", "A N S B", "92"} <= {*texts_of(saved("svg", result))}
    assert ["A N S B", "2.0", "92.0"] in rows_of(saved("csv", result))


def test_the_colours_survive_greyscale():
    for stops in (LANDSCAPE["light"], VALUES["light"]):
        greys = matplotlib.colors.to_rgba_array(stops)[:, :3] @ [0.299, 0.587, 0.114]
        assert (np.diff(greys) < -0.03).all()
    assert len({STYLES[f"series-{i}"].symbol for i in range(8)}) == 8


def test_threads_and_the_user_s_own_settings_change_nothing(example):
    still = Still(render(scene_of(vipcore.solve(example("billups"), "newton"))).picture)
    alone = picture_file([still], "svg")
    with matplotlib.rc_context({"font.size": 3, "savefig.bbox": "tight"}):
        with ThreadPoolExecutor(2) as pool:
            assert set(pool.map(picture_file, [[still]] * 2, ["svg"] * 2)) == {alone}
        assert matplotlib.rcParams["font.size"] == 3


@pytest.mark.parametrize(
    ("ending", "options", "words"),
    [
        ("png", {}, "must end in"),
        ("pdf", {"kind": "convergance"}, "convergence"),
        ("pdf", {"width": 0}, "width"),
        ("pdf", {"width": "wide"}, "width"),
        ("pdf", {"view": "space"}, "flat"),
        ("pdf", {"labels": "A"}, "a name for each"),
        ("pdf", {"kind": "convergence", "slopes": [-1]}, "slopes"),
        ("pdf", {"kind": "eigenvalues"}, "no local method"),
        ("pdf/none.pdf", {}, "Cannot write"),
    ],
)
def test_a_mistake_is_named(example, saved, ending, options, words):
    with pytest.raises(vipcore.InputError, match=words):
        saved(ending, vipcore.solve(example("cut_cube")), **options)


def test_the_command_line_writes_a_figure(tmp_path, capsys):
    command = ["solve", "rotation", "--solver", "extragradient", "--figure"]
    options = ["--kind", "convergence", "--width", "12", "--against", "steps", "--slope", "2"]
    assert main([*command, str(tmp_path / "run.svg"), *options]) == 0
    assert {"step k", "1/k²"} <= {*texts_of((tmp_path / "run.svg").read_bytes())}
    assert main([*command, str(tmp_path / "run.gif")]) == 2
    assert "must end in" in capsys.readouterr().err
