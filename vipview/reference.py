"""Writes the option tables and the loops of the docs from their declarations: `make docs`."""

import re
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from vipcore.merits import MERIT_OPTIONS
from vipcore.options import Option, as_typed
from vipcore.solvers import SOLVERS, Solver
from vipview.markup import MATHEMATICS, with_scripts

_OPTIONS = re.compile(r"(<!-- options ([\w-]+)(?: beyond ([\w-]+))? -->\n)(?:\n(?:\|.*\n)+)?")
_LOOP = re.compile(r"(<!-- loop ([\w-]+) -->\n)(?:\n(?:\d+\. .*\n)+)?")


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


def _declared(owner: str) -> Mapping[str, Option]:
    """The options of the merit functions, of every solver, or of one solver alone."""
    if owner == "merit":
        return MERIT_OPTIONS
    shared = Solver.declared()
    if owner == "shared":
        return shared
    return {k: option for k, option in SOLVERS[owner].declared().items() if option != shared.get(k)}


def _default(option: Option) -> str:
    return as_markdown(option.auto) or as_typed(option.default)


def _option_rows(owner: str, other: str | None) -> Iterator[tuple[str, ...]]:
    """A row for each option, but a single one for all that the solver `other` explains."""
    explained = _declared(other) if other else {}
    repeated = []
    for name, option in _declared(owner).items():
        same = explained.get(name)
        if same and (same.help, same.range_text()) == (option.help, option.range_text()):
            own_default = f" (default: {_default(option)})" * (_default(option) != _default(same))
            repeated.append(f"`{name}`{own_default}")
            continue
        is_spelled_out = option.symbol == name or option.kind in ("switch", "choice")
        symbol = "" if is_spelled_out else f" ({_formula(option.symbol)})"
        yield f"`{name}`{symbol}", _default(option), option.range_text(), as_markdown(option.help)
    if repeated:
        yield ", ".join(repeated), "", "", f"As for `{other}`."


def _options(marker: re.Match[str]) -> str:
    header = ("option", "default", "range", "meaning")
    return f"{marker[1]}\n" + _table(header, *_option_rows(marker[2], marker[3]))


def _loop(marker: re.Match[str]) -> str:
    lines = enumerate(SOLVERS[marker[2]]().loop().lines.values(), 1)
    return f"{marker[1]}\n" + "".join(f"{i}. {as_markdown(line)}\n" for i, line in lines)


def with_tables(page: str) -> str:
    """The page, filled afresh under each `<!-- loop NAME -->` and `<!-- options NAME -->`.

    `<!-- options NAME beyond OTHER -->` only names the options that OTHER's table explains.
    """
    return _LOOP.sub(_loop, _OPTIONS.sub(_options, page))


if __name__ == "__main__":
    for path in Path(sys.argv[1]).rglob("*.md"):
        path.write_text(with_tables(path.read_text(encoding="utf-8")), encoding="utf-8")
