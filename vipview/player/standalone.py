"""The player as one HTML file that needs no server and no network."""

import json
from collections.abc import Sequence
from html import escape
from typing import Literal

from vipview.player.bundle import PLOTLY_SCRIPT, player_data, script, styles
from vipview.player.document import document, theme_styles
from vipview.stage import Panel

_HEAD = """<style>
{theme}
body {{
  margin: 0; padding: 14px 16px 0; font-family: system-ui, sans-serif;
  background: var(--st-background-color); color: var(--st-text-color);
}}
h1 {{ margin: 0 0 4px; font-size: 1.15rem; }}
#description {{ margin: 0 0 4px; font-size: 0.85rem; white-space: pre-line; }}
{styles}
</style>"""
_BODY = """<div class="vip-host">
<header class="vip-aside"><h1>{title}</h1><p id="description">{description}</p></header>
<main></main>
</div>
<script type="application/json" id="data">{data}</script>
<script>{plotly}</script>
<script type="module">
{script}
mountStandalone(document.querySelector("main"), JSON.parse(document.getElementById("data").text));
</script>"""


def standalone_html(
    panels: Panel | Sequence[Panel],
    title: str,
    *,
    description: str = "",
    height: int | Literal["window"] = "window",
    frame: int | None = None,
    clock: Literal["frames", "evaluations"] = "frames",
    large: bool = False,
) -> str:
    """A page that plays the panels with their narration.

    Args:
        panels: One to four pictures, from `render`.
        title: The page's heading, as plain text.
        description: Plain text under the heading.
        height: The player's height in pixels, or "window" for all that the window has.
        frame: The step to open on; by default the last.
        clock: Whether several panels advance frame by frame or by evaluations spent.
        large: Larger type and marks, for a projector.
    """
    data = player_data(panels, height=height, frame=frame, clock=clock, large=large)
    body = _BODY.format(
        title=escape(title),
        description=escape(description),
        data=json.dumps(data).replace("<", "\\u003c"),  # so that no text can end the script
        plotly=PLOTLY_SCRIPT.read_text(encoding="utf-8"),
        script=script(),
    )
    return document(title, _HEAD.format(theme=theme_styles(), styles=styles()), body)
