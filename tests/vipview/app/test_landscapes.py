from streamlit.testing.v1 import AppTest

from vipview import player
from vipview.app.widgets import literal
from vipview.editing import links
from vipview.editing.draft import Draft
from vipview.editing.edits import change_of, edit


def landscapes_script():
    from vipview.app import adapter
    from vipview.app.landscapes import page

    adapter.draw(page.show)


def opened(monkeypatch, F, **choices):
    monkeypatch.setattr(player, "show", lambda *_, **__: None)
    draft = Draft.of_example("billups")
    draft.text |= {"F": F, "constraints": "0 <= x <= 3", "parameters": "a = 1", "start": ""}
    draft.page("landscapes").update(choices)
    app = AppTest.from_function(landscapes_script, default_timeout=120)
    app.query_params.update(links.encode(draft))
    assert not app.run().exception
    return app


def test_the_normal_map_says_that_it_takes_the_point_as_z(monkeypatch):
    app = opened(monkeypatch, "x + a", point=[0])
    assert literal("stands for z = -1, where the value is 0.") in app.caption[-1].value


def test_the_bench_keeps_its_marks_for_a_parameter_and_not_for_another_problem(monkeypatch):
    app = opened(monkeypatch, "x - a", half="Tunneling bench", placed=[["hump", [1]]])
    visitor = app.session_state.visitor
    for name, value, is_kept in [("parameters", "a = 2", True), ("F", "x^2 - a", False)]:
        visitor.change(change_of(edit("text", name=name, value=value)))
        assert not app.run().exception
        assert ("placed" in visitor.work.draft.pages["landscapes"]) == is_kept
