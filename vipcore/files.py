"""Problem files (TOML, format 1), and games in Gambit's .nfg files."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import asdict, fields
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import tomli_w

from vipcore.builders.array_files import is_array_file
from vipcore.builders.matrix_market import is_matrix_market
from vipcore.builders.nfg import from_nfg, is_gambit
from vipcore.decoding import LARGEST_FILE, decode, encoding_notices
from vipcore.errors import InputError, suggestion
from vipcore.problem import Problem
from vipcore.resources import ASSETS
from vipcore.spec import Spec, parameter_as_data

FORMAT = 1
_KEYS = {key.lower(): key for key in ("format", "editor", *(field.name for field in fields(Spec)))}
_ORDER = ("name", "description", "source", "variables", "define", "F", "constraints", "start")


def example_names() -> list[str]:
    return sorted(path.stem for path in (ASSETS / "examples").glob("*.toml"))


def load(source: str | PathLike[str]) -> Problem:
    """Reads a problem.

    Args:
        source: The path of a problem file or of a Gambit game (.nfg), or the name of an example.

    Raises:
        InputError: There is no such file or example, or it holds a mistake.
    """
    if not isinstance(source, str | PathLike) or not isinstance(fspath(source), str):
        raise InputError(
            f"load takes a file's path or an example's name, not {type(source).__name__}."
        )
    path = Path(source)
    try:
        with (path if path.is_file() else _example_path(str(source))).open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"Cannot read '{str(source)[:200]}': {error.strerror}.") from None
    problem = Problem.from_spec(read_spec(data, path.name))
    problem.notices += encoding_notices(data)
    return problem


def example_spec(name: str) -> Spec:
    """A shipped example, and never another file: the name may come from a link."""
    return read_spec(_example_path(name).read_bytes())


def _example_path(name: str) -> Path:
    stem = name.lower().removesuffix(".toml").replace("*", "_star").replace("-", "_")
    if stem not in example_names():
        hint = suggestion(stem, example_names())
        raise InputError(f"There is no file or example called '{name[:200]}'.{hint}")
    return ASSETS / "examples" / f"{stem}.toml"


def read_toml(data: bytes | str) -> dict[str, Any]:
    text = decode(data).replace("\u00a0", " ")  # web pages put these around the =
    # tomllib's time grows with the square of a dotted key's length.
    if re.search(r"""^[ \t\[]*(?:[\w"' \t-]*+\.){20}""", text, re.MULTILINE):
        raise InputError("A key in the file has too many dots.")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise _toml_error(text, error) from None


def _toml_error(text: str, error: Exception) -> InputError:
    if not isinstance(error, tomllib.TOMLDecodeError):
        return InputError("The file holds a number that is too long, or is nested too deeply.")
    place = re.search(r" \(at line (\d+), column (\d+)\)", str(error))
    if not place:
        return InputError(f"This is not valid TOML: {error}.", "file")
    line = text.split("\n")[int(place[1]) - 1]
    hint = ""
    if re.search("[“”‘’]", line):
        hint = " Use straight quotes."
    elif "\\" in line:
        hint = " Put LaTeX in 'single quotes'."
    elif re.search(r"=\s*-?\d+,\d", line):
        hint = " Write decimals with a point."
    cause = f"This is not valid TOML: {str(error)[: place.start()][:200]}.{hint}"
    return InputError(cause, "file", int(place[1]), int(place[2]))


def read_spec(data: bytes | str, file_name: str = "") -> Spec:
    """The problem or game in a file. Its content tells which; its name only guides a message."""
    is_binary = isinstance(data, bytes) and is_array_file(data)
    if is_binary or is_matrix_market((text := decode(data)).lstrip()[:14]):
        raise InputError(
            "This file holds matrices, which do not say what S is. In the app, open it under "
            "Build, “M and q”."
        )
    if is_gambit(text) or file_name.lower().endswith(".nfg"):
        return from_nfg(text)
    return spec_from_table(read_toml(text))


def spec_from_table(table: Mapping[str, Any]) -> Spec:
    values: dict[str, Any] = {}
    for written, value in table.items():
        key = _KEYS.get(written.strip().lower())
        if key is None:
            hint = suggestion(written, _KEYS.values()) or f" The keys: {', '.join(_KEYS.values())}."
            raise InputError(f"Unknown key '{written[:60]}'.{hint}", "file")
        if key in values:
            raise InputError(f"The key '{key}' is given twice.", "file")
        values[key] = value
    values.pop("editor", None)  # only the app reads that table
    if values.pop("format", FORMAT) not in (FORMAT, str(FORMAT)):
        raise InputError(
            f"This version reads format {FORMAT} only. A later format needs a later VIP Explorer.",
            "format",
        )
    if "F" not in values:
        raise InputError("The key 'F' is missing. It must stand above any [table].", "file")
    return Spec(**values)


def spec_as_table(spec: Spec) -> dict[str, Any]:
    values = asdict(spec)
    values["parameters"] = {k: parameter_as_data(v) for k, v in spec.parameters.items()}
    keys = (*_ORDER, "picture", "parameters", "window", "run")
    return {"format": FORMAT} | {key: values[key] for key in keys if values[key] or key == "F"}


def write_spec(spec: Spec) -> str:
    return tomli_w.dumps(spec_as_table(spec))
