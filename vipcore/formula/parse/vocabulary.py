"""Decides, from the whole problem, which names are functions, families, indices and keywords.

The same letters can mean two things: a(x + 1) is a product and g(x + 1) a call, x^T is a power
if T is a number, and `sum` or `x_i` may be a plain name. So the tokens are marked before parsing.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from vipcore.errors import InputError
from vipcore.formula.graph.operations import FUNCTIONS
from vipcore.formula.lex import hints
from vipcore.formula.lex.spelling import GREEK, canonical_name
from vipcore.formula.lex.tokens import BEGINS_OPERAND, Token, inside, triples
from vipcore.formula.parse import keywords, rows, superscripts
from vipcore.formula.parse.subscripts import (
    as_indexed,
    as_names,
    glued_entries,
    glued_index,
    is_exponent,
    is_symbol,
    numbered_factors,
    numbers_in_brackets,
    subscripted,
)
from vipcore.formula.parse.superscripts import Notify
from vipcore.formula.tree import names
from vipcore.formula.tree.syntax import VECTOR_FUNCTIONS

_OPTIONAL_FUNCTIONS = {name: op.name for name, op in FUNCTIONS.items() if not op.reserved}
_OPTIONAL_FUNCTIONS |= {name: name for name in VECTOR_FUNCTIONS}
_USUAL_INDICES = frozenset("ijk")
_HAS_INDEX = re.compile("[ijk]")


class Vocabulary:
    """What the names of one problem are, as far as its tokens tell.

    Args:
        sections: the token lists of F, define and constraints.
        scalars: the declared names of single numbers and variables.
        arrays: the declared names of vectors, matrices and families.
        functions: names that are functions although no line defines them.
        has_vectors: whether to read ^T as a transpose even if nothing else is a vector.
        constants: those of `scalars` and `arrays` that are parameters.
    """

    def __init__(
        self,
        sections: Mapping[str, Sequence[list[Token]]],
        scalars: Collection[str] = (),
        arrays: Collection[str] = (),
        functions: Collection[str] = (),
        has_vectors: bool = False,
        constants: Collection[str] = (),
    ) -> None:
        self.scalars, self.arrays, self.functions = {*scalars}, {*arrays}, {*functions}
        self._constants = constants
        self.defined: set[str] = set()
        for line in sections.get("define", ()):
            self._note_definitions(keywords.with_keywords(line, self.scalars))
        self.given = self.scalars | self.arrays | self.functions | self.defined
        self._in_brackets: dict[str, set[str]] = defaultdict(set)  # x: the 1 and 2 of x(1), x(2)
        self._outside_exponents: set[str] = set()
        typed = [line for lines in sections.values() for line in lines]
        for line in typed:
            for place in numbers_in_brackets(line):
                self._in_brackets[line[place].text].add(line[place + 2].text)
                if not is_exponent(line, place):
                    self._outside_exponents.add(line[place].text)
        self._typed = _names_in(typed)
        self._remarks: dict[int, list[str]] = {id(line): [] for line in typed}
        self._prepared = {
            id(line): self._prepare(line, self._remarks[id(line)].append) for line in typed
        }
        lines = list(self._prepared.values())
        formulas = (*sections.get("F", ()), *sections.get("define", ()))
        self._in_formulas = _names_in(self._prepared[id(line)] for line in formulas)
        self._seen = _names_in(lines) | self.scalars
        # The parameter x0 beside x is a starting value, and makes no family of x.
        self._numbered = {
            entry[0]
            for name in self._seen
            if (entry := names.as_entry(name)) and (name not in self.scalars or any(entry[1]))
        }
        self._standing_alone = {
            token.text
            for line in lines
            for _, token, after in triples(line)
            if after.kind not in BEGINS_OPERAND and after.kind != "POWER"
        }
        self.indexed: set[str] = set()  # families that are not declared, but are given indices
        self.indices: set[str] = set()
        for line in lines:
            self._note_indexed(line)
        self._may_transpose = (
            any(name[0] == "T" for name in self._seen)
            and "T" not in self.given
            and not any(map(superscripts.has_plain_t, lines))
        )
        self._has_vectors = self._may_transpose and (
            has_vectors
            or bool(self.arrays or self.indexed)
            or any(
                superscripts.has_vector_in_place(self._prepared[id(line)], section == "F")
                for section, found in sections.items()
                for line in found
            )
        )

    def marked(self, typed: list[Token], notify: Notify) -> list[Token]:
        """One of the lines with its tokens' final kinds, and x_i written out as x[i]."""
        tokens = self._prepared[id(typed)]
        for remark in self._remarks[id(typed)]:
            notify(remark)
        indices = self._indices(tokens)
        self.indices |= indices
        if "i" in indices and self._is_family("p") and any(t.text == "pi" for t in tokens):
            notify("pi is taken as the number π. Write p[i] for an entry of p.")
        for place in numbers_in_brackets(tokens) if self._in_brackets else ():
            name, number = tokens[place].text, tokens[place + 2].text
            if is_exponent(tokens, place) and name not in self.given:
                notify(f"{name}({number}) is taken as the exponent {name} and a factor {number}.")
        if self._may_transpose:
            tokens = list(superscripts.with_transposes(tokens, self.given, self._is_near_vector))
        marked: list[Token] = []
        for place, (before, token, after) in enumerate(triples(tokens)):
            if token.kind == "NUMBER":
                if after.text == "{":
                    superscripts.check_mixed_number(tokens, place, notify)
                marked += superscripts.split_number(token, self._seen, self.given, notify)
            elif token.kind != "NAME":
                if token.kind == "POWER":
                    superscripts.announce_signed_exponent(tokens, place, notify)
                elif token.kind == "BIG":
                    superscripts.announce_lowered_index(tokens[place + 2 : place + 4], notify)
                elif token.text == "*":
                    superscripts.check_star(before, token, tokens[place + 1 : place + 3], notify)
                elif before.kind == "CLOSE" and self._is_index_of_bracket(tokens, place, indices):
                    marked.append(token._replace(kind="ENTRY", text="↓"))
                is_factor = after.text == "*" or after.kind in BEGINS_OPERAND
                is_transpose = token.kind == "PRIME" and before.text == ")" and is_factor
                marked.append(token._replace(kind="TRANSPOSE") if is_transpose else token)
            elif token.text in self.functions and after.kind == "OPEN":
                marked.append(token._replace(kind="APPLIED"))
            elif error := self._missing_function(token, after):
                raise error
            elif function := self._function(token, after):
                marked.append(token._replace(kind="FUNCTION", text=function))
            elif after.kind == "OPEN" and self._is_indexed(tokens, place, indices):
                *others, stem = self._stems(token.text, indices)
                marked += [*as_names(token, others), token._replace(kind="INDEXED", text=stem)]
            else:
                _refuse_decimal_comma(tokens[place : place + 6])
                marked += self._name(token, indices)
        return marked

    def _prepare(self, tokens: list[Token], notify: Notify) -> list[Token]:
        """The line with its keywords marked, and with x1 for MATLAB's x(1)."""
        places = numbers_in_brackets(tokens) if self._in_brackets else ()
        tokens = tokens[:]
        for place in reversed([place for place in places if self._is_entry(tokens, place)]):
            entry = tokens[place].text + tokens[place + 2].text
            tokens[place : place + 4] = [tokens[place]._replace(text=entry)]
        tokens = rows.with_rows(tokens, self._is_constant, self.arrays, notify)
        tokens = keywords.with_keywords(keywords.with_big_signs(tokens, self.given), self.scalars)
        indices = _USUAL_INDICES | keywords.loop_indices(tokens)
        return [piece for token in tokens for piece in self._parted(token, indices, notify)]

    def _is_constant(self, name: str) -> bool:
        stem = (names.as_entry(name) or [name])[0]
        is_number = name in names.CONSTANTS and name not in self.given
        return name in self._constants or stem in self._constants or is_number

    def _parted(self, token: Token, indices: Collection[str], notify: Notify) -> list[Token]:
        """The factors of a new name that holds a parameter or a function, as c_1x_1 and λx do."""
        name = token.text
        if token.kind != "NAME" or len(name) < 2 or name in self.given or is_symbol(name):
            return [token]
        for function in filter(name.endswith, self.functions):
            if is_symbol(factor := name.removesuffix(function)):  # qP(Q)
                return [token._replace(text=factor), *as_names(token, [function])]
        pieces = numbered_factors(name)
        if any(piece in indices for piece in pieces[1:]):  # A_1j
            return [token]
        if pieces and (name.count("_") > 1 or any(map(self._is_constant, pieces))):
            return [token._replace(text=pieces[0]), *as_names(token, pieces[1:])]
        is_vector = name[:-1] in self.arrays or (
            self.arrays and name[:-1] in self._typed - self.given
        )
        if name[1:] == "T" and is_vector and "T" not in self.given | self._typed:
            notify(f"{name} is taken as the transpose of {name[0]}.")
            return [token._replace(text=name[0]), token._replace(kind="TRANSPOSE", text="⊤")]
        for letter in filter(name.startswith, GREEK.values()):
            rest = canonical_name(name.removeprefix(letter))
            is_new = is_symbol(rest) and rest not in {
                *self._typed,
                *self.given,
                *names.CONSTANTS,
                names.IDENTITY,
            }
            if letter in self._constants and letter in self.scalars and is_new:
                notify(f"{name} is taken as {letter} times {rest}, and not as one variable.")
                return [token._replace(text=letter), *as_names(token, [rest])]
        return [token]

    def _is_index_of_bracket(self, tokens: list[Token], place: int, indices: set[str]) -> bool:
        """Whether the token there opens the [2] of (M x)[2] or the [j] of A[i][j]."""
        if tokens[place].text != "[" or tokens[place].after_space or tokens[place - 1].text == "}":
            return False
        shown = "".join("i" if t.text in indices else t.text for t in inside(tokens, place)[:9])
        is_index = re.fullmatch(r"(\d+|i([-+]\d+)?)(,(\d+|i))?", shown)
        return bool(is_index and (self.arrays or self.indexed))

    def _is_entry(self, tokens: list[Token], place: int) -> bool:
        """Whether x(1) is x1. It is not if x is a function, or a number while x1 is unknown."""
        name, entry = tokens[place].text, tokens[place].text + tokens[place + 2].text
        if name in self.functions or (
            name not in self.given
            and (name.lower() in _OPTIONAL_FUNCTIONS or hints.missing_function(name, None))
        ):
            return False
        if entry in self.given or name in self.arrays:
            return True
        numbers = self._in_brackets[name]
        if name in self.given or (name in names.CONSTANTS and "1" not in numbers):
            return False
        # e^x(2) alone is a power times 2.
        return name in self._outside_exponents or len(numbers) > 1 or entry in self._typed

    def _is_near_vector(self, texts: list[str]) -> bool:
        return self._has_vectors or any(map(self._is_family, texts))

    def _note_definitions(self, tokens: list[Token]) -> None:
        indices = keywords.loop_indices(tokens)
        for place, (before, token, after) in enumerate(triples(tokens)):
            if token.kind == "FOR" and not token.depth:
                break
            begins = before.kind in ("", "COMMA", "SEMICOLON", "RELATION")
            if token.kind != "NAME" or token.depth or not begins:
                continue
            within = inside(tokens, place + 1) if after.kind == "OPEN" else []
            following = tokens[place + 1 + len(within) + 2 * (after.kind == "OPEN") :][:1]
            if before.kind == "RELATION" and [t.text for t in following] != ["="]:
                continue
            if pieces := subscripted(token.text, indices):
                self.arrays.add(pieces[-1][0])
            elif after.text == "[" or (within and {t.text for t in within} <= {*indices, ","}):
                self.arrays.add(token.text)
            elif within and within[0].kind == "NAME":
                self.functions.add(token.text)
            else:
                self.defined.add((token.joined or token.text) + (within[0].text if within else ""))

    def _note_indexed(self, tokens: list[Token]) -> None:
        indices = self._indices(tokens)
        for place, (_, token, after) in enumerate(triples(tokens)):
            is_given = token.text in self.given or token.joined in self.given
            if token.kind != "NAME" or is_given or self._function(token, after):
                continue
            if after.kind == "OPEN" and self._is_indexed(tokens, place, indices):
                self.indexed.add(self._stems(token.text, indices)[-1].rstrip("'"))
            elif "_" in token.text:
                pieces = subscripted(token.text, indices)
                self.indexed |= {self._stems(stem, indices)[-1] for stem, _ in pieces}
        self.indexed -= self.given

    def _is_family(self, stem: str) -> bool:
        is_numbered = stem in self._numbered and stem not in self.scalars
        return stem in self.arrays or stem in self.indexed or is_numbered

    def _indices(self, tokens: list[Token]) -> set[str]:
        """The line's indices: those of its loops, and the i of x_i where x is a family."""
        indices = keywords.loop_indices(tokens)
        free = _USUAL_INDICES - self.given
        if not any(_HAS_INDEX.search(token.text) for token in tokens):
            return indices
        has_sum = any(
            token.kind == "BIG" or (token.text == "sum" and self._function(token, after))
            for _, token, after in triples(tokens)
        )
        for place, (_, token, after) in enumerate(triples(tokens)):
            name = token.text.rstrip("'")
            if token.kind == "ENTRY" and after.kind == "OPEN":
                indices |= free & {inner.text for inner in inside(tokens, place + 1)}
            is_given = name in self.given or token.joined in self.given
            if token.kind != "NAME" or (is_given and after.text != "["):
                continue
            if after.text == "[" and (has_sum or self.arrays or self._is_family(name)):
                indices |= free & {inner.text for inner in inside(tokens, place + 1)}
            for stem, letters in subscripted(name, free) or glued_index(name, free):
                # Beside x1 and x2, the xi of x1 + x2 + xi is the Greek letter.
                is_plain = stem not in self.arrays | self.indexed and (
                    name in self._in_formulas
                    or ("_" not in name and self._is_beside_entry(name, stem))
                )
                # Beside M x, the x of x_i >= 0 is a vector although no entry is written out.
                may_be_vector = has_sum or (self.arrays and name not in self._in_formulas)
                if (self._is_family(stem) and not is_plain) or (may_be_vector and "_" in name):
                    indices |= set(letters)
        return indices

    def _is_beside_entry(self, name: str, stem: str) -> bool:
        """Whether some line holds the name together with an entry of the family `stem`."""
        lines = (_names_in([line]) for line in self._prepared.values())
        return any(name in line and f"{stem}1" in line for line in lines)

    def _is_indexed(self, tokens: list[Token], place: int, indices: set[str]) -> bool:
        """Whether the bracket after the name at `place` holds its indices, and not a factor."""
        name, bracket = tokens[place].text.rstrip("'"), tokens[place + 1]
        within = inside(tokens, place + 1)
        used = {token.text for token in within if token.kind == "NAME"}
        is_index = all(
            name in indices or name in self.scalars | self.defined or name[-1] in indices
            for name in used
        ) and not any(t.kind in ("FOR", "SEMICOLON") or "." in t.text for t in within)
        if name in indices or bracket.text == "{" or not within:
            return False
        if name in self.arrays or name in self.indexed:
            is_tight = bracket.text == "[" and not bracket.after_space
            is_list = any(token.kind == "SEMICOLON" for token in within)
            is_last = [t.text for t in within] in (["n"], ["m"], ["N"])  # MATLAB's x(n)
            is_entry = is_index and bool(used & indices or not used or is_last)
            return not is_list if is_tight else is_entry
        if not is_index or bracket.after_space:
            return False
        if bracket.text == "(":
            is_bare = all(token.kind in ("NAME", "COMMA") for token in within)
            return bool(used & indices) and (
                name not in self.given or (name in self.defined and is_bare)
            )
        has_comma = any(token.kind == "COMMA" for token in within)
        is_numbered = self._is_family(name) and name not in self.defined
        return (
            bool(used & indices)
            or has_comma
            or is_numbered
            or (name in self.defined and bool(self.arrays))
        )

    def _stems(self, name: str, indices: set[str]) -> list[str]:
        """['a', 'x'] for the ax of ax[i], if both are known."""
        if name in self.given:
            return [name]
        return names.factors(name, self.given | self.indexed | self._numbered | indices) or [name]

    def _missing_function(self, token: Token, after: Token) -> InputError | None:
        is_call = after.kind == "OPEN" or token.text in ("if", "else")
        is_own = token.text in self.given or token.text in self._standing_alone
        return hints.missing_function(token.text, token.column) if is_call and not is_own else None

    def _function(self, token: Token, after: Token) -> str | None:
        """The function that a name calls, if it is one whose name is not reserved."""
        name = token.text
        if name in self.given or name in self._standing_alone:
            return None
        function = _OPTIONAL_FUNCTIONS.get(name.lower())
        if function in VECTOR_FUNCTIONS:
            return function if after.kind == "OPEN" else None
        return function if after.kind in BEGINS_OPERAND else None

    def _name(self, token: Token, indices: set[str]) -> list[Token]:
        """The tokens of a name that may hold indices (a_ijx_j) or a matrix (Mx)."""
        name, prime = token.text.rstrip("'"), "'" * token.text.endswith("'")
        if token.joined in self.given and name not in self.given:
            return [token._replace(text=token.joined)]
        if name in self.given or name in indices:
            is_matrix = name in self.arrays and name[0].isupper()
            is_constant = name in self.arrays and name in self._constants
            is_transposed = prime and (is_matrix or is_constant)
            transposed = [token._replace(text=name), token._replace(kind="TRANSPOSE", text="'")]
            return transposed if is_transposed else [token]
        pieces = subscripted(name, indices)
        if not pieces and (glued := glued_index(name, indices)):
            pieces = glued if glued[0][0] not in self.scalars | indices else []
        if not pieces and len(name) > 2 and name not in GREEK.values():
            pieces = glued_entries(name, indices)
            is_known = all(self._is_family(self._stems(stem, indices)[-1]) for stem, _ in pieces)
            pieces = pieces if is_known else []
        if not pieces and (last := re.fullmatch(r"(\w+?)_(\w+)", name)):
            is_family = last[1] in self.arrays | self.indexed
            pieces = [(last[1], [last[2]])] if is_family and last[2] in self.given else []
        found: list[Token] = []
        for stem, letters in pieces:
            *others, stem = self._stems(stem, indices)
            found += [*as_names(token, others), *as_indexed(token, stem, letters)]
        if found:
            return found + [token._replace(kind="PRIME", text="'")] * len(prime)
        for array in self.arrays if name not in GREEK.values() else ():
            rest = name.removeprefix(array)
            is_name = (
                rest in self._seen or rest in GREEK.values() or re.fullmatch(r"[^\W\d_]", rest)
            )
            if rest != name and is_name:
                return as_names(token, [array, rest + prime])
        return [token._replace(text=token.joined)] if token.joined else [token]


def _refuse_decimal_comma(tokens: list[Token]) -> None:
    """The a(1,5) of a name that has no entries."""
    kinds = [token.kind for token in tokens[1:]]
    if kinds == ["OPEN", "NUMBER", "COMMA", "NUMBER", "CLOSE"] and tokens[1].text == "(":
        name, _, whole, _, decimals, _ = (token.text for token in tokens)
        if not tokens[4].after_space:
            raise InputError(
                f"'{whole},{decimals}' is ambiguous. Write {whole}.{decimals} for a decimal, or "
                f"{name}[{whole}, {decimals}] for an entry.",
                column=tokens[2].column,
            )


def _names_in(lines: Iterable[list[Token]]) -> set[str]:
    return {token.text.rstrip("'") for line in lines for token in line if token.kind == "NAME"}
