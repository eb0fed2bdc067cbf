"""Everything a visitor has typed and chosen, whether or not it makes sense yet."""

import copy
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from vipcore.errors import InputError
from vipcore.files import example_names, example_spec, read_toml
from vipcore.formula.model import Model
from vipcore.formula.parse.lines import located
from vipcore.formula.tree.names import natural_order
from vipcore.problem import Problem
from vipcore.resources import ASSETS
from vipcore.settings import Settings, choose, default_solver, saved_options
from vipcore.solvers import DEFAULT_SOLVER, SOLVERS, solver_class
from vipcore.spec import Parameter, Spec, parameter_text

FIELDS = ("F", "constraints", "variables", "define", "parameters", "start", "window", "picture")
LABELS = ("name", "description", "source")
_DEEPEST = 8
_MOVABLE = {"start", "parameters"}  # an example is still itself when these are dragged or slid


@dataclass
class Draft:
    """The text of each field, the solver with its options, and the pages' own choices."""

    text: dict[str, str] = field(default_factory=lambda: dict.fromkeys(FIELDS + LABELS, ""))
    solver: str = DEFAULT_SOLVER
    seed: Any = 0
    options: dict[str, dict[str, Any]] = field(default_factory=dict)  # by solver, merit included
    example: str = ""  # the example that the text came from
    pages: dict[str, dict[str, Any]] = field(default_factory=dict)  # each page's own choices
    # By solver, the options for watching as last fitted: {"to": which problem, "values": them}.
    fitted: dict[str, dict[str, Any]] = field(default_factory=dict)

    @classmethod
    def of_example(cls, name: str, run: Mapping[str, Any] | None = None) -> "Draft":
        """An example, with settings given as the keywords of `solve` over its saved ones."""
        draft = _example(name).copy()
        draft.adopt(run or {})
        return draft

    @classmethod
    def of_spec(cls, spec: Spec, solver: str | None = None) -> "Draft":
        """A file's keys as text, with the settings in its [run] table."""
        windows = (f"{name} = {_numbers(ends)}" for name, ends in spec.window.items())
        text = {
            key: "\n".join(getattr(spec, key)) for key in ("F", "constraints", "define", "picture")
        }
        text |= {key: getattr(spec, key) for key in LABELS}
        text["variables"] = "" if _can_be_inferred(spec) else ", ".join(spec.variables)
        text["parameters"] = parameters_text(spec.parameters)
        text["start"], text["window"] = _numbers(spec.start), "\n".join(windows)
        chosen = {key.lower(): value for key, value in spec.run.items()}
        name = chosen.get("solver", solver or default_solver(chosen))
        draft = cls(text, solver_class(name).name, chosen.get("seed", 0))
        for name in SOLVERS:
            saved = saved_options(spec.run, name)
            seed = saved.pop("seed", draft.seed)
            draft.seed = seed if name == draft.solver else draft.seed
            draft.options |= {name: saved} if saved else {}
        return draft

    @classmethod
    def of_data(cls, state: Mapping[str, Any], base: Mapping[str, str] | None = None) -> "Draft":
        """From `as_data`, by way of a browser. Data of another shape raises ValueError.

        Args:
            base: The text of the fields that `state` leaves out.
        """
        text, options, pages = (state.get(key, {}) for key in ("text", "options", "pages"))
        if not (
            _is_table(text, str)
            and _is_table(options, dict)
            and _is_table(pages, dict)
            and _depth(state) <= _DEEPEST
        ):
            raise ValueError("This is no draft.")
        draft = cls(pages=pages)
        draft.text |= base or {}
        draft.text |= {key: as_unicode(text[key]) for key in FIELDS + LABELS if key in text}
        draft.solver, draft.seed = solver_class(state.get("solver")).name, state.get("seed", 0)
        draft.options = {solver_class(name).name: own for name, own in options.items()}
        example, fitted = state.get("example", ""), state.get("fitted")
        draft.example = example if example in _example_names() else ""
        for name, own in fitted.items() if isinstance(fitted, dict) else ():
            match own:
                case {"to": str(problem), "values": dict(values)} if name in SOLVERS:
                    draft.fitted[name] = {"to": problem, "values": values}
        return draft

    @classmethod
    def of_json(cls, text: str) -> "Draft":
        """From `as_json`."""
        return cls.of_data(json.loads(text))

    def as_data(self) -> dict[str, Any]:
        """The draft without its empty parts. It shares the others with the draft."""
        state = {key: own for key, own in vars(self).items() if own or key != "fitted"}
        for key in ("text", "options", "pages"):
            state[key] = {name: own for name, own in state[key].items() if own}
        return state

    def as_json(self) -> str:
        """The text of `as_data`."""
        return json.dumps(self.as_data(), separators=(",", ":"), default=str)

    def adopt(self, run: Mapping[str, Any], *, alone: bool = False) -> None:
        """Takes on the keywords of `solve`; `alone` drops that solver's other options."""
        run = dict(run)
        self.solver, self.seed = run.pop("solver", self.solver), run.pop("seed", self.seed)
        self.options[self.solver] = ({} if alone else self.solver_options) | run
        if alone:
            self.fitted.pop(self.solver, None)

    @property
    def is_own(self) -> bool:
        """Whether it holds formulas that no example supplies."""
        if not self.example:
            return any(self.text.values())
        original = _example(self.example).text
        if not self.text["picture"]:  # as in a link from before the example had one
            original = original | {"picture": ""}
        return any(self.text[key] != original[key] for key in original.keys() - _MOVABLE)

    @property
    def solver_options(self) -> dict[str, Any]:
        """The options that are set for the chosen solver. Changing them changes the draft."""
        return self.options.setdefault(self.solver, {})

    def page(self, name: str) -> dict[str, Any]:
        """A page's choices. They travel in links, so they are JSON and may be anything."""
        return self.pages.setdefault(name, {})

    def copy(self) -> "Draft":
        """A draft that shares nothing with this one."""
        return copy.deepcopy(self)

    def spec(self) -> Spec:
        """The problem alone, without the settings of a run."""
        tables = {key: assignments(self.text[key], key) for key in ("parameters", "window")}
        given: dict[str, Any] = {**self.text, **tables}
        return Spec(**given)

    def settings(self, problem: Problem, solver: str | None = None) -> Settings:
        """The checked settings of the chosen solver, or of another, on this problem."""
        solver = solver or self.solver
        return choose(
            problem, {**self.options.get(solver, {}), "solver": solver, "seed": self.seed}
        )

    def run_table(self, problem: Problem | None) -> dict[str, Any]:
        """The [run] table of a saved file. Options that cannot run are written as typed."""
        table = {"solver": self.solver, "seed": self.seed} | self.solver_options
        with suppress(InputError):
            table = self.settings(problem).as_table() if problem else table
        for name in sorted(self.options.keys() - {self.solver}):
            own = dict(self.options[name])
            with suppress(InputError):
                whole = self.settings(problem, name).as_table() if problem else own
                own = {key: whole[key] for key in own if key in whole}
            table |= {name: own} if own else {}
        return table


