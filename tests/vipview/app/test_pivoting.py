from tests.vipview.app.test_pages import opened
from vipview.app.widgets import literal
from vipview.editing.draft import Draft
from vipview.editing.edits import change_of, edit


def test_the_card_names_the_class_and_a_drag_writes_q():
    draft = Draft.of_example("lcp", {"solver": "lemke"})
    app = opened("explore", draft, **{"explore.tab": "The problem"})
    witness = literal("no, as rows and columns 1, 2 have the determinant −5")
    assert any(witness in each.value for each in app.markdown)
    move = {"name": "q", "gesture": 1, "held": False, "extent": [[-4, -4], [4, 4]]}
    move |= {"grabbed": [-3, -2], "point": [-2.02, 1.49]}
    visitor = app.session_state.visitor
    visitor.change(change_of(edit("drag", key="explore", value=move)))
    assert not app.run().exception
    assert visitor.work.draft.spec().parameters["q"] == (-2, 1.5)
