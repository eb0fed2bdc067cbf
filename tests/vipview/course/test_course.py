"""The pages that need no server: what they hold, how large they are, and that text stays text."""

import gzip
import json
import re
from base64 import b64decode

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vipview.cli import main
from vipview.course.prose import prose
from vipview.course.site import write_site
from vipview.gallery.cards import read_groups
from vipview.lessons.files import FOLDER, read_folder

LESSONS = read_folder(FOLDER)[0]


def elements(nodes):
    for node in nodes:
        if not isinstance(node, str):
            yield node
            yield from elements(node[2])


def words(nodes):
    return "".join(node if isinstance(node, str) else words(node[2]) for node in nodes)


def recorded(path):
    packed = re.search(r'id="lesson">([^<]*)<', path.read_text(encoding="utf-8"))[1]
    return json.loads(gzip.decompress(b64decode(packed)))


def test_formulas_are_typeset_and_markup_stays_text():
    nodes = prose(r"**A** $\frac{x}{2} \le 1$ <img src=x> [b](javascript:c) `<i>` $\frac{$")
    tags = [tag for tag, _, _ in elements(nodes)]
    assert {"strong", "math", "mfrac", "code"} <= set(tags) and not {"img", "a", "i"} & set(tags)
    assert "≤" in words(nodes) and "<img src=x>" in words(nodes)


PIECES = [
    "$",
    "$$",
    "\\href{javascript:a}{b}",
    "\\style{color:red}",
    "\\text{<b>}",
    "[a](",
    "![a](b)",
]
PIECES += ["data:x", "https://example.org", ")", "<script>", "{", "}", "\n\n", "# ", "\\", "`", "x"]


@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join))
def test_no_text_becomes_a_script_a_style_or_a_request(text):
    for tag, attributes, _ in elements(prose(text)):
        assert re.fullmatch(r"m\w+|none|p|a|h\d|code|pre|br|em|strong", tag)
        assert not {"style", "src", "class"} & attributes.keys()
        assert "href" not in attributes or attributes["href"].startswith("https://")


def test_the_command_writes_a_lesson_with_each_sliders_values_judged(tmp_path, capsys):
    out = tmp_path / "a.html"
    assert main(["lesson", "projection", "--html", str(out)]) == 0
    last = recorded(out)["steps"][-1]
    steps, (states,) = last["sliders"][0]["values"], last["draws"]
    shrinks = [(1 - 0.3 * step) ** 2 + step**2 < 1 for step in steps]
    assert [state["verdicts"][0]["right"] for state in states] == shrinks
    assert not re.search(
        r'(src|href)="(?!data:)', out.read_text(encoding="utf-8").split("<script")[0]
    )
    assert main(["lesson", str(tmp_path / "none.toml")]) == 2
    assert "none.toml: It cannot be read" in capsys.readouterr().err


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    list(write_site(folder, LESSONS, read_groups()[0]))
    return folder


def test_the_site_is_whole_and_small(site):
    def size(paths):
        return sum(path.stat().st_size for path in paths if path.is_file())

    pages = list(site.rglob("*.html"))
    cards = sum(map(len, read_groups()[0].values()))
    assert len(pages) == 1 + len(LESSONS) + cards
    for page in pages:
        for address in re.findall(r'(?:src|href)="(?!data:)([^"]+)', page.read_text("utf-8")):
            assert (page.parent / address).is_file(), (page.name, address)
    assert size(site.rglob("*")) < 60e6
    # By itself a lesson also holds the scripts, which are then compressed to under 2.5 MB.
    assert max(size([page]) for page in (site / "lessons").iterdir()) < 5.5e6
