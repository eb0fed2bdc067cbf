"""The player's script and styles, and the data that the script expects."""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from vipcore.errors import InputError
from vipcore.resources import ASSETS
from vipview import javascript
from vipview.stage import Panel
from vipview.theme import palette

MAX_PANELS = 4
# Resolved, because an installer may leave a symbolic link here, and Streamlit serves no link that
# leads out of its folder.
PLOTLY_SCRIPT = Path(str(files("plotly")), "package_data", "plotly.min.js").resolve()


def script() -> str:
    return javascript.script("player/shell/main.js")


@cache
def styles() -> str:
    """All the style sheets as one. Their names set the order, whichever folder they are in."""
    sheets = sorted((ASSETS / "player").rglob("*.css"), key=lambda path: path.name)
    return "\n".join(path.read_text(encoding="utf-8") for path in sheets)


def player_data(panels: Panel | Sequence[Panel], **options: Any) -> dict[str, Any]:
    """What the script is sent: the panels, the palette and the options."""
    sent = [{"payload": p.payload, "digest": p.digest, "run": p.run} for p in panes_of(panels)]
    return {"panels": sent, "palette": palette(), **options}


def panes_of(panels: Panel | Sequence[Panel]) -> Sequence[Panel]:
    """The pictures in the player's order, with the landscape beside a single drawing."""
    panels = [panels] if isinstance(panels, Panel) else panels
    if not 1 <= len(panels) <= MAX_PANELS:
        raise InputError(f"The player shows from 1 to {MAX_PANELS} pictures, not {len(panels)}.")
    return [panels[0], panels[0].beside] if len(panels) == 1 and panels[0].beside else panels
