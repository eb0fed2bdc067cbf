"""Clicks and drags on a network, as edits of the draft."""

import re

from vipcore.errors import InputError
from vipcore.problem import Problem
from vipview.app import dragging, editor
from vipview.editing import edits, roads
from vipview.editing.work import Work
from vipview.player.handles import Drag

_TOOLS = {"close": roads.with_link_closed, "toll": roads.with_link_tolled}


@edits.kind("tool")
def _click_link(work: Work, tool: str, key: str) -> None:
    problem, link = editor.edited().problem, re.fullmatch(r"link([0-9]{1,4})", key)
    if not (problem and link and tool in _TOOLS):
        raise InputError("The picture changed under that click, so it is left out.")
    work.draft.text.update(_TOOLS[tool](problem, work.draft.text, int(link[1]) - 1))


@dragging.handle("node")
def _move_node(work: Work, problem: Problem, drag: Drag) -> None:
    name = drag.name.removeprefix("node ")
    work.draft.text.update(roads.with_node_moved(problem, work.draft.text, name, drag.point))
