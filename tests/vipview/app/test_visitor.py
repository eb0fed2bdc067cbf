"""The server's end of the stream: order, repeats, the tab's copy, and what edits leave alone."""

import io
import json
from base64 import b64encode

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vipview.app import builder, shell  # noqa: F401 (they register the kinds of edit)
from vipview.app.visitor import Visitor
from vipview.editing import links
from vipview.editing.draft import Draft
from vipview.editing.edits import change_of, edit


def visitor_of(draft):
    return Visitor(links.encode(draft))


def done(visitor, *made):
    for each in made:
        visitor.change(change_of(each))
    return visitor.work.draft


def send(visitor, serial, made, **more):
    numbered = [{**each, "number": number} for number, each in enumerate(made, 1)]
    visitor.receive({"token": visitor.token, "serial": serial, "edits": numbered, **more})


def typed(name, value):
    return edit("text", name=name, value=value)


def rule(text):
    return edit("text option", solver="typed", name="rule", value=text)


EDITS = st.lists(
    st.sampled_from(
        [
            *(typed("F", text) for text in ("x\ny", "x - a\ny", "x +")),
            *(edit(name) for name in ("undo", "redo")),
            *(edit("example", value=name, entry=name) for name in ("fold", "disk")),
            edit("parameter", name="a", value="3"),
            edit("keep", name="note", value=[1, "two"]),
        ]
    ),
    min_size=1,
    max_size=8,
)


def state(work):
    drafts = [*work.history.past, *work.history.future, *work.yours]
    return work.draft.as_data(), [each.draft().as_data() for each in drafts], work.kept


@given(EDITS, st.lists(st.integers(1, 8), max_size=6))
def test_messages_may_be_lost_late_or_doubled(made, arrivals):
    hurried, patient = Visitor({"example": "fold"}), Visitor({"example": "fold"})
    for serial in [*arrivals, 9]:
        send(hurried, serial, made[:serial])
    done(patient, *made)
    assert state(hurried.work) == state(patient.work)


@given(EDITS, st.integers(0, 8))
def test_a_new_session_goes_on_from_the_copy_that_was_sent_in_pieces(made, cut):
    old, new, patient = Visitor({"example": "fold"}), Visitor({}), Visitor({"example": "fold"})
    copy = old.receipt()["work"]
    for serial in range(1, min(cut, len(made)) + 1):
        send(old, serial, made[:serial], copy=copy["number"])
        fresh = old.receipt()["work"]
        assert not fresh["pieces"].keys() & copy["pieces"].keys()
        pieces = (copy["pieces"] | fresh["pieces"]).items()
        copy = fresh | {"pieces": {name: text for name, text in pieces if name in fresh["index"]}}
    send(new, 1, made, copy=copy["number"], work=json.loads(json.dumps(copy)))
    done(patient, *made)
    assert state(new.work) == state(patient.work)


def test_edits_wait_behind_a_press_and_its_file_is_kept_until_it_has_arrived():
    visitor, made = Visitor({}), [typed("name", "a"), edit("press", key="Save"), typed("name", "b")]
    send(visitor, 1, made)
    drawing = visitor.drawing()
    assert drawing.draft.text["name"] == "a"
    assert visitor.answer(drawing.press, "a.toml", b"F") and not visitor.answer(drawing.press)
    send(visitor, 2, made)
    assert (visitor.work.draft.text["name"], visitor.receipt()["file"]["name"]) == ("b", "a.toml")
    send(visitor, 3, [])
    assert visitor.receipt()["file"] is None


def test_a_parameter_held_through_an_empty_set_is_one_step_of_undo():
    draft = Draft()
    draft.text |= {"F": "x", "constraints": "a <= x <= 1", "parameters": "a = 0"}
    visitor = visitor_of(draft)
    for serial in range(1, 6):
        send(visitor, serial, [], held=edit("parameter", name="a", value=str(serial)))
        assert visitor.drawing().draft.text["parameters"] == f"a = {serial}"
    send(visitor, 6, [edit("parameter", name="a", value="0.5")])
    assert done(visitor, edit("undo")).text == draft.text
    assert not visitor.work.history.can_undo


JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=4,
)
KINDS = "text option parameter range drag file example solver merit preset address keep other"


@given(st.sampled_from(KINDS.split()), JUNK, JUNK, JUNK)
def test_an_edit_or_a_copy_of_any_shape_leaves_a_draft(kind, name, value, copy):
    visitor = Visitor({"example": "fold"})
    made = edit(kind, name=name, value=value, query=value, key="", solver="rjn")
    send(visitor, 1, [made], work=copy, held=made)
    assert visitor.drawing().draft.text["F"]
    assert "could not be read" in visitor.work.said[0]
    assert not any("fault of the app" in message for message in visitor.work.said)
    json.dumps(visitor.receipt(), allow_nan=False)


def test_back_returns_to_a_problem_as_it_was_left():
    visitor = Visitor({})
    first = visitor.work.entry
    done(visitor, typed("F", "x\ny"), edit("example", value="disk", entry="second"))
    done(visitor, typed("start", "0.1, 0.2"))
    assert done(visitor, edit("address", query={}, entry=first)).text["F"] == "x\ny"
    assert done(visitor, edit("address", query={}, entry="second")).text["start"] == "0.1, 0.2"


@pytest.mark.parametrize("solver", ["typed", "newton"])
def test_a_rule_with_a_typo_outlives_the_opening_of_an_example(solver):
    visitor, typo = Visitor({}), "x = P(x - t F(x)"
    done(visitor, edit("solver", value="typed"), rule(typo), edit("solver", value=solver))
    draft = done(visitor, edit("example", value="disk"))
    assert (draft.solver, draft.options["typed"]["rule"]) == (solver, typo)


def test_a_number_in_a_new_rule_wins_over_its_old_slider():
    visitor, slid = Visitor({}), edit("option", solver="typed", name="t", value="0.7")
    done(visitor, edit("solver", value="typed"), rule("x = P(x - t F(x))"), slid)
    assert done(visitor, rule("x = P(x - 2 t F(x))")).solver_options["t"] == 0.7
    for text in ("t = 0.1\nx = P(x - t F(x))", "t = 0.1\ny = P(x - t F(x))\nx = P(x - t F(y))"):
        assert "t" not in done(visitor, slid, rule(text + "("), rule(text)).solver_options
        assert "0.7" in visitor.work.said.pop()


@pytest.mark.parametrize("query", [{}, {"example": "fold"}])
def test_an_examples_start_and_name_go_with_its_f_and_the_visitors_own_stay(query):
    text = done(Visitor(query), typed("F", "x\ny")).text
    assert (text["start"], text["name"], text["description"]) == ("", "", "")
    own = typed("start", "0.25, 0"), typed("name", "Mine"), typed("F", "x\ny")
    text = done(Visitor(query), *own).text
    assert (text["start"], text["name"]) == ("0.25, 0", "Mine")


def test_a_second_file_of_arrays_leaves_nothing_of_the_first_but_what_was_retyped():
    def upload(**arrays):
        np.savez(data := io.BytesIO(), **arrays)
        value = {"name": "lcp.npz", "base64": b64encode(data.getvalue()).decode()}
        return edit("matrix file", name="M", names=[*"MqAb"], value=value)

    visitor, retyped = Visitor({}), edit("keep", name="builder.b", value="7")
    done(visitor, upload(M=[[1]], q=[2], A=[[3]], b=[4]), retyped, upload(M=[[5]], q=[6]))
    assert [visitor.work.kept[f"builder.{name}"] for name in "MqAb"] == ["5", "6", "", "7"]
