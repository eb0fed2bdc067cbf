"""Shows a syntax tree as LaTeX or plain text: what was understood, in the order it was written."""

import re
from collections.abc import Sequence

from vipcore.formula.graph.operations import operation
from vipcore.formula.lex.spelling import GREEK
from vipcore.formula.tree.syntax import Tree

_bare = Tree.ungrouped
_ATOMS = (
    "number",
    "name",
    "constant",
    "call",
    "bare_call",
    "group",
    "index",
    "apply",
    "list",
    "norm",
)
_AS_TIMES = str.maketrans("@∘", "**")
RELATIONS = {"<=": r"\le", ">=": r"\ge", "=": "=", "!=": r"\ne", "<": r"\lt", ">": r"\gt"}


def latex_name(name: str, indices: Sequence[Tree] = ()) -> str:
    """x_{1} for x1, and x_{i + 1} for x with that index."""
    prime, name = "'" * name.endswith("'"), name.rstrip("'")
    parts = re.fullmatch(r"([^\d_]*)_?(.*)", name)
    assert parts is not None
    stem, index = parts[1], parts[2].replace("_", ",")
    index = ",".join(filter(None, [index, *map(latex, indices)]))
    if stem in GREEK.values():
        stem = f"{{\\{stem}}}"
    elif len(stem) != 1 or not stem.isascii():
        stem = rf"\textit{{{stem}}}"
    return (f"{stem}_{{{index}}}" if index else stem) + prime


def latex(tree: Tree) -> str:
    """The formula for KaTeX. Only names and numbers of the user's text reach it."""
    match tree.kind:
        case "number":
            mantissa, _, exponent = tree.text.lower().partition("e")
            if not exponent:
                return mantissa
            return ("" if mantissa == "1" else rf"{mantissa}{{\cdot}}") + f"10^{{{int(exponent)}}}"
        case "name" | "index":
            return latex_name(tree.text, tree.parts)
        case "constant":
            return {"pi": r"{\pi}", "e": r"\mathrm{e}", "inf": r"{\infty}"}[tree.text]
        case "group":
            inner = tree.parts[0]
            is_fraction = inner.kind == "product" and inner.text.endswith("/")
            return latex(inner) if inner.kind in _ATOMS or is_fraction else _bracketed(latex(inner))
        case "negate":
            return "-" + _operand(tree.parts[0])
        case "sum":
            terms = zip(tree.text[1:], tree.parts[1:], strict=True)
            return latex(tree.parts[0]) + "".join(f" {sign} {_operand(t)}" for sign, t in terms)
        case "power":
            base = _bare(tree.parts[0])
            simple = (
                base.kind in ("name", "constant", "index", "norm", "list")
                or base.text.replace(".", "").isdigit()
            )
            shown = latex(base) if simple or base.text == "abs" else _bracketed(latex(base))
            return f"{{{shown}}}^{{{latex(_bare(tree.parts[1]))}}}"
        case "product" | "juxtaposed":
            return _product(tree)
        case "transpose":
            base = _bare(tree.parts[0])
            shown = latex(base) if base.kind in (*_ATOMS, "constant") else _bracketed(latex(base))
            return rf"{{{shown}}}^{{\mathsf T}}"
        case "entry":
            whole, *indices = tree.parts
            return f"{{{_bracketed(latex(_bare(whole)))}}}_{{{','.join(map(latex, indices))}}}"
        case "norm":
            order = f"_{{{latex(tree.parts[1])}}}" if tree.parts[1:] else ""
            return rf"\left\|{latex(_bare(tree.parts[0]))}\right\|{order}"
        case "gradient":
            formula, by = map(_bare, tree.parts)
            shown = latex(formula) if formula.kind in _ATOMS else _bracketed(latex(formula))
            return rf"\nabla_{{{latex(by)}}}\,{shown}"
        case "list":
            return _matrix(tree)
        case "loop":
            return _loop(tree)
        case "reduce" if tree.text != "dot":
            return rf"\operatorname{{{tree.text}}}" + _bracketed(latex(_bare(tree.parts[0])))
    inside = ", ".join(latex(_bare(part)) for part in tree.parts)
    if tree.kind == "reduce":
        return rf"\left\langle {inside}\right\rangle"
    if tree.kind == "apply":
        return latex_name(tree.text) + _bracketed(inside)
    return operation(tree.text).latex % inside


