"""A stranger's lesson is data: whatever it holds, it is read or refused, and never run."""

import copy
import tomllib
import zlib
from base64 import urlsafe_b64encode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vipcore import InputError
from vipview.lessons import sharing
from vipview.lessons.files import FOLDER, lesson_of
from vipview.lessons.screen import Visit, screen_of, stager
from vipview.lessons.staging import remembering
from vipview.stage import View, render

WHOLE = tomllib.loads("""
title = "T"
idea = "I"
[[steps]]
title = "A run"
text = "It ends at 0."
question = "Which step?"
clock = "frames"
sliders = { step = [0.1, 1] }
checks = [{ says = "at 0", measure = "x", step = -1, picture = 1, equals = 0 }]
[steps.exercise]
ask = "choice"
measure = "steps"
below = 50
numbers = { a = [1, 2] }
choices = [{ says = "A", set = { step = 0.5 }, why = "W" }, { says = "B", set = { step = 9 } }]
[[steps.pictures]]
problem = { F = ["a x"], start = [1], parameters = { a = 1 } }
run = { solver = "projection", step = 0.5, max_iterations = 9 }
frame = 1
answered = { view = "flat", layers = ["solutions"] }
[[steps]]
title = "A still"
question = "Where?"
exercise = { ask = "point", within = 0.1, measure = "projection", at = [0, 0], hint = "H" }
[[steps.pictures]]
example = "disk"
merit = "d-gap"
options = { a = 0.5 }
axes = [1, 2]
through = [0, 0]
point = [0, 1]
corners = [[-1, -1], [1, 1]]
modifications = [{ at = [0, 0], rho_t = 0.5 }]
""")
WORDS = [
    "",
    "x",
    "point",
    "number",
    "setting",
    "value",
    "count",
    "hea",
    "{{a}}",
    "__import__('os')",
]
SCALARS = st.sampled_from([*WORDS, True, 0, 1, 2, -1, -7, 0.5, 10**9, 10**30, 1e-300, 1e99])
VALUES = st.recursive(
    SCALARS,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["a", "at", "step", "says", "solver", "F"]), inner, max_size=2
        )
    ),
    max_leaves=4,
)


def places(value, path=()):
    items = value.items() if isinstance(value, dict) else enumerate(value)
    for key, item in items:
        yield (*path, key)
        if isinstance(item, dict | list):
            yield from places(item, (*path, key))


def show_all(table, staged=stager(remembering())):  # noqa: B008
    for step in lesson_of(sharing.from_file(sharing.as_file(table))).steps:
        for visit in (Visit(), Visit(attempt=1), Visit(attempt="0, 0"), Visit(is_shown=True)):
            pictures = screen_of(step, visit, staged).pictures
        for each in pictures:
            seen = each.scenario.seen()
            render(each.scene(), View(seen.mode, seen.axes, seen.through, 9))
            each.first_frame()
        for check in step.checks:
            check.fault(pictures)


def test_the_lesson_that_is_fuzzed_is_sound():
    assert not any(step.fault for step in lesson_of(WHOLE).steps)
    show_all(WHOLE)


@settings(max_examples=400)
@given(st.sampled_from(list(places(WHOLE))), st.none() | VALUES)
def test_any_value_in_any_place_is_shown_or_refused(path, value):
    table = parent = copy.deepcopy(WHOLE)
    for key in path[:-1]:
        parent = parent[key]
    if value is None:
        del parent[path[-1]]
    else:
        parent[path[-1]] = value
    if len(path) > 2:
        table["steps"] = [table["steps"][path[1]]]
    try:
        show_all(table)
    except InputError as error:
        assert error.cause


@given(st.binary(max_size=60), st.integers(0, 900))
def test_damaged_bytes_are_read_or_refused(noise, place):
    content = sharing.as_file(WHOLE).encode()
    try:
        assert sharing.from_file(content[:place] + noise + content[place + 3 :])["steps"]
    except InputError as error:
        assert error.cause


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.toml")), ids=lambda path: path.stem)
def test_a_lesson_comes_back_from_its_file_and_its_link(path):
    table = sharing.from_file(path.read_bytes())
    assert sharing.from_file(sharing.as_file(table)) == table
    assert sharing.from_link(sharing.as_link(table)) == table


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('F = ["x"]', "a problem's file and no lesson"),
        ('title = "T"\n[[steps]]\ntitle = 1979-05-27', "and not 1979-05-27"),
        ('title = "T"\n[[steps]]\ntitle = nan', "and not nan"),
        ('title = "T"\n' + '[[steps]]\ntitle = "S"\n' * 201, "room for 200 steps"),
        ("#" * 10**7, "longer than 200 kB"),
    ],
    ids=range(5),
)
def test_a_link_is_held_to_the_limits_of_a_file(content, message):
    link = sharing.PREFIX + urlsafe_b64encode(zlib.compress(content.encode())).decode()
    for read, source in ((sharing.from_file, content), (sharing.from_link, link)):
        with pytest.raises(InputError, match=message):
            read(source)


def test_a_link_that_is_cut_short_says_so():
    with pytest.raises(InputError, match="cut short"):
        sharing.from_link(sharing.as_link(WHOLE)[:-20])
