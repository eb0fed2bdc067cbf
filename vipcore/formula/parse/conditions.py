"""Reads the lines of constraints: chains of comparisons, and membership of a set."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.lex.tokens import ENDS_OPERAND, Token, is_bracketed, split
from vipcore.formula.parse.lines import SEPARATORS, Line, Notices
from vipcore.formula.parse.statements import Chain, Interval, Membership, is_name, split_loops
from vipcore.formula.tree.syntax import parse

_BEGINS_OPERAND = ("NAME", "INDEXED", "FUNCTION", "APPLIED", "OPEN", "OPEN_BAR")
_SETS = "Write an interval as x in [low, high], or a set such as R^2_+ or [0, 1]^2."


def read_constraints(
    lines: Sequence[Line], given: Collection[str], notices: Notices
) -> list[Chain | Membership]:
    """`given` holds the names that are known to be no variables."""
    found: list[Chain | Membership] = []
    total = 0
    for number, tokens in lines:
        with notices.at("constraints", number):
            if any(token.kind == "PERP" for token in tokens):
                raise InputError("A line with ⟂ gives a component of F, so it goes under F.")
            for statement in filter(None, split(tokens, ("SEMICOLON",))):
                body, loops = split_loops(statement)
                items = [item for item in split(body, ("COMMA",)) if item]
                for group in _grouped(items, given):
                    _refuse_run_together(
                        [token for item in group for token in item], given, notices
                    )
                    found.append(replace(read_condition(group, number, notices), loops=loops))
                    total += found[-1].size()
                    if total > limits.CONDITIONS:
                        raise InputError(
                            f"There are more than {limits.CONDITIONS:,} constraints and bounds."
                        )
    return found


def _grouped(items: list[list[Token]], given: Collection[str]) -> list[list[list[Token]]]:
    """Sorts what commas separate into constraints: x, y >= 0 is one, x >= 0, y >= 0 is two."""
    if len(items) > limits.CONDITIONS:
        raise InputError(f"There are more than {limits.CONDITIONS:,} constraints and bounds.")
    groups: list[list[list[Token]]] = []
    for item in items:
        earlier = [token for part in groups[-1] for token in part] if groups else []
        if groups and (not _relations(earlier) or _continues(groups[-1], item, given)):
            groups[-1].append(item)
        else:
            groups.append([item])
    return groups


def _relations(tokens: Sequence[Token]) -> list[str]:
    return [t.text for t in tokens if t.kind in ("RELATION", "IN") and t.depth == 0]


def is_fixed(tokens: Sequence[Token], given: Collection[str]) -> bool:
    """Whether the tokens name no variable."""
    return all(token.kind not in ("NAME", "INDEXED") or token.text in given for token in tokens)


def _continues(group: list[list[Token]], item: list[Token], given: Collection[str]) -> bool:
    """Whether `item` goes on with the list of names that '0 <= x' began."""
    sides = split(group[0], ("RELATION",))
    opened = [relation for part in group for relation in _relations(part)]
    if len(opened) != 1 or len(sides) != 2 or not is_name(sides[1]):
        return False
    head, *bound = split(item, ("RELATION",))
    is_new_name = is_name(head) and [t.text for t in head] != [t.text for t in sides[1]]
    same_way = [r[0] for r in _relations(item)] in ([], [opened[0][0]]) and opened[0] != "="
    if not (is_fixed(sides[0], given) and is_new_name and same_way):
        return False
    if bound and is_fixed(head, given) and not is_fixed(bound[0], given):  # a <= x, b <= y
        return False
    if bound and not is_fixed(bound[0], given):
        raise InputError(
            f"It is ambiguous whether both bounds apply to '{head[0].text}'. "
            "Put each condition on a line of its own.",
            column=head[0].column,
        )
    return True


def _refuse_run_together(tokens: list[Token], given: Collection[str], notices: Notices) -> None:
    """x >= 0 y >= 0 would otherwise be the chain x >= 0*y >= 0."""
    first, *others = split(tokens, ("RELATION",))
    if any(token.text == "or" for token in tokens) and "or" not in given and len(others) > 1:
        raise InputError("S must be convex, so conditions cannot be joined by 'or'.")
    one_way = not {"<", ">"} <= {relation[0] for relation in _relations(tokens)}
    is_chain = one_way and is_fixed(first, given)
    for before, after in (pair for side in others[is_chain:-1] for pair in pairwise(side)):
        begins = after.kind in _BEGINS_OPERAND and after.depth == 0
        if begins and after.after_space and before.kind in ENDS_OPERAND:
            if is_chain:
                notices.add("This is taken as one chain. Put a comma between two conditions.")
                return
            raise InputError(
                "This space is ambiguous. Put a comma between two conditions, or * in a product.",
                column=after.column,
            )


def read_condition(items: list[list[Token]], line: int, notices: Notices) -> Chain | Membership:
    """One condition, from its tokens cut at the commas."""
    relations = [relation for item in items for relation in _relations(item)]
    if any(token.kind == "UNEQUAL" and not token.depth for item in items for token in item):
        raise InputError("S must be closed and convex, so != cannot be a constraint.")
    if not relations:
        raise InputError("A constraint needs <=, >= or =.")
    sides: list[list[list[Token]]] = [[]]
    for item in items:
        first, *others = split(item, ("RELATION", "IN"))
        sides[-1].append(first)
        sides += [[other] for other in others]
    if "in" in relations:
        if len(relations) > 1:
            raise InputError(_SETS)
        # The letter x serves as a sign in [0, 1] x [0, 2].
        product = [
            token._replace(kind="TIMES") if token.text == "x" and not token.depth else token
            for token in sides[1][0]
        ]
        factors = tuple(_interval(part, notices) for part in split(product, ("TIMES",)))
        return Membership(tuple(parse(member) for member in sides[0] if member), factors, line)
    if {"<", ">"} & {*relations}:
        notices.add("S is closed, so < is taken as <= and > as >=.")
    closed = tuple({"<": "<=", ">": ">="}.get(relation, relation) for relation in relations)
    return Chain(tuple(tuple(map(parse, side)) for side in sides), closed, line)


def _interval(tokens: list[Token], notices: Notices) -> Interval:
    """[0, 1], or [0, 1]^n."""
    interval, *power = split(tokens, ("POWER",))
    if interval and (interval[0].text == "{" or interval[0].text in ("Z", "N")):
        raise InputError(
            "S must be convex, so a variable cannot be confined to separate points. "
            "Write an interval as x in [low, high]."
        )
    ends = split(interval[1:-1], SEPARATORS) if is_bracketed(interval) else []
    if len(ends) != 2 or len(power) > 1:
        raise InputError(_SETS)
    for bracket, end in ((interval[0], ends[0]), (interval[-1], ends[1])):
        if bracket.text in "()" and end and end[-1].text.lower() != "inf":
            notices.add("S is closed, so an open interval is taken with its ends.")
    return Interval(parse(ends[0]), parse(ends[1]), parse(power[0]) if power else None)
