"""Joins the browser's ES modules into one script, in which each keeps its own scope.

A page that plays offline and a Streamlit component can each load only one script. Every module but
the entry becomes a function that returns its exports, so users need neither Node nor a build step.
"""

import re
from functools import cache
from pathlib import Path

from vipcore.resources import ASSETS

_IMPORT = re.compile(r'^import (\{[^}]*\}) from "(\.[^"]+)";$', re.MULTILINE)
_EXPORT = re.compile(
    r"^export (?=(?:async function|function\*?|class|const) \[?(\w+(?:, \w+)*))", re.MULTILINE
)
_COMMENT = re.compile(r"^ *// .*\n|^ */\*\*(?s:(?!\*/).)*\*/ *\n", re.MULTILINE)
_OTHER_FORM = re.compile(r"^(?:import|export) .*", re.MULTILINE)


def imported_by(module: Path) -> list[Path]:
    """The files that a module imports."""
    found = _IMPORT.findall(module.read_text(encoding="utf-8"))
    return [(module.parent / path).resolve() for _, path in found]


@cache
def script(entry: str | Path) -> str:
    """One ES module with the exports of `entry`, a path within assets/, and all that it imports.

    An imported module may use `import { a, b as c } from "./relative.js";`, and `export` before a
    function, a class or a constant. Any other form raises ValueError, as does a cycle.
    """
    *modules, top = _in_order((ASSETS / entry).resolve(), (), [])
    names = {module: f"module${index}" for index, module in enumerate(modules)}

    def linked(module: Path) -> str:
        def binding(found: re.Match[str]) -> str:
            exports = names[(module.parent / found[2]).resolve()]
            return f"const {found[1].replace(' as ', ': ')} = {exports};"

        return _IMPORT.sub(binding, _COMMENT.sub("", module.read_text(encoding="utf-8")))

    parts = []
    for module in modules:
        source = linked(module)
        body, exports = _EXPORT.sub("", source), ", ".join(_EXPORT.findall(source))
        if other := _OTHER_FORM.search(body):
            raise ValueError(f"{module.name} cannot be joined: {other[0]}")
        parts.append(f"const {names[module]} = (() => {{\n{body}return {{ {exports} }};\n}})();\n")
    return "".join([*parts, linked(top)])


def _in_order(module: Path, importers: tuple[Path, ...], done: list[Path]) -> list[Path]:
    """Adds a module to `done`, after everything that it imports."""
    if module in importers:
        raise ValueError(f"{module.name} imports itself through {importers[-1].name}.")
    if module not in done:
        for needed in imported_by(module):
            _in_order(needed, (*importers, module), done)
        done.append(module)
    return done
