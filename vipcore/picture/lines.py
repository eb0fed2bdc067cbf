"""Reads and writes a picture's lines, each of the form 'kind subject: key = formula, …'."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from vipcore import limits
from vipcore.errors import InputError, suggestion

# For each kind of line, its keys and a sample. A node may show any further number.
KINDS = {
    "link": (("flow", "time", "cost", "toll"), "link A -> B: flow = x, time = 10 x"),
    "path": (("flow",), "path 1, 2: flow = x"),
    "node": ((), "node A: x = 0, y = 1"),
    "player": (("chooses", "mix", "payoffs", "costs"), "player Ann: chooses = x"),
    "curve": (("heights",), "curve price: heights = 12 - sum(q)"),
    "columns": (("heights", "base"), "columns output: heights = q"),
}
_QUOTED = r'"(?:[^"]|"")*+"'
_LINE = re.compile(rf'\s*([^\W\d]+)\b((?:{_QUOTED}|[^":#])*+)(?::([^#]*))?(#.*)?')
_KEY = re.compile(r"(?:^|[,;])\s{0,9}([^\W\d]\w{0,30})\s{0,9}=")
_NAME = re.compile(rf'->|({_QUOTED}|(?:(?!->)[^",()→])+)')


@dataclass(frozen=True)
class Item:
    """One line. `names` are the parts of its subject, between commas, arrows or brackets."""

    kind: str
    names: tuple[str, ...]
    formulas: Mapping[str, str]
    line: int = 0
    comment: str = ""

    def error(self, cause: str) -> InputError:
        return InputError(cause, "picture", self.line)

    def misshapen(self) -> InputError:
        return self.error(f"Write it like this: {KINDS[self.kind][1]}")

    def __str__(self) -> str:
        names = [
            name if _is_plain(name) else '"' + name.replace('"', '""') + '"' for name in self.names
        ]
        if self.kind == "player" and names[1:]:
            subject = f"{names[0]} ({', '.join(names[1:])})"
        else:
            subject = (" -> " if self.kind == "link" else ", ").join(names)
        formulas = ", ".join(f"{key} = {formula}" for key, formula in self.formulas.items())
        return f"{self.kind} {subject}: {formulas}  {self.comment}".rstrip()


def _is_plain(name: str) -> bool:
    return not re.search(r'[",():#→]|->', name)


def read_items(lines: Sequence[str]) -> list[Item]:
    if len(lines) > limits.DEFINITIONS:
        raise InputError(f"It has more than {limits.DEFINITIONS:,} lines.", "picture")
    numbered = enumerate(lines, 1)
    return [_item(text, number) for number, text in numbered if text.partition("#")[0].strip()]


def _item(text: str, number: int) -> Item:
    parts = _LINE.fullmatch(text)
    kind = parts[1].lower() if parts else ""
    if not parts or kind not in KINDS:
        hint = suggestion(kind, KINDS) or f" For example: {KINDS['link'][1]}"
        raise InputError(f"A line begins with {', '.join(KINDS)}.{hint}", "picture", number)
    pieces = (piece.strip() for piece in _NAME.findall(parts[2]))
    names = tuple(p[1:-1].replace('""', '"') if p[0] == '"' else p for p in pieces if p)
    before, *rest = _KEY.split((parts[3] or "").strip())
    keys, formulas = rest[::2], [formula.strip(" \t,;") for formula in rest[1::2]]
    item = Item(kind, names, dict(zip(keys, formulas, strict=True)), number, parts[4] or "")
    if before.strip() or not names or not all(formulas):
        raise item.misshapen()
    if max(map(len, names)) > limits.NAME_LENGTH:
        raise item.error(f"A name has more than {limits.NAME_LENGTH} characters.")
    known = KINDS[kind][0]
    for key in keys:
        if known and key not in known:
            raise item.error(f"'{key}' is not one of {', '.join(known)}.{suggestion(key, known)}")
        if keys.count(key) > 1:
            raise item.error(f"'{key}' is given twice.")
    return item
