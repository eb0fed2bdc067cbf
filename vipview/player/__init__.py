"""Shows pictures in the browser: in the app, or as a file that plays offline."""

from vipview.player.component import Bench, ChartClick, Event, chart, show
from vipview.player.standalone import standalone_html

__all__ = ["Bench", "ChartClick", "Event", "chart", "show", "standalone_html"]
