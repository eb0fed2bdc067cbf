"""A typed rule as the loop that stands beside the picture."""

from vipcore.formula.tree.markup import markup, markup_name
from vipcore.solvers.loop import Loop
from vipcore.solvers.symbols import MERIT, PROBLEM, SEEKS_ONE
from vipcore.solvers.typed.maps import MAPS
from vipcore.solvers.typed.rule import Assignment, Rule

_GIVEN = {
    "x0": "the start",
    "k": "the number of this step, from 1",
    "L": "a Lipschitz constant of $F$, estimated from samples",
}


def _comment(line: Assignment) -> str:
    return line.comment.replace("\\", "").replace("$", "\\$")[:80]


def _equation(line: Assignment) -> str:
    entry = f"_{{{line.entry}}}" if line.entry else ""
    return f"${markup_name(line.name)}{entry} = {markup(line.formula.tree)}$"


def _line(line: Assignment) -> str:
    return _equation(line) + f": {_comment(line)}" * bool(_comment(line))


def _number(line: Assignment | None) -> str:
    """What a named number is, in the words of its comment if it has one."""
    words = _comment(line).lower() if line else ""
    return f"the rule's {words or 'number'}, set by its slider"


def loop_of(rule: Rule, idea: str) -> Loop:
    starting = " = ".join(map(markup_name, dict.fromkeys(["x", *rule.carried])))
    first = "".join(f", {_equation(line)}" for line in rule.first)
    lines = {
        "start": f"Begin with ${starting}$ at the start{first}.",
        **{str(i): _line(line) for i, line in enumerate(rule.lines)},
        "stop": "Stop if $x$ is almost a solution.",
        "repeat": "Else repeat from 2, up to $k_{max}$ times.",
    }
    symbols = {name: each.meaning for name, each in MAPS.items() if name in rule.mentions}
    symbols["k_{max}"] = "the most steps allowed"
    symbols |= {markup_name(name): text for name, text in _GIVEN.items() if name in rule.mentions}
    own = {markup_name(name): _number(line) for name, line in rule.numbers.items()}
    directions = rule.directions()
    for line in (*rule.first, *rule.lines):
        vector = "direction" if line.name in directions else "point"
        kind = vector if line.shape == "vector" else line.shape
        own[markup_name(line.name)] = (
            _comment(line) or f"a {kind} that the rule computes on the way"
        )
    own.pop("x")
    return Loop(f"{SEEKS_ONE} {idea}".strip(), lines, PROBLEM | MERIT | symbols | own)