def latex_loops(loops: Sequence[Tree]) -> str:
    """i = 1, …, n for the loops of a line."""
    return r",\ ".join(_clause(loop, rf"\forall {latex_name(loop.text)}") for loop in loops)


def _clause(loop: Tree, if_implied: str) -> str:
    if not loop.parts:
        return if_implied
    if len(loop.parts) == 1:
        return rf"{latex_name(loop.text)} \in \{{{', '.join(map(latex, loop.parts[0].parts))}\}}"
    first, last = (latex(_bare(part)) for part in loop.parts)
    if loop.kind == "filter":
        return f"{first} {RELATIONS[loop.text]} {last}"
    return rf"{latex_name(loop.text)} = {first},\dots,{last}"


def _loop(tree: Tree) -> str:
    body, *loops = tree.parts
    if tree.text == "list":
        return _bracketed(f"{latex(body)}") + f"_{{{latex_loops(loops)}}}"
    shown = _bracketed(latex(body)) if body.kind in ("sum", "negate") else latex(body)
    if len(loops) == 1 and len(loops[0].parts) == 2 and tree.text in ("sum", "prod"):
        first, last = (latex(_bare(end)) for end in loops[0].parts)
        return rf"\{tree.text}_{{{latex_name(loops[0].text)}={first}}}^{{{last}}} {shown}"
    clauses = r",\ ".join(_clause(loop, latex_name(loop.text)) for loop in loops)
    return rf"\{tree.text}_{{{clauses}}} {shown}"


def _matrix(tree: Tree) -> str:
    if tree.text == "," and not all(part.kind == "list" for part in tree.parts):
        return _bracketed(", ".join(map(latex, tree.parts)))
    rows = (row.parts if row.kind == "list" else [row] for row in tree.parts)
    cells = r"\\".join(" & ".join(map(latex, row)) for row in rows)
    return rf"\begin{{pmatrix}}{cells}\end{{pmatrix}}"


def _product(tree: Tree) -> str:
    before = tree.parts[0]
    shown = latex(_bare(before) if tree.text[1:2] == "/" else before)
    operators = tree.text[1:] or "*" * (len(tree.parts) - 1)
    for operator, part in zip(operators, tree.parts[1:], strict=True):
        if operator == "/":
            shown = rf"\frac{{{shown}}}{{{latex(_bare(part))}}}"
        else:
            factor = _operand(part)
            needs_dot = re.match(r"\{*([\d.]|\\frac)", factor)
            sign = (
                r" \odot "
                if operator == "∘"
                else r" \cdot "
                if needs_dot or operator == "@"
                else r"\,"
            )
            shown = (_bracketed(shown) if before.kind == "loop" else shown) + sign + factor
        before = part
    return shown


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)"


def _operand(tree: Tree) -> str:
    shown = latex(tree)
    return _bracketed(shown) if shown.startswith("-") else shown


def text(tree: Tree) -> str:
    """Plain text that parses to the same scalar formula. Other kinds are only sketched."""
    parts = [text(part) for part in tree.parts]
    match tree.kind:
        case "group":
            return f"({parts[0]})"
        case "negate":
            return "-" + parts[0]
        case "power":
            could_be_label = tree.parts[0].kind == "name" and parts[1] in ("0", "1")
            return (".^" if could_be_label else "^").join(parts)
        case "juxtaposed":
            return "*".join(parts)
        case "sum" | "product":
            gap = " " * (tree.kind == "sum")
            rest = zip(tree.text[1:].translate(_AS_TIMES), parts[1:], strict=True)
            return parts[0] + "".join(f"{gap}{operator}{gap}{part}" for operator, part in rest)
        case "index":
            return f"{tree.text}[{', '.join(parts)}]" if parts else tree.text
        case "transpose":
            return f"{parts[0]}^T"
        case "entry":
            return f"{parts[0]}[{', '.join(parts[1:])}]"
        case "loop":
            return f"{tree.text}({parts[0]} for …)"
    name = {"norm": "norm", "gradient": "grad", "list": ""}.get(tree.kind, tree.text)
    return f"{name}({', '.join(parts)})" if parts else name
