"""Reads p(Q) as p, where the definition p is a formula in Q."""

from collections.abc import Collection, Mapping

from vipcore.errors import InputError
from vipcore.formula.parse.lines import Notices
from vipcore.formula.tree import names, printing
from vipcore.formula.tree.syntax import Tree, branch


def without_calls(tree: Tree, uses: Mapping[str, Collection[str]], notices: Notices) -> Tree:
    """`uses` holds, for each definition that varies, all the names that it depends on."""
    if not tree.parts or not uses:
        return tree
    parts = [without_calls(part, uses, notices) for part in tree.parts]
    if tree.kind != "juxtaposed":
        return tree.with_parts(parts)
    kept = parts[:1]
    for part in parts[1:]:
        name, bracket = kept[-1], part.parts[0] if part.kind == "power" else part
        if (
            name.kind in ("name", "index")
            and bracket.text in ("(", ",")
            and _is_call(name, bracket, uses, notices)
        ):
            kept[-1] = part.with_parts([name, part.parts[1]]) if part.kind == "power" else name
        else:
            kept.append(part)
    if len(kept) == len(parts):
        return tree.with_parts(parts)
    return branch("juxtaposed", "", kept) if len(kept) > 1 else kept[0]


def _is_call(
    name: Tree, bracket: Tree, uses: Mapping[str, Collection[str]], notices: Notices
) -> bool:
    """Whether p(Q) or c_i(q_i) only says what the definition depends on."""
    depends = uses.get(name.text) or uses.get(names.stem(name.text))
    is_bare = all(part.kind in ("name", "index") for part in bracket.parts)
    if not (depends and is_bare) or bracket.size > 200:
        return False
    shown, inside = printing.text(name), ", ".join(map(printing.text, bracket.parts))
    is_family = name.text not in uses  # c1(q1), where c_i is defined by q_i
    if all(
        p.text in depends or (is_family and names.stem(p.text) in depends) for p in bracket.parts
    ):
        notices.add(
            f"{shown}({inside}) is taken as {shown}, which depends on {inside}. "
            f"Write {shown}*({inside}) for a product."
        )
        return True
    if any(part.text in uses for part in bracket.parts):
        raise InputError(
            f"{shown}({inside}) could be a product or a function's value. Write {shown}*({inside}) "
            f"for the product, or define {name.text}(z) = … to make it a function.",
            column=name.column,
        )
    return False
