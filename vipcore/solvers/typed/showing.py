"""A typed rule as the loop that stands beside the picture."""

import re

from vipcore.formula.lex.spelling import GREEK
from vipcore.solvers.loop import Loop
from vipcore.solvers.symbols import MERIT, PROBLEM, SEEKS_ONE
from vipcore.solvers.typed.rule import Assignment, Rule

_LETTERS = {name: letter for letter, name in GREEK.items()} | {"sqrt": "√", "inf": "∞"}
_GIVEN = {
    "x0": "the start",
    "k": "the number of this step, from 1",
    "L": "a Lipschitz constant of $F$, estimated from samples",
}


def typeset(formula: str) -> str:
    """In a Loop's markup. The text has been parsed, and so holds only the formula language."""
    formula = formula.replace("||", "‖").replace("-", "−").replace("**", "^").replace("$", "")
    formula = re.sub(r"\\?([A-Za-z]+)", lambda word: _LETTERS.get(word[1], word[1]), formula)
    formula = re.sub(r"(?<!\.)\s*\*\s*", " ", formula)
    formula = re.sub(r"(?<![\w.])([^\W\d_]+)_?(\d+)\b", r"\1_{\2}", formula)
    return re.sub(
        r"(?<=[_^])\(([^()]*)\)|(?<=[_^])(\d+\.?\d+)", lambda m: f"{{{m[1] or m[2]}}}", formula
    )


def _comment(line: Assignment) -> str:
    return line.comment.replace("\\", "").replace("$", "\\$")[:80]


def _line(line: Assignment) -> str:
    comment = _comment(line)
    return f"${typeset(line.name)} = {typeset(line.written)}$" + f": {comment}" * bool(comment)


def _number(line: Assignment | None) -> str:
    """What a named number is, in the words of its comment if it has one."""
    words = _comment(line).lower() if line else ""
    return f"the rule's {words or 'number'}, set by its slider"


def loop_of(rule: Rule) -> Loop:
    starting = " = ".join(map(typeset, dict.fromkeys(["x", *rule.carried])))
    first = "".join(f", ${typeset(line.name)} = {typeset(line.written)}$" for line in rule.first)
    lines = {
        "start": f"Begin with ${starting}$ at the start{first}.",
        **{str(i): _line(line) for i, line in enumerate(rule.lines)},
        "stop": "Stop if $x$ is almost a solution.",
        "repeat": "Else repeat from 2, up to $k_{max}$ times.",
    }
    symbols = {
        "P": "the projection onto $S$: its nearest point",
        "k_{max}": "the most steps allowed",
    }
    symbols |= {typeset(name): text for name, text in _GIVEN.items() if name in rule.mentions}
    own = {typeset(name): _number(line) for name, line in rule.numbers.items()}
    directions = rule.directions()
    for line in (*rule.first, *rule.lines):
        vector = "direction" if line.name in directions else "point"
        kind = vector if line.formula.shape == "vector" else "number"
        own[typeset(line.name)] = f"a {kind} that the rule computes on the way"
    own.pop("x")
    return Loop(SEEKS_ONE, lines, PROBLEM | MERIT | symbols | own)
