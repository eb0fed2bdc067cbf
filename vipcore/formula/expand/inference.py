"""Finds the variables, and which names are vectors, where the text does not declare them.

The statements are written out with every unknown name as one number. That shows what else a name
must be: the x of M x is as long as M is wide, and the x of sum(x) stands for x1, x2, …. They are
then written out again, until nothing new is learnt.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from vipcore import limits
from vipcore.errors import InputError
from vipcore.formula.expand.expansion import Expander
from vipcore.formula.expand.scope import Scope, TooLarge, is_unbroken
from vipcore.formula.expand.unrolling import Written, unroll
from vipcore.formula.parse.lines import Notices
from vipcore.formula.parse.statements import Chain, Formula, Membership, Statement
from vipcore.formula.tree import names

_MOST_ROUNDS = 4 * limits.VARIABLES
_MOST_TRIALS = 4


@dataclass(frozen=True)
class _Knowledge:
    """The scalar variables, and the names that stand for vectors of them."""

    variables: frozenset[str]
    vectors: frozenset[str] = frozenset()


@dataclass
class Reading:
    """The statements written out once, with what the expander learnt on the way."""

    written: Written
    expand: Expander
    fault: InputError | None
    known: _Knowledge

    @property
    def variables(self) -> frozenset[str]:
        scope = self.expand.scope
        return (self.known.variables | scope.created) - scope.explained - {*scope.definitions}

    def with_vectors(self, lengths: Mapping[str, int]) -> _Knowledge:
        """The knowledge once these names are vectors of at least these lengths."""
        if max(lengths.values(), default=0) > limits.VARIABLES:
            raise TooLarge(f"There are more than {limits.VARIABLES} variables.", "F")
        scope = self.expand.scope
        entries = {f"{stem}{i + 1}" for stem, length in lengths.items() for i in range(length)}
        entries -= {*scope.numbers, *scope.definitions}
        return _Knowledge(self.variables - {*lengths} | entries, self.known.vectors | {*lengths})


class Reader:
    """Writes out the statements of one problem.

    Args:
        statements: the definitions, and then the components and the constraints.
        new_scope: makes a scope that holds all that is declared.
        is_square: whether there must be as many variables as components.
    """

    def __init__(
        self, statements: Sequence[Statement], new_scope: Callable[[], Scope], is_square: bool
    ) -> None:
        self._statements, self._new_scope, self._is_square = statements, new_scope, is_square
        parts = [part for item in statements for tree in item.trees() for part in tree.walk()]
        self._has_lists = any(part.kind == "list" for part in parts)
        self._bare = {part.text.rstrip("'") for part in parts if part.kind == "name"}
        self._rounds = self._spent = 0
        self._guessed: set[str] = set()  # vectors that only the count of components speaks for

    def read(self, free: Collection[str]) -> Reading:
        """`free` holds the names that are not declared, and so may be variables."""
        reading = self._settled(_Knowledge(frozenset(self._bare.intersection(free))))
        if reading.fault:
            raise reading.fault
        # In ‖x - c‖ <= 1 the evident x is as long as c, although one number would fit too.
        taken: list[str] = []
        trials = _MOST_TRIALS if reading.expand.scope.arrays or self._has_lists else 0
        for name, length in list(reading.expand.lengths.likely.items())[:trials]:
            with suppress(TooLarge):
                if length > 1 and name in reading.variables:
                    trial = self._settled(reading.with_vectors({name: length}))
                    if not self._is_faulty(trial):
                        reading = trial
                        taken.append(f"{name} is taken as a vector of length {length}.")
        for sentence in taken:
            reading.expand.notices.add(sentence)
        for name, length in reading.expand.lengths.likely.items():
            if length > 1 and name in reading.variables and not self._is_faulty(reading):
                reading.expand.notices.add(f"{name} is taken as a single number, not as a vector.")
        self._refuse_coordinate_as_vector(reading)
        _announce_families(reading.expand, self._bare, self._guessed)
        return reading

    def _refuse_coordinate_as_vector(self, reading: Reading) -> None:
        """With a line of F for each of x and y, the x of 'x in R^2' may mean the point (x, y)."""
        letters = sorted(self._bare - reading.expand.scope.numbers.keys() & {"x", "y", "z"})
        if not self._is_square or len(letters) < 2 or reading.known.vectors != {"x"}:
            return
        components = [s for s in self._statements if isinstance(s, Formula) and not s.name]
        scope = reading.expand.scope
        is_plain = all(
            part.kind not in ("index", "list", "loop", "norm", "reduce", "transpose")
            and part.text not in scope.arrays
            for item in components
            for part in item.tree.walk()
        )
        if (
            is_plain
            and len(letters) == len(components) == len(scope.members("x"))
            and ({*letters[1:]} <= reading.variables and "x1" not in self._bare)
        ):
            point = ", ".join(letters)
            raise InputError(
                f"x looks like a coordinate in F, but is a vector here. Write ({point}) for the "
                f"point, or list x[1..{len(letters)}] under variables.",
                "constraints",
            )

    def _settled(self, known: _Knowledge) -> Reading:
        while True:
            self._rounds += 1
            if self._rounds > _MOST_ROUNDS:
                raise TooLarge("The variables cannot be inferred. List them.", "variables")
            scope = self._new_scope()
            scope.variables |= known.variables
            scope.vectors = {*known.vectors}
            expand = Expander(scope, Notices(), self._spent)
            written, fault = unroll(self._statements, expand)
            reading = Reading(written, expand, fault, known)
            self._spent += (expand.spent - self._spent) // 4  # bounds the rounds together too
            if scope.declared or (known := self._learnt(reading)) == reading.known:
                return reading

    def _is_faulty(self, reading: Reading) -> bool:
        wanted = len(reading.variables) if self._is_square else 1
        return reading.fault is not None or len(reading.written.components) != wanted

    def _learnt(self, reading: Reading) -> _Knowledge:
        """What is known after one round. The surest evidence that says anything new is taken."""
        expand = reading.expand
        if expand.lengths.certain or reading.variables != reading.known.variables:
            return reading.with_vectors(expand.lengths.certain)
        if lengths := self._numbered_vectors(reading):
            return reading.with_vectors(lengths)
        if reading.fault or len(reading.variables) < len(reading.written.components):
            return reading.with_vectors(dict(list(expand.lengths.likely.items())[:1]))
        return reading.known

    def _numbered_vectors(self, reading: Reading) -> dict[str, int]:
        """The names such as x that stand for x1, x2, …, each with its least length."""
        expand, variables = reading.expand, reading.variables
        stems = (name for name in sorted(variables) if not name[-1].isdigit())
        numbered = {stem: members for stem in stems if (members := expand.scope.members(stem))}
        if not numbered:
            return {}
        own = {stem: variables.intersection(members.values()) for stem, members in numbered.items()}
        is_run = {stem: len(found) > 1 and is_unbroken(found) for stem, found in numbered.items()}
        formulas = [*reading.written.components, *reading.written.definitions]
        in_formulas = names.mentioned(item.tree for item in formulas)
        only_bounded = _only_bounded(self._statements)
        chosen = [
            stem
            for stem in numbered
            if (stem in expand.lengths.unknown and (own[stem] or is_run[stem]))
            or (
                stem in only_bounded
                and (own[stem] & in_formulas or (is_run[stem] and not own[stem]))
                and (len(own[stem]) != 1 or self._is_faulty(reading))  # x1 <= x may have two
            )
        ]
        if not chosen and self._is_faulty(reading):
            chosen = [stem for stem in numbered if is_run[stem] or stem in expand.lengths.likely]
            # Numbered parameters, such as c1 and c2, make a vector only if numbered variables fail.
            chosen = [stem for stem in chosen if own[stem]] or chosen
            self._guessed |= {*chosen} & in_formulas - {*expand.lengths.likely}
        return {stem: expand.lengths.likely.get(stem, 0) if own[stem] else 0 for stem in chosen}


def _only_bounded(statements: Sequence[Statement]) -> set[str]:
    """The names that occur only as a whole side of a constraint, as x does in x >= 0."""
    whole: set[str] = set()
    within: set[str] = set()
    for statement in statements:
        for tree in statement.trees():
            if isinstance(statement, Chain | Membership) and tree.kind == "name":
                whole.add(tree.text.rstrip("'"))
            else:
                within |= {part.text.rstrip("'") for part in tree.walk() if part.kind == "name"}
    return whole - within


def _announce_families(expand: Expander, bare: set[str], guessed: set[str]) -> None:
    """Says what x stands for where that is a guess, or some of x1, x2, … are no variables."""
    scope, notices = expand.scope, expand.notices
    for stem in sorted(scope.vectors & bare):
        members = list(scope.members(stem).values())
        entries = (name for name in scope.definitions if (names.as_entry(name) or [""])[0] == stem)
        left_out = [
            name for name in entries if name not in members and scope.constant(name) is None
        ]
        is_mixed = {*members} & scope.variables and (left_out or {*members} - scope.variables)
        if is_mixed or stem in guessed:
            without = f", without {', '.join(left_out[:5])}" * bool(left_out)
            notices.add(f"{stem} is taken as the vector ({', '.join(members)}){without}.")
