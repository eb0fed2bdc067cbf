"""Save and Open give a draft back whole."""

import pytest

import vipcore
from vipcore.errors import InputError
from vipview.editing import links, saving
from vipview.editing.draft import Draft


def saved(draft):
    try:
        problem = vipcore.Problem.from_spec(draft.spec())
    except InputError:
        problem = None
    return saving.file_of(draft, problem)


def mine(**text):
    options = {"rjn": {"delta_max": 0.5}, "hea": {"rho_t": 0.25}}
    draft = Draft(solver="rjn", seed=7, options=options, pages={"ranges": {"a": [-3.0, 9.0]}})
    draft.text |= {"F": "x - a\ny", "constraints": "x, y >= 0  # signs"}
    draft.text |= {"parameters": "# costs\na = 2  # in euros", **text}
    return draft


@pytest.mark.parametrize(
    "text",
    [
        {},
        {"F": "x - (a\ny"},
        {"parameters": "a = two\nb"},
        {"start": "1, oops"},
        {"window": "x = 3, 1"},
    ],
)
def test_a_file_holds_all_that_was_typed_with_any_mistake(text):
    draft = mine(**text)
    opened = saving.draft_of(saved(draft).encode(), "mine.toml")
    assert (opened.text, opened.pages, opened.seed) == (draft.text, draft.pages, 7)
    assert (opened.options["rjn"]["delta_max"], opened.options["hea"]) == (0.5, {"rho_t": 0.25})


def test_a_faulty_option_is_saved_as_typed_beside_the_others():
    draft = mine()
    draft.options["rjn"]["sigma"], draft.options["hea"]["rho_h"] = "much", -1
    opened = saving.draft_of(saved(draft).encode(), "mine.toml")
    assert (opened.options, opened.seed) == (draft.options, 7)


def test_the_files_own_value_wins_over_the_editors_text(tmp_path):
    (path := tmp_path / "mine.toml").write_text(saved(mine()).replace("a = 2.0", "a = 5.0"))
    assert vipcore.load(path).spec.parameters == {"a": 5.0}
    opened = saving.draft_of(path.read_bytes(), path.name)
    assert opened.text["parameters"] == "# costs\na = 5  # in euros"


def test_a_key_without_a_field_travels_in_files_and_links():
    draft = Draft.of_example("braess")
    picture = vipcore.load("braess").spec.picture
    assert picture
    for back in (saving.draft_of(saved(draft).encode(), ""), links.decode(links.encode(draft))):
        assert back.spec().picture == picture
