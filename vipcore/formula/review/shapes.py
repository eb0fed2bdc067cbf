"""Forms that languages and authors read differently once vectors and matrices are in them."""

from collections.abc import Iterator
from itertools import pairwise

from vipcore.errors import InputError
from vipcore.formula.parse.statements import Chain, Membership, Statement
from vipcore.formula.review.understood import Understood, parts_of, shown
from vipcore.formula.tree.syntax import Tree, last_factor

_ENTRYWISE_BARS = "|…| is taken entry by entry. Write ||…|| for a vector's length."


def check(item: Statement, problem: Understood) -> Iterator[str]:
    if not problem.shapes:
        return
    if isinstance(item, Chain):
        yield from _sides(item, problem)
    stacked = {id(tree) for tree in item.trees()} if isinstance(item, Membership) else set()
    gathered: set[int] = set()
    twice: set[int] = set()  # sum(sum(X)) means the same in every language
    for tree in parts_of(item):
        if tree.kind in ("reduce", "norm") or (tree.text in ("max", "min") and not tree.parts[1:]):
            is_outermost = id(tree) not in twice
            twice |= {id(part) for part in tree.parts if part.text == tree.text}
            gathered |= {id(part) for inside in tree.parts[:1] for part in inside.walk()}
            if (
                is_outermost
                and tree.text not in ("", "dot")
                and any(map(problem.is_matrix, tree.parts))
            ):
                yield f"{tree.text} is taken over the whole matrix, and not over each column."
        is_power = tree.kind == "power" and not tree.text and problem.is_matrix(tree.parts[0])
        if is_power and tree.parts[1].ungrouped().kind == "negate":
            yield "The power is taken of each entry of the matrix. There is no inverse."
        if _could_be_inner_product(tree, problem) and id(tree) not in stacked:
            yield f"{shown(tree)} is taken as one long vector. Write ⟨a, b⟩ for an inner product."
        if id(tree) not in gathered and _could_be_length(tree, item, problem):
            yield _ENTRYWISE_BARS
        if tree.kind in ("sum", "product", "juxtaposed") and problem.shape(tree):
            yield from _spread_inner_products(tree, problem)
        if tree.kind == "product" or tree.text == "dot":
            yield from _matrix_products(tree, problem)


def _sides(chain: Chain, problem: Understood) -> Iterator[str]:
    for left, _, right in chain.comparisons():
        for side, other in ((left, right), (right, left)):
            if _could_be_inner_product(side, problem) and not problem.shape(other):
                if other.text != "0":
                    raise InputError(
                        f"{shown(side)} could be an inner product or one long vector. Write ⟨a, b⟩ "
                        "for the product, or [a; b] for the vector.",
                        column=side.column,
                    )
            elif problem.is_matrix(side) and problem.varies(side):
                parts = (part for part in side.walk() if part.kind in ("name", "list"))
                if not any(map(problem.is_matrix, parts)):
                    yield "A column times a row is a matrix here. Write a^T b for an inner product."


def _could_be_inner_product(tree: Tree, problem: Understood) -> bool:
    """True for (Q x, x) and (x, x), but not for the (x, y) of two vectors of variables."""
    if tree.bracket != "(" or len(tree.parts) != 2:
        return False
    first, second = tree.parts
    are_variables = all(part.kind == "name" and problem.varies(part) for part in tree.parts)
    lengths = [[size for size in problem.shape(part) if size > 1] for part in tree.parts]
    is_pair = lengths[0] == lengths[1] and len(lengths[0]) == 1
    return is_pair and problem.varies(tree) and not (are_variables and first.text != second.text)


def _could_be_length(tree: Tree, item: Statement, problem: Understood) -> bool:
    """|x| for a vector is plain in F, unless it is squared or divides, as a norm would."""
    suspects = [tree] if item.section == "constraints" else []
    if tree.kind == "power" and not tree.text and tree.parts[1].ungrouped().text == "2":
        suspects.append(tree.parts[0])
    if tree.kind == "product":
        divisors = (part for sign, part in zip(tree.text, tree.parts, strict=True) if sign == "/")
        suspects += [part for divisor in divisors for part in divisor.walk()]
    return any(part.bracket == "|" and problem.shape(part) for part in suspects)


def _spread_inner_products(tree: Tree, problem: Understood) -> Iterator[str]:
    """A + B*x for a plain list B, or a + b · x: a number where a vector was likelier meant."""
    first = next((part for part in tree.parts if problem.shape(part)), tree)
    if last_factor(first).kind == "transpose" and tree.kind != "sum":  # A^T (A x - b)
        return
    numbers = [part for part in tree.parts if not problem.shape(part)]
    products = [product for number in numbers for product in _products_in(number, problem)]
    for product in products if tree.kind == "sum" else [tree, *products]:
        is_term = tree.kind == "sum" and any(product is number for number in numbers)
        for sign, left, right in _neighbours(product):
            is_row = problem.shape(left)[:1] == (1,) and sign == "*"
            is_dot = sign == "@" and is_term and "@" not in problem.text
            is_vector = problem.shape(right) and not problem.is_matrix(right)
            if (is_row or is_dot) and left.kind == "name" and problem.shape(left) and is_vector:
                yield (
                    f"{left.text} times {shown(right)} is taken as an inner product, a single "
                    f"number. Write {left.text} .* {shown(right)} to multiply entry by entry."
                )


def _neighbours(product: Tree) -> Iterator[tuple[str, Tree, Tree]]:
    """Each sign of a product, with the factors on its two sides."""
    signs = product.text[1:] if product.kind == "product" else "*" * (len(product.parts) - 1)
    for sign, (left, right) in zip(signs, pairwise(product.parts), strict=True):
        yield sign, last_factor(left), right


def _products_in(number: Tree, problem: Understood) -> Iterator[Tree]:
    """The products that make up a single number, outside any sum(…) or norm."""
    pending = [number]
    while pending:
        tree = pending.pop()
        if not problem.shape(tree) and tree.kind not in ("reduce", "norm", "loop"):
            yield from [tree] * (tree.kind in ("product", "juxtaposed"))
            pending += tree.parts


def _matrix_products(product: Tree, problem: Understood) -> Iterator[str]:
    """C*X is entry by entry in NumPy, and C · X is a number in Julia. Only @ is plain."""
    for sign, *pair in _neighbours(product):
        is_plain = sign in "/∘" or (sign == "@" and "@" in problem.text)
        if not is_plain and all(map(problem.is_matrix, pair)) and any(map(problem.varies, pair)):
            yield "Two matrices are taken in their matrix product. Write C .* X for entry by entry."
