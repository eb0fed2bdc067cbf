"""Rewrites `printing`'s LaTeX in the one-line markup that vipcore/solvers/loop.py describes."""

import re

from vipcore.formula.lex.spelling import GREEK
from vipcore.formula.tree.printing import latex, latex_name
from vipcore.formula.tree.syntax import Tree

_SIGNS = {name: letter for letter, name in GREEK.items()} | {
    **dict.fromkeys(["left", "right", "mathrm", "mathsf", "textit", "operatorname"], ""),
    ",": " ",
    "|": "‖",
    "cdot": "·",
    "odot": "⊙",
    "infty": "∞",
    "langle": "⟨",
    "rangle": "⟩",
}
_INNERMOST = re.compile(
    r"\\frac\{([^{}]*)\}\{([^{}]*)\}( ?)|(√|[_^]|(?<!\\frac)(?<!\}))\{([^{}]*)\}"
)


def markup(tree: Tree) -> str:
    """A formula, as it was understood."""
    return _converted(latex(tree))


def markup_name(name: str) -> str:
    """τ_{1} for tau1."""
    return _converted(latex_name(name))


def _converted(text: str) -> str:
    text = text.replace(r"\sqrt[3]", "³√").replace(r"\sqrt", "√").replace("-", "−")
    text = re.sub(r"\\(?!frac)([A-Za-z]+|.)", lambda word: _SIGNS.get(word[1], word[1]), text)
    while (shorter := _INNERMOST.sub(_without_braces, text)) != text:
        text = shorter
    return re.sub(r"(?<=[⟨«]) ", "", text).replace("«", "{").replace("»", "}")


def _without_braces(found: re.Match[str]) -> str:
    """A script's braces must stay, so they are «» until all the others have gone."""
    top, bottom, space, before, inside = found.groups()
    if top is not None:
        quotient = f"{_operand(top, '[+−]')}/{_operand(bottom)}"
        is_factor = space and found.string[found.end()] not in "+−"
        return (f"({quotient})" if is_factor else quotient) + space
    return f"√({inside})" if before == "√" else f"{before}«{inside}»" if before else inside


def _operand(text: str, loose: str = "[ /−]") -> str:
    """In brackets, if one of the `loose` signs stands outside all of its own."""
    outside = text
    while (shorter := re.sub(r"\([^()]*\)|‖[^‖]*‖|«[^«»]*»|⟨[^⟨⟩]*⟩", "", outside)) != outside:
        outside = shorter
    return f"({text})" if re.search(loose, outside) else text
