"""From typed lines to tokens: joins a vector's lines, and drops list and equation numbers."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.graph.operations import FUNCTIONS
from vipcore.formula.lex.latex_input import unknown_commands
from vipcore.formula.lex.spelling import plain, without_comment
from vipcore.formula.lex.tokens import ENDS_OPERAND, Token, tokenise

SEPARATORS = ("COMMA", "SEMICOLON")
TITLES = {"F": "F", "define": "Definitions", "constraints": "Constraints"}
MOST = {
    "F": (limits.VARIABLES, "components"),
    "define": (limits.DEFINITIONS, "definitions"),
    "constraints": (limits.CONDITIONS, "constraints and bounds"),
}
_LIST_NUMBER = re.compile(r"\s*(?:(\d{1,3})[.):]|[(\[](\d{1,3})[)\]])\s+(?=[^-+*/^<>=\s]|-\S)")
_EQUATION_NUMBER = re.compile(r"(?:\(\d{1,3}(?:\.\d{1,3})?[a-z]?\)|\[\d{1,3}\])[\s.,;$]{0,9}$")
_SET_BUILDER = re.compile(
    r"\s*\$?(?:\w\s*:?=\s*)?(?:\\left)?\\?\{([^:|]{0,200}?)(?::|\||\\mid)(.*)\}"
)
_SUBJECT_TO = re.compile(r"\s*(?:s\.\s?t\.|subject to\b|such that\b):?", re.IGNORECASE)
_NAMED_SET = re.compile(
    r"(?P<member>[^=]{1,60}(?:\bin\b|∈))?[\s$]*(?:\\mathcal\s*)?\{?(?P<name>[A-ZΩ]|\\Omega)\}?\s*:?="
    r"(?=\s*(?:(?:\\left)?\[[^\[\];]*,|R[\^_]|ℝ|\\mathbb))"
)
_ALL = re.compile(r"\s*(?:np\.)?all\(([^()]*)\);?")
_ANONYMOUS_FUNCTION = re.compile(  # MATLAB's, Python's and Julia's
    r"\s*(?:\w+\s*=\s*)?(?:@\(([\w, ]+)\)|lambda +([\w, ]+):|\(?(\w[\w, ]*)\)?\s*->)"
)
_BRACKET = re.compile(r"\\begin\{|\\end\{|\\(?:left|right)\.|[(\[)\]]")


class Line(NamedTuple):
    """The tokens of one line, and its number as the editor shows it."""

    number: int
    tokens: list[Token]


class Notices(list[str]):
    """Sentences that say how ambiguous text was read, each given once."""

    place = ""

    def add(self, sentence: str) -> None:
        if len(self) < 20 and not any(notice.endswith(sentence) for notice in self):
            self.append(self.place + sentence)

    def add_all(self, sentences: Iterable[str]) -> None:
        for sentence in sentences:
            self.add(sentence)

    @contextmanager
    def at(self, section: str, line: int) -> Iterator[None]:
        """Gives this place to the notices that are added, and the errors that are raised."""
        self.place = f"{TITLES[section]}, line {line}: "
        try:
            with located(section, line):
                yield
        finally:
            self.place = ""


@contextmanager
def located(section: str, line: int | None = None) -> Iterator[None]:
    """Gives an InputError raised inside the place that it lacks."""
    try:
        yield
    except InputError as error:
        if not error.section:
            error.section, error.line = section, line
            error.args = (error.cause, section, line, error.column)
        raise


def read_lines(
    sections: Mapping[str, Sequence[str]], declared: Collection[str], notices: Notices
) -> dict[str, list[Line]]:
    """The lines of each section that hold something, without trailing separators."""
    found: dict[str, list[Line]] = {}
    last_number = 0
    joined = {section: _joined(typed) for section, typed in sections.items()}
    typed = [without_comment(text) for texts in joined.values() for text in texts.values()]
    is_numbered, everything = _are_numbered(typed), "\n".join([*typed, *declared])
    for section, texts in joined.items():
        last_number = _drop_list_numbers(texts, section, last_number, notices)
        for number, text in texts.items():
            with notices.at(section, number):
                text = _without_trimmings(text, section, is_numbered, notices)
                if section == "constraints":
                    text = ";".join(_without_set_name(p, everything) for p in text.split(";"))
                texts[number] = text
        _refuse_too_many(texts, section)
        found[section] = []
        for number, text in texts.items():
            with notices.at(section, number):
                tokens = tokenise(text)
                for command in unknown_commands(text)[:3]:
                    notices.add(f"\\{command} is no known command, so it is taken as a name.")
            while tokens and tokens[-1].kind in SEPARATORS:
                tokens.pop()
            found[section] += [Line(number, tokens)] if tokens else []
    return found


def _joined(lines: Sequence[str]) -> dict[int, str]:
    """The lines by number. Those of one bracket are joined, and take the number of the first."""
    joined: dict[int, str] = {}
    waiting: dict[int, str] = {}
    pieces: list[str] = []
    opened: list[str] = []
    for number, line in enumerate(lines, 1):
        if not (text := without_comment(line).rstrip()):
            continue
        if pieces:
            pieces.append(_line_break(pieces[-1], text.lstrip(), opened))
        waiting[number] = line
        pieces.append(text.removesuffix("...") if opened or "[" in text else text)
        for bracket in _BRACKET.findall(text):
            if bracket in ("(", "[", "\\begin{"):
                opened.append(bracket)
            elif opened and not bracket.endswith("."):
                opened.pop()
        if not opened:
            joined[min(waiting)] = "".join(pieces) if len(waiting) > 1 else line
            waiting, pieces = {}, []
    return joined | waiting  # a bracket that never closes is reported on its own line


def _line_break(before: str, after: str, opened: list[str]) -> str:
    """Between two formulas in a bracket, a new line begins a new entry, as in MATLAB."""
    goes_on = before[-1:] in "+-*/^,;([ " or after[0] in "*/^,;)]" or "\\begin{" in opened
    begins_with_operator = after[0] in "+-" and (opened[-1] == "(" or after[:2] == "+ ")
    return " " if goes_on or begins_with_operator else "; "


def _drop_list_numbers(texts: dict[int, str], section: str, last: int, notices: Notices) -> int:
    """Drops 1., 2., … if every line has its number. Returns the last number dropped so far."""
    marks = {line: _LIST_NUMBER.match(text) for line, text in texts.items()}
    numbers = [int(mark[1] or mark[2]) for mark in marks.values() if mark]
    first = numbers[0] if numbers else 0
    is_list = numbers == list(range(first, first + len(texts))) and first in (1, last + 1)
    for line, mark in marks.items():
        with notices.at(section, line):
            if mark and (is_list or re.fullmatch(r"\s*\d+[):]\s+", mark[0])):
                texts[line] = " " * mark.end() + texts[line][mark.end() :]
                notices.add("The numbers that begin the lines are taken as labels, not as factors.")
            elif mark:
                notices.add(
                    f"'{mark[0].strip()}' is taken as a factor. Delete it if it is a label."
                )
    if len(texts) > 1 and all(text.lstrip().startswith("- ") for text in texts.values()):
        with notices.at(section, min(texts)):
            notices.add("The dash that begins each line is taken as a minus sign.")
    return numbers[-1] if is_list else last


def _are_numbered(lines: Iterable[str]) -> bool:
    """Whether two or more lines end in numbers that count up, as (1), (2) or (2.4), (2.5) do."""
    labels = (_EQUATION_NUMBER.search(line) for line in lines)
    spaced = [label[0] for label in labels if label and label.string[: label.start()][-1:] == " "]
    numbers = sorted(int(re.findall(r"\d+", label)[-1]) for label in spaced)
    return len(numbers) > 1 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _without_trimmings(text: str, section: str, is_numbered: bool, notices: Notices) -> str:
    """The line without a bullet, an equation number, a full stop or the braces of {x : …}."""
    formula = without_comment(text).rstrip()
    if re.fullmatch(r"%\s*(?:of )?[A-Za-z]_?\d*\s*", text[len(formula) :].lstrip()) and formula:
        notices.add("What follows % is a comment. There is no remainder operation.")
    formula = re.sub(r"^\s*(?:•|return(?= +[\w(\[]))", lambda lead: " " * lead.end(), formula)
    if section == "constraints" and (lead := _SUBJECT_TO.match(formula)):
        formula = " " * lead.end() + formula[lead.end() :]
    if section == "constraints" and (every := _ALL.fullmatch(formula)):
        formula = " " * every.start(1) + every[1]
    if section == "F" and (head := _ANONYMOUS_FUNCTION.match(formula)):
        heading = f"F({head[1] or head[2] or head[3]})=".replace(" ", "")
        formula = heading.ljust(head.end()) + formula[head.end() :]
    if label := _EQUATION_NUMBER.search(formula):
        formula = _without_equation_number(formula, label, section, is_numbered, notices)
    if section == "constraints" and (braces := _SET_BUILDER.fullmatch(formula.rstrip("$. "))):
        conditions = braces[2].removesuffix("\\").removesuffix("\\right")
        has_condition = re.search(r"\bin\b|[<>=]", plain(braces[1]))
        if not has_condition and re.search(r"[-+*/]|(?<!\w)\d", plain(braces[1])):
            raise InputError("Write a set by its conditions on the variables, as in {x : x >= 1}.")
        return f"{braces[1]}; {conditions}" if has_condition else conditions
    return formula[:-1] if formula.endswith(".") and not formula.endswith("..") else formula


def _without_set_name(text: str, everything: str) -> str:
    """'in [0, 1]^2' for K = [0, 1]^2, unless K occurs elsewhere in the problem."""
    named = _NAMED_SET.match(text)
    if not named or not (named["member"] or _count(named["name"], everything) == 1):
        return text
    return (named["member"] or "in").ljust(named.end()) + text[named.end() :]


def _without_equation_number(
    text: str, label: re.Match[str], section: str, is_numbered: bool, notices: Notices
) -> str:
    before = text[: label.start()]
    formula = before.rstrip()
    gap, shown = before[len(formula) :], label[0].rstrip(" \t.,;$")
    if formula.endswith(("\\quad", "\\qquad")):
        formula, gap = formula[: formula.rindex("\\")].rstrip(), "  "
    word = re.search(r"\\?[^\W\d]\w*$", formula[-limits.NAME_LENGTH :])
    if not gap or not formula or not (formula[-1].isalnum() or formula[-1] in ")]}|‖'.,$"):
        return text
    last = tokenise(word[0])[-1:] if word else []
    if word and not (last and last[0].kind in ENDS_OPERAND and last[0].text not in FUNCTIONS):
        return text  # sqrt (2), or \le (2)
    is_set_apart = gap != " " or formula[-1] in ".$" or (formula[-1] == "," and section != "F")
    if not is_set_apart:
        is_index = word and re.search(rf"\b{re.escape(word[0])} ?[(\[]\d", formula)
        if formula[-1] == "," or is_index or shown[1] == "0":
            return text  # a component of F, an index like the others, or a number such as 0.25
    if is_set_apart or is_numbered:
        notices.add("The number in brackets at the end is taken as a label, not as a factor.")
        return formula
    if section == "constraints" and not re.match(r".\d{3}", shown):
        raise InputError(
            f"'{shown}' could be an equation number or a factor. Delete it, or put * before it.",
            column=label.start() + 1,
        )
    notices.add(f"{shown} is taken as part of the formula. Delete it if it is an equation number.")
    return text


def _refuse_too_many(texts: Mapping[int, str], section: str) -> None:
    """A rough count, so that text far past a limit is refused before it is read token by token."""
    (most, noun), count = MOST[section], 0
    for number, line in texts.items():
        with located(section, number):
            text = plain(line)
        breaks = r"[;<>=]" if re.search(r"[(\[{]", text) else r"[;<>=,]"
        count += sum(bool(piece.strip()) for piece in re.split(breaks, text))
        if count > 6 * most:
            raise InputError(f"There are more than {most:,} {noun}, which is the limit.", section)


def _count(name: str, text: str) -> int:
    return len(re.findall(rf"(?<![A-Za-z]){re.escape(name)}(?![a-z]{{2}})", text))
