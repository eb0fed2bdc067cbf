"""The manual is run: its Python, its problem files and its commands."""

import re
import shlex

import pytest

from vipcore import Problem, limits, solve
from vipcore.files import read_spec
from vipcore.resources import ROOT
from vipcore.solvers import SOLVERS
from vipview.cli import main
from vipview.reference import with_tables

PAGES = {
    str(p.relative_to(ROOT)): p
    for p in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}


def text_of(page):
    return PAGES[page].read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


def anchors_of(path):
    headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [page for page in PAGES if "```" in text_of(page)])
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for text in blocks(page, "toml"):
        if named := re.match(r"# (\w+\.toml)\n", text):
            (tmp_path / named[1]).write_text(text, encoding="utf-8")
            assert solve(Problem.from_spec(read_spec(text))).status == "solved"
    namespace = {"__name__": __name__}
    for code in blocks(page, "python"):
        exec(code, namespace)
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("vip-explorer solve"):
            capsys.readouterr()
            assert main(shlex.split(line, comments=True)[1:]) == 0, line
            promised = line.partition("# ")[2]  # a comment quotes the output
            assert promised in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere_and_option_tables_are_current(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        assert not anchor or anchor in anchors_of(path), f"{target}#{anchor}"
    assert with_tables(text_of(page)) == text_of(page), "run `make docs`"


def test_every_solver_has_its_options_listed():
    listed = re.findall(r"<!-- options ([\w-]+) ", "".join(map(text_of, PAGES)))
    assert sorted(listed) == sorted([*SOLVERS, "merit", "shared"])


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_table_that_refers_to_another_still_names_every_option(solver):
    (marker,) = re.findall(rf"<!-- options {solver} .*\n", "".join(map(text_of, PAGES)))
    tables = with_tables(marker) + with_tables("<!-- options shared -->\n")
    assert [name for name in SOLVERS[solver].declared() if f"`{name}`" not in tables] == []


def test_each_limit_has_its_own_row():
    rows = re.findall(r"\| ([\d,]+)[^|]*\| `(\w+)` \|$", text_of("docs/limits.md"), re.MULTILINE)
    stated = {name: int(number.replace(",", "")) for number, name in rows}
    assert stated == {name: value for name, value in vars(limits).items() if name.isupper()}
