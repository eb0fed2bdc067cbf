"""A picture packed for the browser."""

import json
from base64 import b64encode
from dataclasses import dataclass, field, replace
from functools import partial
from hashlib import blake2b
from typing import Any

import numpy as np

from vipcore.arrays import Array
from vipview.scene import Scene
from vipview.stage.compose import compose
from vipview.stage.picture import Picture
from vipview.stage.view import MIN_RESOLUTION, View, is_too_large

_SMALL = 4096  # arrays up to this size keep all 64 bits, so that a deep zoom stays true
_BESIDE_RESOLUTION = 65


@dataclass(frozen=True)
class Panel:
    """One picture with all its frames, ready for the player. Small, picklable and immutable."""

    payload: str = field(repr=False)  # JSON, with arrays in base 64
    digest: str  # of the payload
    run: str  # of the narration: views of one run share it, and so keep the current frame
    mode: str
    caption: str
    frames: int
    beside: "Panel | None" = None  # the landscape that stands beside a drawing
    picture: Picture | None = field(default=None, repr=False, compare=False)  # for figures


def render(scene: Scene, view: View | None = None) -> Panel:
    """Prepares a scene for the player.

    Args:
        scene: The marks and frames, in the problem's own variables.
        view: How to look at them; by default flat.
    """
    view = view or View()
    picture = compose(scene, view)
    panel = _panel(picture, scene)
    if (
        picture.drawing is None
        or picture.drawing.stands_alone
        or is_too_large(scene.problem, "flat")
    ):
        return panel
    resolution = int(np.clip(view.resolution // 2 + 1, MIN_RESOLUTION, _BESIDE_RESOLUTION))
    small = replace(view, mode="flat", resolution=resolution)
    landscape = replace(compose(scene, small), title="Landscape", is_beside=True)
    return replace(panel, beside=_panel(landscape, scene))


def _panel(picture: Picture, scene: Scene) -> Panel:
    payload = _as_json(picture)
    story = "\n".join(f"{frame.title} {frame.text}" for frame in scene.frames)
    summary = digest(payload), digest(story), picture.mode, picture.caption, len(scene.frames)
    return Panel(payload, *summary, picture=picture)


def digest(text: str) -> str:
    return blake2b(text.encode(errors="replace"), digest_size=8).hexdigest()


def _as_json(picture: Picture) -> str:
    """Outside an array, a number that is not finite becomes null."""
    write = partial(json.dumps, separators=(",", ":"), default=_plain)
    try:
        return write(picture, allow_nan=False)
    except ValueError:
        return write(json.loads(write(picture), parse_constant=lambda _: None))


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return _packed(value)
    return value.item() if isinstance(value, np.generic) else vars(value)


def _packed(array: Array) -> dict[str, Any]:
    if array.dtype.kind in "iub":
        dtype = "i2" if np.abs(array).max(initial=0) < 2**15 else "i4"
    else:
        dtype = "f4" if array.dtype == np.float32 or _survives_rounding(array) else "f8"
    data = b64encode(array.astype(f"<{dtype}").tobytes()).decode()
    return {"dtype": dtype, "shape": array.shape, "base64": data}


def _survives_rounding(array: Array) -> bool:
    """Whether an array is large, and 32 bits tell its values apart along each coordinate."""
    if array.size <= _SMALL:
        return False
    columns = array.reshape(-1, array.shape[-1] if array.ndim > 1 else 1)
    low, high = np.fmin.reduce(columns), np.fmax.reduce(columns)
    size = np.maximum(np.abs(low), np.abs(high))
    return bool(((size < 1e30) & (size > 1e-25)).all() and (size < 100 * (high - low)).all())
