"""A draft as a problem file and back, whole, even with mistakes in it.

What the file's own keys cannot hold stands in its [editor] table, which only the app reads.
"""

import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

import tomli_w

from vipcore.errors import InputError
from vipcore.files import read_spec, read_toml, spec_as_table
from vipcore.problem import Problem
from vipcore.spec import Spec
from vipview.editing.draft import Draft, as_unicode, with_parameter

_PARSED = ("parameters", "window", "start", "variables")  # fields that a file holds as values


def file_of(draft: Draft, problem: Problem | None) -> str:
    """The file. `problem` is what the draft says, or None if it has a mistake."""
    spec = _readable(draft).spec()
    if problem:
        spec = replace(problem.spec, variables=problem.listed_variables)
    written = Draft.of_spec(spec).text
    editor: dict[str, Any] = {
        name: draft.text[name]
        for name in _PARSED
        if "#" in draft.text[name] or (draft.text[name].strip() and not written[name])
        if name != "variables" or not spec.variables
    }
    ranges = {k: v for k, v in draft.page("ranges").items() if k in spec.parameters or not problem}
    editor |= {"ranges": ranges} if ranges else {}
    table = spec_as_table(spec) | {"run": draft.run_table(problem)}
    return tomli_w.dumps(_as_toml(table | ({"editor": editor} if editor else {})))


def draft_of(data: bytes, file_name: str) -> Draft:
    """The draft in a problem file or a game."""
    spec, editor = read_spec(data, file_name), None
    draft = Draft.of_spec(spec)
    with suppress(InputError):  # a game is no TOML
        editor = read_toml(data).get("editor")
    if not isinstance(editor, dict):
        return draft
    if isinstance(ranges := editor.get("ranges"), dict):
        draft.page("ranges").update(_as_toml(ranges))
    for name in _PARSED:
        if isinstance(typed := editor.get(name), str):
            draft.text[name] = _in_agreement(draft, spec, name, typed)
    return draft


def _in_agreement(draft: Draft, spec: Spec, name: str, typed: str) -> str:
    """A field as it was typed, unless the file's own key has been changed since."""
    if not getattr(spec, name):
        return typed
    slid = typed
    for parameter, value in spec.scalar_parameters.items() if name == "parameters" else ():
        slid = with_parameter(slid, parameter, value)
    for text in (typed, slid):
        with suppress(InputError):
            said = replace(draft, text=draft.text | {name: text}).spec()
            if getattr(said, name) == getattr(spec, name):
                return text
    return draft.text[name]


def _readable(draft: Draft) -> Draft:
    """The draft without the fields that cannot be read as values."""
    text = dict(draft.text)
    for name in _PARSED:
        try:
            Draft(Draft().text | {name: text[name]}).spec()
        except InputError:
            text[name] = ""
    return replace(draft, text=text)


def _as_toml(value: Any) -> Any:
    """In the types of both TOML and JSON. Options from a link may be anything."""
    if isinstance(value, dict):
        return {as_unicode(key): _as_toml(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_as_toml(item) for item in value]
    if isinstance(value, int | float):
        return value
    return as_unicode(value if isinstance(value, str) else json.dumps(value, default=str))
