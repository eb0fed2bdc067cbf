"""A recorded lesson as a page: by itself, or beside scripts that several pages share."""

import json
from collections.abc import Callable
from functools import cache

from vipcore.resources import ASSETS
from vipview import javascript
from vipview.course.recording import Recorder
from vipview.lessons.files import Lesson
from vipview.player import bundle
from vipview.player.document import document, gzipped, theme_styles


@cache
def styles() -> str:
    own = (ASSETS / "course" / "course.css").read_text(encoding="utf-8")
    return "\n".join([theme_styles(), bundle.styles(), own])


def script() -> str:
    """Not a module, since a browser loads none from a folder that no server serves."""
    return f'(() => {{\n"use strict";\n{javascript.script("course/main.js")}}})();\n'


@cache
def _packed_plotly() -> str:
    return gzipped(bundle.PLOTLY_SCRIPT.read_text(encoding="utf-8"))


def lesson_html(
    lesson: Lesson, shared: str | None = None, watch: Callable[[float], None] = lambda share: None
) -> str:
    """A page that plays the lesson and checks its exercises, with no server and no network.

    Args:
        lesson: All its steps must be sound.
        shared: The way up to a course's folder, such as "../". Without it the page holds all.
        watch: Is told, now and then, what share of the work is done. It may raise to stop it.
    """
    data = Recorder(lesson, watch).data() | {"home": shared and f"{shared}index.html"}
    written = json.dumps(data, separators=(",", ":"))
    body = f'<script type="application/gzip" id="lesson">{gzipped(written)}</script>\n'
    body += "<noscript>This lesson needs JavaScript.</noscript>\n"
    if shared is None:
        head = f"<style>\n{styles()}\n</style>"
        body += f'<script type="application/gzip" id="plotly">{_packed_plotly()}</script>\n'
        body += f"<script>\n{script()}</script>"
    else:
        head = f'<link rel="stylesheet" href="{shared}shared/course.css">'
        body += "".join(
            f'<script src="{shared}shared/{n}.js"></script>' for n in ("plotly", "course")
        )
    return document(lesson.title, head, body)