@cache
def _example(name: str) -> Draft:
    draft, file = Draft.of_spec(example_spec(name)), ASSETS / "examples" / f"{name}.toml"
    editor = read_toml(file.read_bytes()).get("editor", {}) if name in _example_names() else {}
    return replace(draft, example=name, pages={"ranges": editor["ranges"]} if editor else {})


@cache
def _example_names() -> list[str]:
    return example_names()


def as_unicode(text: str) -> str:
    """Text from a browser may hold half of a surrogate pair, which cannot be written anywhere."""
    return text.encode(errors="replace").decode()


def parameters_text(parameters: Mapping[str, Parameter]) -> str:
    """The parameters as they are typed, a line each."""
    return "\n".join(f"{name} = {parameter_text(value)}" for name, value in parameters.items())


def with_parameter(text: str, name: str, value: float) -> str:
    """The text of the parameters with one number set, and all else as it was typed."""
    pattern = rf"((?:^|[,;])[ \t]*{re.escape(name)}[ \t]*(?:=| in |∈)[ \t]*)[^,;#\n]*[^\s,;#]"
    number = _numbers([float(f"{value:.12g}")])
    lines = text.split("\n")
    for place, line in enumerate(lines):
        written, mark, comment = line.partition("#")
        if found := re.search(pattern, written):
            lines[place] = (
                written[: found.end(1)] + number + written[found.end() :] + mark + comment
            )
            return "\n".join(lines)
    return f"{text.rstrip()}\n{name} = {number}".lstrip()


def _numbers(values: Any) -> str:
    return ", ".join(repr(float(value)).removesuffix(".0") for value in values)


def assignments(text: str, section: str) -> dict[str, str]:
    """Lines 'name = value'; several may share a line, and a matrix may take several."""
    table: dict[str, str] = {}
    for number, line in _whole_lines(text):
        with located(section, number):
            for piece in re.split(r"[,;](?=\s{0,9}[^\W\d]\w{0,60}\s{0,9}=)", line):
                if not piece.strip():
                    continue
                name, *value = re.split(r"=| in |∈", piece, maxsplit=1)
                if not value:
                    raise InputError("Write name = value.")
                if name.strip() in table:
                    raise InputError(f"'{name.strip()[:60]}' is given twice.")
                table[name.strip()] = value[0].strip(" ,;")
    return table


def _whole_lines(text: str) -> list[tuple[int, str]]:
    """The numbered lines without comments. One that leaves a bracket open takes in the next."""
    lines: list[tuple[int, list[str]]] = []
    depth = 0
    for number, line in enumerate(text.splitlines(), 1):
        line = line.partition("#")[0]
        if depth <= 0 or "=" in line:
            lines.append((number, []))
            depth = 0
        lines[-1][1].append(line)
        depth += len(re.findall(r"[(\[]|\\begin", line)) - len(re.findall(r"[)\]]|\\end", line))
    return [(number, "\n".join(parts)) for number, parts in lines]


def _can_be_inferred(spec: Spec) -> bool:
    """Whether the list of variables says nothing new. Left blank, it never blocks a new F."""
    if list(spec.variables) != sorted(spec.variables, key=natural_order) or len(spec.define) > 50:
        return False
    try:
        model = Model(spec.F, spec.constraints, spec.define, (), spec.parameters)
    except InputError:
        return False
    return model.variables == spec.variables and not model.notices


def _is_table(value: Any, kind: type) -> bool:
    return isinstance(value, dict) and all(isinstance(item, kind) for item in value.values())


def _depth(value: Any) -> int:
    depth, level = 0, [value]
    while level and depth <= _DEEPEST:
        inner = (
            v.values() if isinstance(v, dict) else v for v in level if isinstance(v, dict | list)
        )
        depth, level = depth + 1, [item for items in inner for item in items]
    return depth
