"""Parses a formula that calls given maps, such as the F and P of an update rule."""

import re
from collections.abc import Collection

from vipcore.errors import InputError
from vipcore.formula.lex.tokens import Token, inside, tokenise, triples
from vipcore.formula.parse.vocabulary import Vocabulary
from vipcore.formula.tree.names import as_entry
from vipcore.formula.tree.syntax import Tree, branch, parse

LENGTH = "n"  # in an index or a range, the number of variables
_PROJECTION = re.compile(
    r"(?:(?:Π|\\Pi|\b[Pp]roj(?:ect)?)(?:_\{?[SCKX]\}?)?|P_\{?[SCKX]\}?)(?=\s*\()"
)


def with_plain_maps(text: str) -> str:
    """Other spellings of the projection become P, and tF(x) becomes t F(x)."""
    text = _PROJECTION.sub(lambda found: "P".rjust(len(found[0])), text)
    return re.sub(r"(?<![^\W\d])([^\W\d_])(?=[FP]\()", r"\1 ", text)


def parse_with_maps(text: str, maps: Collection[str], names: Collection[str]) -> Tree:
    """The tree of a formula in the vector x. Its other names are not looked up.

    A call has the kind "apply". F(x)[1] is an "index" without a name, whose first part is the call.

    Args:
        text: the formula, with no = or other relation.
        maps: names that a bracket makes a call of.
        names: names that are declared, and so are never read as `norm`, `sum` or the T of ^T.
    """
    tokens = tokenise(with_plain_maps(text))
    indexed = {
        token.text
        for place, (_, token, after) in enumerate(triples(tokens))
        if token.text in names and _opens_index(after)
        # t[x - y] is a product, as t(x - y) is.
        if token.text == "x" or not {t.text for t in inside(tokens, place + 1)} & {*names, *maps}
    }
    vocabulary = Vocabulary({"F": [tokens]}, {*names} - indexed, indexed, maps, has_vectors=True)
    tree = parse(_with_entries_of_calls(vocabulary.marked(tokens, lambda notice: None)))
    if zero := re.search(r"\bx\[\s*0\s*\]", text):
        raise InputError("Entries are counted from 1, as in x[1].", column=zero.start() + 1)
    return _with_entries(tree, {"x", *re.findall(r"([^\W\d]+)\[", text)} & {*names}, names)


def bound_names(tree: Tree) -> set[str]:
    """The indices of a formula's sums and lists, and n if it counts the entries there."""
    parts = [part for part in tree.walk() if part.kind in ("range", "index")]
    counts = any(inner.text == LENGTH for part in parts for inner in part.walk())
    return {part.text for part in parts if part.kind == "range"} | ({LENGTH} if counts else set())


def _opens_index(token: Token) -> bool:
    return token.text == "[" and not token.after_space


def _with_entries_of_calls(tokens: list[Token]) -> list[Token]:
    """F(x)[1] is parsed as [F(x), 1] would be after a family's name."""
    for place in reversed([i for i, token in enumerate(tokens) if token.kind == "APPLIED"]):
        end = place + 3 + len(inside(tokens, place + 1))
        if tokens[end:] and _opens_index(bracket := tokens[end]):
            tokens[end] = bracket._replace(kind="COMMA", text=",")
            tokens[place:place] = [tokens[place]._replace(kind="INDEXED", text=""), bracket]
    return tokens


def _with_entries(tree: Tree, stems: set[str], names: Collection[str]) -> Tree:
    """The tokens spell y[1] as the name y1, which becomes an entry again. So does a typed x1."""
    entry = as_entry(tree.text) if tree.kind == "name" and tree.text not in names else None
    if entry and entry[0] in stems:
        return branch("index", entry[0], [Tree("number", str(i)) for i in entry[1]], tree.column)
    return tree.with_parts([_with_entries(part, stems, names) for part in tree.parts])
