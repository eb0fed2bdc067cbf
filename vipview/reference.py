"""Writes the option tables and the loops of the docs from their declarations: `make docs`."""

import re
import sys
from pathlib import Path

from vipcore.merits import MERIT_OPTIONS
from vipcore.options import Option, as_typed
from vipcore.solvers import SOLVERS
from vipview.markup import MATHEMATICS, with_scripts

_OPTIONS = re.compile(r"(<!-- options ([\w-]+) -->\n)(?:\n(?:\|.*\n)+)?")
_LOOP = re.compile(r"(<!-- loop ([\w-]+) -->\n)(?:(?:(?!<!--).*\n)*<!-- end of loop -->\n)?")


def _formula(formula: str) -> str:
    return with_scripts(re.sub(r"<(?! )", "&lt;", formula).replace("*", "\\*"))


def as_markdown(text: str) -> str:
    """A text with mathematics between dollar signs, as in a `Loop`, in plain Markdown."""
    return MATHEMATICS.sub(lambda found: _formula(found[1]), text)


def _cell(text: str) -> str:
    return text.replace("|", "\\|")


def _table(*rows: tuple[str, ...]) -> str:
    lines = (rows[0], ("---",) * len(rows[0]), *rows[1:])
    return "".join(f"| {' | '.join(_cell(c) for c in row)} |\n" for row in lines)


def _option_row(name: str, option: Option) -> tuple[str, ...]:
    default = as_markdown(option.auto) or as_typed(option.default)
    meaning = as_markdown(option.help)
    return f"`{name}`", _formula(option.symbol), default, option.range_text(), meaning


def _options(marker: re.Match[str]) -> str:
    declared = MERIT_OPTIONS if marker[2] == "merit" else SOLVERS[marker[2]].declared()
    header = ("option", "symbol", "default", "range", "meaning")
    return f"{marker[1]}\n" + _table(header, *(_option_row(*item) for item in declared.items()))


def _loop(marker: re.Match[str]) -> str:
    loop = SOLVERS[marker[2]]().loop()
    lines = "".join(f"{i}. {as_markdown(line)}\n" for i, line in enumerate(loop.lines.values(), 1))
    symbols = ((_formula(symbol), as_markdown(text)) for symbol, text in loop.symbols.items())
    table = _table(("symbol", "meaning"), *symbols)
    return f"{marker[1]}\n{as_markdown(loop.goal)}\n\n{lines}\n{table}\n<!-- end of loop -->\n"


def with_tables(page: str) -> str:
    """The page, filled afresh under each `<!-- options NAME -->` and `<!-- loop NAME -->`."""
    return _LOOP.sub(_loop, _OPTIONS.sub(_options, page))


if __name__ == "__main__":
    for path in Path(sys.argv[1]).rglob("*.md"):
        path.write_text(with_tables(path.read_text(encoding="utf-8")), encoding="utf-8")
