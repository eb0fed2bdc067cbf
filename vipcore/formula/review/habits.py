"""Signs in the text itself, such as its spacing, that it means what it would in another place."""

import re
from collections.abc import Iterator

from vipcore.formula.lex.spelling import canonical_name, without_comment
from vipcore.formula.parse.lines import Notices
from vipcore.formula.review.understood import Understood
from vipcore.formula.tree import names
from vipcore.formula.tree.syntax import last_factor
from vipcore.formula.tree.vectors import is_matrix

_PYTHON = re.compile(
    r"\b(?:np|numpy|math)\.|\*\*|@(?!\(\w[\w, ]*\) *[^-+*/@<>= ])|\.T\b|lambda \w+:"
)
_NUMBERED_ENTRY = re.compile(r"(?<!\w)([^\W\d]\w{0,60})\[ ?(\d{1,4}) ?[\],]")
_SPACED_SIGN = re.compile(r"\S [-+−] \S")
_RAISED_MINUS = re.compile(r"(?:(?<![\d.])10|[^\W\d]\d?|\))(?:−| −(?=\d))[\w.(]+")
_TIGHT_SUM = re.compile(r"(?:\^-?[a-zα-ω]|/1)[-+]\w{1,9}")  # x^a-1 and 1/1+x
_FLATTENED = {
    r"(?<![^\W\d])e ?−[\w.(]+": "Write e^(…) if it has lost an exponent.",
    r"(?<![^\W\d])[^\W\d][ijk][+−]\d\b": "Write x[i + 1] if it has lost a subscript.",
    r"(?<![\w.,])1 [^\W\d][\d₀-₉]?\b": "Write 1/… if it has lost a fraction's bar.",
    r"√ ?[\w.]+ ?[-+−] ?[\w.]+": "Use brackets if the root reaches further.",
}


def check(problem: Understood, notices: Notices) -> None:
    text = problem.text
    if "[" in text:
        notices.add_all(_first_index(text, problem))
    for matrix, number in re.findall(r"\b([^\W\d]\w{0,60})\((\d{1,4})\)", text):
        if matrix in problem.scope.arrays and is_matrix(problem.scope.arrays[matrix]):
            notices.add(f"{matrix}({number}) is taken as a row, and not as an entry as in MATLAB.")
    is_flat = not (text.isascii() or re.search(r"[\^\\]|\*\*", text))
    notices.add_all(_entries_beside_vectors(problem) if is_flat else ())
    has_spaced_signs = bool(_SPACED_SIGN.search(text))
    for section, lines in problem.lines.items():
        for number, line in enumerate(lines, 1):
            with notices.at(section, number):
                formula = without_comment(line)
                if is_flat or "−" in formula:  # no keyboard types that minus
                    notices.add_all(_lost_scripts(formula, has_spaced_signs))
                if _SPACED_SIGN.search(formula) and (tight := _TIGHT_SUM.search(formula)):
                    notices.add(f"'{tight[0]}' ends at its + or -. Use brackets to reach further.")


def _first_index(text: str, problem: Understood) -> Iterator[str]:
    """Python's x[1] is the second entry. The last entry's number shows that it is not meant."""
    scope, used = problem.scope, dict[str, set[int]]()
    for family, number in _NUMBERED_ENTRY.findall(text):
        used.setdefault(canonical_name(family), set()).add(int(number))
    from_zero = {family for family in used if f"{family}0" in problem.variables}
    if not (_PYTHON.search(text) or (from_zero and not scope.declared)):
        return
    if (last_but_one := re.search(r"\w\[n ?- ?1\]", text)) and "[n]" not in text:
        yield f"{last_but_one[0]} is the last entry but one, and not the last as in Python."
    if re.search(r"\)\[\d", text) and any(part.kind == "entry" for part in problem.parts):
        yield "(…)[1] is the first entry, and not the second as in Python."
    indexed = {part.text for part in problem.parts if part.kind == "index"}
    for family in sorted(used.keys() - from_zero):
        if family in scope.arrays or family in scope.vectors | indexed:
            last = max(scope.axis(family, 0, 1), default=0)
            is_given = names.entry_name(family, [0]) in {*scope.definitions, *scope.numbers}
            if (from_zero or last not in used[family]) and not is_given:
                yield f"{family}[1] is the first entry, and not the second as in Python."


def _lost_scripts(line: str, has_spaced_signs: bool) -> Iterator[str]:
    """Copied from a PDF, e^{-x} becomes e−x, and x^{-1} + y becomes x−1 + y."""
    doubts = [(re.search(form, line), advice) for form, advice in _FLATTENED.items()]
    raised = _RAISED_MINUS.search(line)
    if raised and (has_spaced_signs or raised[0].startswith("10")):
        doubts.append((raised, "Write ^(…) if it has lost an exponent."))
    for found, advice in doubts:
        if found:
            yield f"'{found[0][:20]}' is taken as it stands. {advice}"
            return


def _entries_beside_vectors(problem: Understood) -> Iterator[str]:
    """The x3 of x − x3 was x³."""
    for tree in problem.parts:
        for term in map(
            last_factor, tree.parts if tree.kind == "sum" and problem.shape(tree) else ()
        ):
            if term.text in problem.variables and term.text[1:] in ("2", "3"):
                yield f"{term.text} is taken as an entry. Write ^ for a power."
