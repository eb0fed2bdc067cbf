"""The published rules that come with the solver. They are data, in assets/rules.toml."""

import tomllib
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from vipcore.resources import ASSETS


@dataclass(frozen=True)
class ShippedRule:
    label: str
    rule: str  # its first line is a comment with the credit
    options: dict[str, Any] = field(default_factory=dict)
    idea: str = ""  # a sentence or two in a Loop's markup


@cache
def shipped_rules() -> dict[str, ShippedRule]:
    tables = tomllib.loads((ASSETS / "rules.toml").read_text(encoding="utf-8"))
    return {name: ShippedRule(**table) for name, table in tables.items()}


def shipped_as(text: str) -> ShippedRule | None:
    """The shipped rule that has this text, if it has not been edited."""
    return next((each for each in shipped_rules().values() if each.rule == text.strip()), None)
