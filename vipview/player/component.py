"""The player and clickable charts as a Streamlit component."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol

import plotly

from vipview import javascript
from vipview.player import delivery, printing
from vipview.player.bundle import PLOTLY_SCRIPT, panes_of, player_data
from vipview.player.handles import Drag, Handle
from vipview.stage import Panel

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True)
class Bench:
    """Slider values that reshape every hump and tunnel. A part with radius 0 stays absent."""

    eps_t: float = 0.1
    rho_t: float = 0.5
    alpha_h: float = 1.0
    rho_h: float = 0.3


@dataclass(frozen=True)
class Event:
    """What the viewer did. It is returned on one rerun only."""

    kind: Literal["click", "inside", "bench"]
    panel: int = 0
    frame: int = 0  # the index of that panel's current frame
    mode: str = "flat"
    point: tuple[float, ...] | None = None  # of a click, in all n variables
    bench: Bench | None = None


@dataclass(frozen=True)
class ChartClick:
    trace: int
    index: int | tuple[int, int]  # of the point, or a heat map's (row, column)
    x: Any
    y: Any
    customdata: Any = None


Printer = Callable[[dict[str, Any]], printing.File]


class Host(Protocol):
    """An app that carries the players' events in a queue of its own."""

    @property
    def notes(self) -> dict[str, Any]:
        """Where the players remember what the browser holds."""

    def takes(self, key: str, data: dict[str, Any], on_drag: Callable[[Drag], None] | None) -> bool:
        """Whether it delivers a player's data itself. It may add to the data."""

    def event(self, key: str, printer: Printer) -> Any:
        """What the viewer did to a player, other than to drag or to ask `printer` for a figure."""


_host: ContextVar[Host | None] = ContextVar("host", default=None)


@contextmanager
def hosted_by(host: Host) -> Iterator[None]:
    """Has the players that are shown in the block report to this host."""
    before = _host.set(host)
    try:
        yield
    finally:
        _host.reset(before)


def show(
    panels: Panel | Sequence[Panel],
    *,
    key: str,
    height: int | Literal["window"] = 480,
    frame: int | None = None,
    clock: Literal["frames", "evaluations"] = "frames",
    clickable: bool = False,
    bench: Bench | dict[str, float] | None = None,
    large: bool = False,
    keep_in_url: bool = False,
    present_label: str = "Present",
    handles: Sequence[Handle] = (),
    can_draw_wall: bool = False,
    on_drag: Callable[[Drag], None] | None = None,
    stale: bool = False,
    autoplay: str = "",
    live: bool = False,
    editable: bool = False,
    has_answer: bool = False,
    ending: str = "",
    files: Mapping[str, str] | None = None,
) -> Event | None:
    """Play up to four panels on one clock.

    A new run opens on `frame`, or else on its last one. With `keep_in_url` the page's query
    follows the viewer without a rerun: `step` is the frame's index, and `mode` the view.
    Read them once, when a link is opened: a `frame` that changes moves the player.

    A drag of one of the `handles`, or of a new wall, goes to `on_drag` before the page runs again.
    `stale` marks the picture as out of date. The run plays by itself whenever `autoplay` is a new
    text. `live` says that another picture will follow at once, so the layout is left as it is.
    `editable` offers a drawing's tools, and `has_answer` links its stars to the page's answer.
    Until such a run is played its loop is hidden, and any `ending` stands for its last sentence.
    `files` adds to the Export menu: the label for each key of a press that the page answers.
    """
    data = player_data(
        panels,
        height=height,
        frame=None if frame is None else int(frame),
        clock=clock,
        clickable=clickable,
        bench=asdict(bench) if isinstance(bench, Bench) else bench,
        large=large,
        keepInUrl=keep_in_url,
        presentLabel=present_label,
        autoplay=autoplay,
        live=live,
        editable=editable,
        hasAnswer=has_answer,
        ending=ending,
        files=list((files or {}).items()),
        grips={"handles": [h.as_data() for h in handles], "canDraw": can_draw_wall, "stale": stale},
    )
    sent = _mount(data, key, partial(printing.picture_asked_for, panes_of(panels)), on_drag)
    if sent is None or sent["kind"] == "drag":
        return None
    point = tuple(map(float, sent["point"])) if "point" in sent else None
    values = Bench(**sent["bench"]) if "bench" in sent else None
    return Event(sent["kind"], sent["panel"], sent["frame"], sent["mode"], point, values)


def chart(figure: "Figure", *, key: str, height: int = 320) -> ChartClick | None:
    """Draw a Plotly figure in the player's theme, and return the point or cell just clicked."""
    data = {"figure": figure.to_json(), "height": height}
    sent = _mount(data, key, partial(printing.chart_asked_for, figure))
    if sent is None:
        return None
    index = tuple(sent["index"]) if isinstance(sent["index"], list) else sent["index"]
    return ChartClick(sent["trace"], index, sent.get("x"), sent.get("y"), sent.get("customdata"))


def _mount(
    data: dict[str, Any], key: str, printer: Printer, on_drag: Callable[[Drag], None] | None = None
) -> Any:
    # Streamlit is imported on use, so that writing an HTML file from a terminal does without it.
    import streamlit as st

    # Streamlit reserves double underscores in a component's key.
    key = key.replace("__", "_-")
    host = _host.get()
    data.pop("palette", None)  # it comes with the player's script
    data["canPrint"] = host is not None
    if host and host.takes(key, data, on_drag):
        return None
    notes = host.notes if host else st.session_state.setdefault("player.notes", {})

    def receive() -> None:
        if on_drag and (drag := Drag.read(st.session_state[key].get("event"))):
            on_drag(drag)

    sent_now = delivery.leave_out_repeats(data, notes.get(key, ()))
    # The version or digest in each path lets the browser keep its copy for good.
    data["plotlyPath"] = _served(f"plotly-{plotly.__version__}", PLOTLY_SCRIPT)
    data["playerPath"] = _served("player", delivery.player_file())
    result = _component()(data=data, key=key, on_event_change=receive, on_resend_change=notes.clear)
    notes[key] = sent_now
    return host.event(key, printer) if host else result.event


def _served(name: str, file: Path) -> str:
    """Declaring a folder is Streamlit's one public way to serve a file from outside the app."""
    from streamlit.components.v1 import declare_component

    return f"component/{declare_component(name, path=file.parent).name}/{file.name}"


@cache
def _component() -> Any:
    from streamlit.components.v2 import component

    # Plotly puts its styles in the document's head, where a shadow root would not see them.
    return component("vip_player", js=javascript.script("loader/loader.js"), isolate_styles=False)
