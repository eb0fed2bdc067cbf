"""Short names that tell runs apart, and the settings in which they differ."""

from collections.abc import Sequence
from typing import Any

from vipcore import wording
from vipcore.options import as_typed
from vipcore.result import Result
from vipcore.solvers.typed import Typed
from vipcore.solvers.typed.library import shipped_rules

ABSENT = "–"
_LONGEST = 24  # letters of one value


def names_of(results: Sequence[Result]) -> list[str]:
    """Each run's method, with the settings that tell it from the others of that method."""
    methods, tables = _methods(results), [_settings(result) for result in results]
    names = []
    for result, method, own in zip(results, methods, tables, strict=True):
        alike = [t for m, t in zip(methods, tables, strict=True) if m == method and t != own]
        telling = []
        for key in own:
            if any(other.get(key) != own[key] for other in alike):
                telling.append(key)
                alike = [other for other in alike if other.get(key) == own[key]]
        options = result.solver.own_options()
        words = {key: each.words[:1].lower() + each.words[1:] for key, each in options.items()}
        words = {} if isinstance(result.solver, Typed) else words
        parts = [f"{words.get(key) or key} = {_short(own[key])}" for key in telling]
        names.append(", ".join([method, *parts]))
    return names


def differences(results: Sequence[Result]) -> dict[str, list[str]]:
    """By name, each run's value. An option that only some solvers have counts if it was set."""
    tables, rows = [_settings(result) for result in results], {}
    were_set = {name for result in results for name in result.settings.as_table()}
    for name in dict.fromkeys(name for table in tables for name in table):
        texts = [table.get(name, ABSENT) for table in tables]
        if len(set(texts)) > 1 and (name in were_set or name == "start"):
            rows[name] = texts
    return rows


def _methods(results: Sequence[Result]) -> list[str]:
    """A shipped rule goes by its name, and any other by its opening comment or by a number."""
    shipped = _shipped()
    credits = {each.rule.partition("\n")[0] for each in shipped_rules().values()}
    typed = [each.solver.rule for each in results if isinstance(each.solver, Typed)]
    own = [lines for lines in dict.fromkeys(map(_lines, typed)) if lines not in shipped]

    def name(result: Result) -> str:
        if not isinstance(result.solver, Typed):
            return result.solver.name
        lines, first = _lines(result.solver.rule), result.solver.rule.strip().partition("\n")[0]
        if lines in shipped:
            return f"{shipped[lines]} rule"
        title = first.lstrip("# ") if first.startswith("#") and first not in credits else ""
        return _short(title or "own rule") + f" {own.index(lines) + 1}" * (len(own) > 1)

    return [name(result) for result in results]


def _settings(result: Result) -> dict[str, str]:
    """Everything that had a say in a run."""
    solver, settings = result.solver, result.settings
    values: dict[str, Any] = {"solver": solver.name, "merit": settings.merit}
    values |= solver.option_values()
    values |= {k: v for k, v in settings.merit_options.option_values().items() if k not in values}
    if solver.uses_start:
        values["start"] = wording.point(result.problem.start, 6)
    values |= {"seed": settings.seed} | result.problem.spec.scalar_parameters
    texts = {name: _lines(as_typed(value)) or "auto" for name, value in values.items()}
    return texts | (
        {"rule": _shipped().get(texts["rule"], texts["rule"])} if "rule" in texts else {}
    )


def _shipped() -> dict[str, str]:
    """The name of each shipped rule, by its lines."""
    return {_lines(each.rule): name for name, each in shipped_rules().items()}


def _lines(text: str) -> str:
    """On one line, without comments."""
    lines = (line.partition("#")[0].strip() for line in text.splitlines())
    return "; ".join(filter(None, lines))


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
