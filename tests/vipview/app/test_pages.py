"""Every page, without a browser, on awkward mathematics and on damaged links."""

import pytest
from streamlit.testing.v1 import AppTest

from tests.test_awkward_problems import AWKWARD
from vipcore.resources import ROOT
from vipview.app.widgets import literal
from vipview.editing import links
from vipview.editing.draft import Draft
from vipview.editing.edits import change_of, edit

EVERYTHING = {
    "merits": ["gap", "d-gap", "normal", "kkt"],
    "layers": ["creases", "streams", "curves", "definite"],
}
CASES = [
    "zero",
    "point",
    "curved point",
    "none",
    "continuum",
    "pole",
    "undefined",
    "overflow",
    "tiny x",
]


def opened(page, draft, **state):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.query_params.update(links.encode(draft))
    for key, value in state.items():
        app.session_state[key] = value
    app.switch_page(f"pages/{page}.py").run()
    assert not app.exception, app.exception[0].value
    return app


def typed(F, constraints, solver="newton", **pages):
    draft = Draft(solver=solver, pages=pages)
    draft.text |= {"F": F, "constraints": constraints}
    return draft


@pytest.mark.parametrize("case", CASES)
def test_every_page_copes(case):
    F, constraints, truth = AWKWARD[case]
    x = [0.0] * (F.count(";") + 1)
    explore = opened(
        "explore", typed(F, constraints, "multistart"), **{"explore.tab": "The problem"}
    )
    assert bool(explore.success) == bool(truth)
    bench = {"half": "Tunneling bench", "placed": [["hump-tunnel", x]]}
    for choices in (EVERYTHING | {"point": x}, bench):
        assert not opened("landscapes", typed(F, constraints, landscapes=choices)).error
    for part in ("Pinned runs", "Basins"):
        assert not opened("tune", typed(F, constraints, tune={"part": part})).error


@pytest.mark.parametrize("junk", [None, 1e400, [[]], {"a": [1]}, "x" * 50])
def test_junk_among_the_choices_of_a_link_gives_way(junk):
    names = [
        "half",
        "merits",
        "layers",
        "point",
        "placed",
        "sliders",
        "kind",
        "c",
        "known",
        "inside",
        "across",
    ]
    draft = Draft.of_example("p2", {"solver": "rjn"})
    draft.pages = {page: dict.fromkeys(names, junk) for page in ("explore", "landscapes", "view")}
    assert opened("explore", draft).success
    assert not opened("landscapes", draft).error
    draft.pages["landscapes"]["half"] = "Tunneling bench"
    assert not opened("landscapes", draft).error
    draft.options = {"rjn": dict.fromkeys(["merit", "G", "sigma", "subsolver"], junk)}
    assert opened("explore", draft).error


def test_a_start_left_from_another_problem_is_set_aside_and_kept():
    draft = typed("x - 1", "x >= 0")
    draft.text["start"] = "1, 2"
    app = opened("explore", draft)
    assert app.success
    assert app.session_state.visitor.work.draft.text["start"] == "1, 2"
    assert any("The start is not used" in caption.value for caption in app.caption)


def test_text_is_escaped_for_markdown():
    assert literal("*a* $b$ <c>") == r"\*a\* \$b\$ \<c\>"
    assert "://" not in literal("https://example.org").replace("\\", "")


@pytest.mark.parametrize("example", ["cournot", "kojshin", "braess"])
def test_what_an_example_supplied_does_not_block_a_new_problem(example):
    app = opened("explore", Draft.of_example(example, {"solver": "newton"}))
    for name, text in (("F", "u - 1\nv - 2"), ("constraints", "0 <= u, v <= 3")):
        app.session_state.visitor.change(change_of(edit("text", name=name, value=text)))
    assert app.run().success and not app.error
