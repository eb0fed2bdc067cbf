"""Keeps the server's answers small: the player is fetched once, and no long array is repeated."""

import atexit
import json
import shutil
import tempfile
import threading
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from vipview.player.bundle import script, styles
from vipview.stage.panel import digest
from vipview.theme import palette

_ARRAY_START = '"base64":"'  # inside a JSON string its quotes would be escaped
_LONG = 1000  # characters
_WRITING = threading.Lock()


def player_file() -> Path:
    """The player's script, styles and colours as one file, named by its contents."""
    with _WRITING:
        path, contents = _bundle()
        if not path.exists():  # a system may clear its temporary files under a running server
            path.parent.mkdir(mode=0o700, exist_ok=True)
            path.write_text(contents, encoding="utf-8")
    return path


@cache
def _bundle() -> tuple[Path, str]:
    contents = json.dumps({"code": script(), "styles": styles(), "palette": palette()})
    folder = tempfile.mkdtemp(prefix="vip-player-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder).resolve() / f"{digest(contents)}.json", contents


def leave_out_repeats(data: dict[str, Any], held: Collection[str]) -> set[str]:
    """Applies `without_repeats` to a player's data, and gives the digests that it needs."""
    if "panels" in data:
        data["panels"], data["arrays"] = without_repeats(data["panels"], held)
    panels = data.get("panels", ())
    return {digest for panel in panels for digest in (panel["digest"], *panel["digests"])}


def without_repeats(
    panels: Sequence[Mapping[str, Any]], held: Collection[str]
) -> tuple[list[dict[str, Any]], dict[str, str]]:
    """Takes the long arrays out of the panels' payloads.

    Args:
        panels: Each with its `payload` and its `digest`.
        held: The digests of the arrays and of the panels that the browser has already.

    Returns:
        The panels, each with the `pieces` of its payload and the `digests` of the arrays that
        belong between them; and the arrays that the browser lacks, by their digests. A panel that
        the browser has comes without pieces.
    """
    parcels, arrays = [], {}
    for panel in panels:
        payload, pieces, digests = panel["payload"], [], []
        taken = end = 0
        while (found := payload.find(_ARRAY_START, end)) >= 0:
            start = found + len(_ARRAY_START)
            end = payload.index('"', start)
            if end - start >= _LONG:
                pieces.append(payload[taken:start])
                digests.append(digest(payload[start:end]))
                if digests[-1] not in held and panel["digest"] not in held:
                    arrays[digests[-1]] = payload[start:end]
                taken = end
        rest = {name: value for name, value in panel.items() if name != "payload"}
        pieces = [] if panel["digest"] in held else [*pieces, payload[taken:]]
        parcels.append(rest | {"pieces": pieces, "digests": digests})
    return parcels, arrays
