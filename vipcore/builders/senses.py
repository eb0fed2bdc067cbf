"""Whether an objective is to be minimised or maximised, read from the words before it."""

import re
from dataclasses import dataclass
from typing import Literal

from vipcore.errors import InputError

Sense = Literal["minimise", "maximise"]

_WORD = re.compile(
    r"\s*\\?(?:arg\s*)?(?P<word>min|max)(?:imi[sz]es?|imum)?"
    r"(?:\\limits)?(?:_(?P<under>\{(?:[^{}]|\{[^{}]*\})*\}|\\[a-z]+|\w(?:_?\d+)?)"
    r"|\s+over\s+(?P<over>\w+(?:,\s*\w+)*))?(?!\w)\s*(?:of\s|:)?",
    re.IGNORECASE,
)
_CONDITIONS = re.compile(r",?\s(?:subject to\b|such that\b|s\.\s?t\.):?", re.IGNORECASE)
# Further on in the formula, these would be read as the names of variables.
_NESTED = re.compile(r"\b(?:m(?:in|ax)_(?:\{|\w\d*(?:\s*\(|\s+\w))|mini?max\b|maxi?min\b)")
_GAINS = ("profit", "payoff", "utility", "revenue", "welfare", "gain", "reward", "surplus")
_LOSSES = ("cost", "loss", "error", "energy", "disutility")
# Economists maximise a u or a π, and others may mean anything by them.
_DOUBTFUL = re.compile(r"\s*\\?(u|pi|π)[_{}\d₀-₉i]*\s*(?:\([^()]*\))?\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Objective:
    formula: str  # with spaces in place of the words before it, so that columns stay true
    sense: Sense
    conditions: str  # what followed "subject to"
    sides: tuple[tuple[Sense, tuple[str, ...]], ...] = ()  # of min_x max_y, with their variables


def read_objective(text: str, sense: Sense | None = None) -> Objective:
    """A word such as maximize decides. Without one `sense` does, and then a name such as profit."""
    if sense not in (None, "minimise", "maximise"):
        raise InputError("The sense is 'minimise' or 'maximise'.")
    text, conditions = [*_CONDITIONS.split(text, maxsplit=1), ""][:2]
    sides: list[tuple[Sense, tuple[str, ...]]] = []
    while (word := _WORD.match(text)) and not _is_call(text, word):
        if re.search(r"[<>≤≥∈]|\\(in|[lg]eq?)\b|\sin\s", word[0]):
            raise InputError("Write the conditions under constraints, not under min or max.")
        sense = "maximise" if word["word"].lower() == "max" else "minimise"
        listed = re.sub(r"^\{(.*)\}$", r"\1", word["under"] or word["over"] or "")
        sides.append((sense, tuple(re.findall(r"[^\s,]+", listed))))
        text = " " * word.end() + text[word.end() :]
    is_saddle = len({side for side, _ in sides}) > 1
    if (is_saddle and not all(own for _, own in sides)) or _NESTED.search(text):
        raise InputError(
            "For a saddle problem, begin with both words and their variables, as in min_x max_y."
        )
    if stray := re.search(r"\b(?:min|max)im(?:i[sz]e|um)\w*", text, re.IGNORECASE):
        raise InputError(
            f"Begin with '{stray[0][:20]}', and say it once.", column=stray.start() + 1
        )
    heading = re.match(r"([^=:<>]*)(?::=|=|:)", text)
    name = heading[1] if heading else ""
    if heading and re.fullmatch(r"[^\W\d]+(?:\s+\w+)*", name.strip()):
        text = " " * heading.end() + text[heading.end() :]
    return Objective(text, sense or _implied(name), conditions.strip(), tuple(sides) * is_saddle)


def _is_call(text: str, word: re.Match[str]) -> bool:
    """max(x, y) is the function, and max (4x - x^2) the word."""
    return word[0].strip().lower() in ("min", "max") and bool(
        re.match(r"\((?:[^()]|\([^()]*\))*,", text[word.end() :])
    )


def _implied(name: str) -> Sense:
    words = re.findall(r"[a-z]+", name.lower())
    gains, losses = (any(word.startswith(kind) for word in words) for kind in (_GAINS, _LOSSES))
    if (gains and losses) or _DOUBTFUL.fullmatch(name):
        raise InputError(
            f"'{name.strip()[:30]}' may be a payoff or a cost. "
            "Write maximise or minimise before it."
        )
    return "maximise" if gains else "minimise"
