import json
import zlib
from base64 import urlsafe_b64encode
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vipcore import InputError, Problem
from vipcore.files import example_names, example_spec, read_spec, write_spec
from vipview.editing import links
from vipview.editing.draft import Draft

# A link of version 1. It must open in every later release.
VERSION_1 = (
    "eNpVjkEOwiAQRa9CZqmtaTUmprFbD-DazcSODbEFApNK03B3B1a6AeblzedvwBQZug1u0MGq9gp38WHqWF4rVPC0"
    "JrBHbTiIUbfq2quYj1a0Mq1lEtXgTOLcLSNra4Q49MKYfN5F1atGYGD08iU0h0slIAmx00JekHTxOHocNBnOKtEA"
    "3akC63JiyEX_HQGByUHXHI7nJFkUcXZT7uF_e4xUlhdNn3y_tZFgeE3IkFL6AlwLUes"
)


def query(data):
    data = data if isinstance(data, bytes) else json.dumps(data).encode()
    return {"v": "1", "s": urlsafe_b64encode(zlib.compress(data)).decode()}


def test_a_link_of_version_1_opens_whole():
    draft = links.decode({"v": "1", "s": VERSION_1})
    problem = Problem.from_spec(draft.spec())
    assert (problem.spec.F, problem.spec.start) == (("y + a*x", "-x + a*y"), (0.8, 0))
    run = draft.settings(problem)
    assert (run.solver.name, run.solver.step, run.seed) == ("extragradient", 0.25, 3)


@pytest.mark.parametrize("name", example_names())
def test_every_example_goes_through_the_editor_and_a_link(name):
    draft = Draft.of_example(name)
    draft.text["start"] += " "
    opened = links.decode(links.encode(draft))
    assert (opened.text, opened.options) == (
        draft.text,
        {k: v for k, v in draft.options.items() if v},
    )
    spec, original = opened.spec(), example_spec(name)
    for key in ("F", "constraints", "define", "start", "parameters", "window", "source"):
        assert getattr(spec, key) == getattr(original, key)


def test_a_faulty_draft_survives_too():
    draft = Draft()
    draft.text["F"] = "sin(x ≤"
    assert links.decode(links.encode(draft)).text == draft.text


def test_a_problem_too_large_has_no_link():
    draft = Draft()
    draft.text["F"] = " + ".join(f"{c}*x" for c in np.random.default_rng(0).random(2000))
    assert links.encode(draft) is None


def test_a_saved_file_keeps_the_options_of_every_solver():
    draft = Draft.of_example("waves", {"solver": "jn", "max_iterations": "7"})
    draft.adopt({"solver": "rjn", "merit": "d-gap", "G": "2 1; 1 2", "seed": "5"})
    problem = Problem.from_spec(draft.spec())
    opened = Draft.of_spec(
        read_spec(write_spec(problem.changed(run=draft.run_table(problem)).spec))
    )
    for solver in ("rjn", "jn", "hea"):
        assert opened.settings(problem, solver) == draft.settings(problem, solver)
    assert opened.solver == "rjn"


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        (query(b" " * 20_000_000), "longer than 200 kB"),
        (query(b"[" * 100_000), "damaged"),
        ({"v": "1", "s": VERSION_1[:-30]}, "cut short"),
        ({"v": "2", "s": VERSION_1}, "later VIP Explorer"),
        (query({"solver": "rjn", "base": "../../pyproject"}), "no file or example"),
    ],
    ids=["inflates", "nested", "cut", "later", "path"],
)
def test_an_unusable_link_is_refused(link, cause):
    with pytest.raises(InputError, match=cause):
        links.decode(link)


def test_limits_apply_to_links():
    state = {"solver": "rjn", "text": {"F": "x"}, "options": {"rjn": {"max_seconds": 1e9}}}
    draft = links.decode(query(state))
    with pytest.raises(InputError, match="outside its range"):
        draft.settings(Problem.from_spec(draft.spec()))


KEYS = st.sampled_from(
    [
        "text",
        "F",
        "start",
        "window",
        "options",
        "rjn",
        "merit",
        "G",
        "seed",
        "pages",
        "example",
        "base",
    ]
)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text("x1=,", max_size=4),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS, inner, max_size=2),
    max_leaves=4,
)


@settings(max_examples=200)
@given(
    st.dictionaries(KEYS, JSON, max_size=2),
    st.dictionaries(KEYS, JSON, max_size=1),
    st.text(max_size=20),
)
def test_any_link_is_opened_or_refused(state, options, noise):
    sound = {"solver": "rjn", "text": {"F": "x"}, "options": {"rjn": options}}
    for link in (query(sound | state), {"v": "1", "s": noise}):
        with suppress(InputError):
            draft = links.decode(link)
            assert draft.settings(Problem.from_spec(draft.spec())).solver.name == "rjn"
