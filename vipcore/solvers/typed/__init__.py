"""A method that the user types, as an update rule in the formula language."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.formula.lex.spelling import canonical_name
from vipcore.formula.tree.markup import markup_name
from vipcore.merits.base import Merit
from vipcore.options import Option, Slider, option
from vipcore.problem import Problem
from vipcore.solvers.base import NEARBY, Outcome, Run, Step, Steps, Stop, most_steps
from vipcore.solvers.batched import STOPS, BatchedSolver
from vipcore.solvers.loop import Loop
from vipcore.solvers.typed.iteration import Iteration, Pass, lipschitz_estimate
from vipcore.solvers.typed.library import shipped_as, shipped_rules
from vipcore.solvers.typed.maps import Call
from vipcore.solvers.typed.rule import Rule, read_rule
from vipcore.solvers.typed.showing import loop_of
from vipcore.solvers.undefined import single_start
from vipcore.wording import count, number, point

_LARGEST = 1e30


@dataclass(kw_only=True, eq=False)
class TypedStep(Step):
    numbers: Mapping[str, float]
    work: Pass | None = None  # None on the first step, which only shows the start


@dataclass(frozen=True, kw_only=True)
class Typed(BatchedSolver):
    """Repeats a typed rule. Each named number of the rule is an option too.

    Attributes:
        numbers: Values for the rule's named numbers, as a mapping or as pairs.
    """

    name = "typed"
    label = "Your own method"
    summary = "Repeats an update rule that you type, a line a step, with F and the projection P."

    rule: str = option(
        shipped_rules()["extragradient"].rule,
        "rule",
        "Lines such as y = P(x - t F(x)), or the name of a shipped rule.",
        kind="text",
        auto="extragradient",
        words="Rule, a line a step",
        group="Rule",
    )
    tolerance: float = option(
        1e-9,
        "ε",
        "Stop when a projection step would move x by less than this share of the window.",
        0.0,
        1.0,
        words="Tolerance",
        group="Stopping",
    )
    max_iterations: int = most_steps(1000, Slider(10, 5000, log=True))
    numbers: Any = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if shipped := shipped_rules().get(self.rule.strip().lower()):
            object.__setattr__(self, "rule", shipped.rule)
        for name in self.reading.numbers.keys() & {*self.declared(), "seed", "solver", "merit"}:
            raise InputError(f"'{name}' is an option's name. Call the number otherwise.", "rule")
        declared, given = _number_options(self.reading), {}
        for written, value in dict(self.numbers).items():
            if (name := canonical_name(str(written))) not in declared:
                raise InputError(f"The rule has no number '{str(written)[:60]}'.", "rule")
            given[name] = declared[name].read(value, name)
        pairs = sorted((name, value) for name, value in given.items() if value is not None)
        object.__setattr__(self, "numbers", tuple(pairs))

    @property
    def reading(self) -> Rule:
        """The rule, read and checked."""
        return read_rule(self.rule)

    @classmethod
    def declared_with(cls, values: Mapping[str, Any]) -> Mapping[str, Option]:
        rule = cls(**{key: values[key] for key in ("rule",) if key in values}).reading
        return _number_options(rule) | dict(cls.declared())

    @classmethod
    def taken_from(cls, values: Mapping[str, Any]) -> Self:
        return cls().with_values(values)

    @classmethod
    def presets(cls) -> Mapping[str, Mapping[str, Any]]:
        return {
            each.label: {"rule": each.rule, **each.options} for each in shipped_rules().values()
        }

    def with_values(self, values: Mapping[str, Any]) -> Self:
        if shipped := shipped_rules().get(str(values.get("rule")).strip().lower()):
            values = {**shipped.options, **values}
        own = {name: values[name] for name in self.declared() if name in values}
        changed = replace(self, **own, numbers=())
        names, known = _number_options(changed.reading), dict(self.numbers) | dict(values)
        return replace(changed, numbers={name: known[name] for name in names if name in known})

    def option_values(self) -> dict[str, Any]:
        numbers = dict.fromkeys(_number_options(self.reading)) | dict(self.numbers)
        return numbers | super().option_values()

    def in_force(self, problem: Problem) -> dict[str, Any]:
        return super().in_force(problem) | self._numbers_on(problem)

    def objection(self, problem: Problem, merit: Merit) -> str | None:
        for name, line in self.reading.numbers.items():
            if line and not abs(self.reading.usual(name, 1.0)) <= _LARGEST:
                return f"In the rule, {name} = {line.written} is undefined or too large."
        try:
            self.reading.check(problem.n)
        except InputError as error:
            return f"In the {error}"
        return super().objection(problem, merit)

    def loop(self) -> Loop:
        shipped = shipped_as(self.rule)
        return loop_of(self.reading, shipped.idea if shipped else "")

    def steps(self, run: Run) -> Steps:
        numbers = self._numbers_on(run.uncounted)
        iteration = Iteration(self.reading, numbers, run.problem, single_start(run))
        x = iteration.x[0].copy()
        yield TypedStep(x=x, value=run.shown_value(x), numbers=numbers, lines=("start",))
        names = [line.name for line in self.reading.lines]
        lines = tuple(map(str, range(len(names))))
        for work in iteration.passes(self.tolerance, self.max_iterations):
            given = dict(zip(names, work.values, strict=True))
            if np.isnan(given["x"]).any():
                lost = next(name for name, value in given.items() if np.isnan(value).any())
                return _undefined(run, x, lost, work)
            if np.isfinite(given["x"]).all():
                x = given["x"]
                value = run.shown_value(x)
                yield TypedStep(x=x, value=value, numbers=numbers, work=work, lines=lines)
        return self._outcome(run, x, STOPS[iteration.endings[0]], int(iteration.iterations[0]))

    def _outcome(self, run: Run, x: Array, stop: Stop, iterations: int) -> Outcome:
        steps = count(iterations, "step")
        if stop is Stop.CONVERGED:
            run.submit_answer(x)
            reason = "a projection step would hardly move x"
            if "argmin" in self.reading.mentions:
                reason = "the gap has all but closed"
            return Outcome(stop, f"After {steps}, {reason}.")
        if stop is Stop.DIVERGED:
            return Outcome(stop, f"After {steps} x is {point(x)}, far outside the window.")
        if stop is Stop.UNDEFINED:
            call, sentence = Call("F", (x,), x * np.nan), f"After {steps} the rule cannot go on."
            return Outcome(stop, sentence, advice=_cause(run.problem, call), details=call)
        run.submit(x[None], NEARBY)
        if stop is Stop.STATIONARY:
            sentence = f"After {steps} the rule leaves x = {point(x)} where it is."
            return Outcome(
                stop, sentence, advice="Check the signs, and that x is projected onto S."
            )
        return Outcome(
            stop,
            f"After the {steps} allowed, x is {point(x)}, where θ = {number(run.shown_value(x))}.",
            advice="If it creeps, allow more or longer steps. If it circles, change the rule.",
        )

    def _run_batch(self, problem: Problem, starts: Array) -> tuple[Array, Array, Array]:
        iteration = Iteration(self.reading, self._numbers_on(problem), problem, starts)
        for _ in iteration.passes(self.tolerance, self.max_iterations):
            pass
        return iteration.x, iteration.endings, iteration.iterations

    def _numbers_on(self, problem: Problem) -> dict[str, float]:
        """Every named number's value, by its name in the rule."""
        rule, given, lipschitz = self.reading, dict(self.numbers), lipschitz_estimate(problem)
        return {name: given.get(name, rule.usual(name, lipschitz)) for name in rule.numbers}


