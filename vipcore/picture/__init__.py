"""A problem's own picture: the lines that declare it, and what they say of a point."""

from vipcore.formula.model import Model
from vipcore.picture.chart import Chart
from vipcore.picture.formulas import Formulas
from vipcore.picture.game import Game
from vipcore.picture.lines import read_items
from vipcore.picture.network import Network
from vipcore.spec import Spec

__all__ = ["Chart", "Game", "Network", "Picture", "read_picture"]

Picture = Network | Game | Chart
_PICTURES: dict[str, type[Picture]] = {
    **dict.fromkeys(("link", "path", "node"), Network),
    "player": Game,
    **dict.fromkeys(("curve", "columns"), Chart),
}


def read_picture(spec: Spec, model: Model) -> Picture | None:
    """The picture that a problem declares, if any. A fault in it raises InputError."""
    if not (items := read_items(spec.picture)):
        return None
    kind = _PICTURES[items[0].kind]
    for item in items:
        if _PICTURES[item.kind] is not kind:
            raise item.error(f"'{item.kind}' cannot be in one picture with '{items[0].kind}'.")
    return kind(items, Formulas(spec, model, items))
