"""Writes the option tables of the docs from their declarations: `make docs`."""

import re
import sys
from pathlib import Path

from vipcore.merits.base import MeritOptions
from vipcore.options import Option, as_typed
from vipcore.solvers import SOLVERS

_MARKED = re.compile(r"(<!-- options ([\w-]+) -->\n)(?:\n(?:\|.*\n)+)?")


def _row(name: str, option: Option) -> str:
    default = option.auto or as_typed(option.default)
    cells = (f"`{name}`", option.symbol, default, option.range_text(), option.help)
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |\n"


def with_tables(page: str) -> str:
    """The page with a fresh table under each `<!-- options NAME -->`."""

    def table(marker: re.Match[str]) -> str:
        declared = (MeritOptions if marker[2] == "merit" else SOLVERS[marker[2]]).declared()
        header = "| option | symbol | default | range | meaning |\n" + "| --- " * 5 + "|\n"
        return f"{marker[1]}\n{header}" + "".join(_row(*item) for item in declared.items())

    return _MARKED.sub(table, page)


if __name__ == "__main__":
    for path in Path(sys.argv[1]).rglob("*.md"):
        path.write_text(with_tables(path.read_text(encoding="utf-8")), encoding="utf-8")