def _undefined(run: Run, x: Array, name: str, work: Pass) -> Outcome:
    """The outcome's details are the call at which the values were lost, if it was a call."""
    run.submit(x[None], NEARBY)
    failed = (call for call in work.calls if np.isnan(call.value).any())
    call = next((c for c in failed if np.isfinite(np.concatenate(c.arguments)).all()), None)
    sentence = f"From x = {point(x)}, the line for {name} is undefined."
    return Outcome(Stop.UNDEFINED, sentence, advice=_cause(run.problem, call), details=call)


def _cause(problem: Problem, call: Call | None) -> str:
    match call:
        case Call("F", (at,)):
            where = "" if problem.set.contains(at[None])[0] else ", which lies outside S"
            return f"The rule needs F at {point(at)}{where}, and F is undefined there."
        case Call("argmin"):
            return "S is unbounded in that direction, so argmin has no point to give."
        case Call("R"):
            return "No value of the resolvent was found. It need not have one unless F is monotone."
    return "It may divide by zero, or leave the domain of a function."


def _number_options(rule: Rule) -> dict[str, Option]:
    return {
        name: Option(
            None,
            markup_name(name),
            "A number of the rule.",
            "number",
            -_LARGEST,
            _LARGEST,
            auto=line.written
            if line
            else "1/(2L), for a Lipschitz constant L sampled over the window",
            words=(line and line.comment[:40]) or "Number",
            group="Rule",
            slider=Slider(0.03, 10, log=True, relative=True),
        )
        for name, line in rule.numbers.items()
    }
