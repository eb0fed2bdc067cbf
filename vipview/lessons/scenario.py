"""One picture of a lesson: a run or a still landscape, as the file describes it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from vipcore.errors import InputError
from vipcore.files import example_spec, spec_as_table, spec_from_table
from vipcore.merits import MERIT_OPTIONS, MERITS
from vipcore.merits.tunneling import Modification
from vipcore.solvers import solver_class
from vipcore.spec import Spec, read_number, read_numbers
from vipview.editing.draft import Draft
from vipview.lessons.entries import checked, one_of, within
from vipview.stage import MODE_LABELS, View

PLAIN_MERIT = "natural"  # measured where a picture names none
RUN_LAYERS = ("solutions", "tangent")
STILL_LAYERS = (
    "solutions",
    "false-minima",
    "creases",
    "streams",
    "curves",
    "definite",
    "projection",
    "violation",
)
SHOWN = ("eigenvalues", "rates", "basins")
_OF_BOTH = {"title": str, "example": str, "problem": dict, "view": str, "layers": list}
_OF_BOTH |= {"axes": list, "through": list}
_OF_RUNS = {"run": dict, "event": str, "inside": int, "edit": str, "frame": int, "show": str}
_OF_STILLS = {"merit": str, "height": str, "point": list, "corners": list, "modifications": list}
_OF_STILLS["options"] = dict
_MODIFICATION = {"at": list} | dict.fromkeys(("eps_t", "rho_t", "alpha_h", "rho_h"), object)
_MODIFICATION |= {"order": object, "scale": object}


@dataclass(frozen=True)
class Scenario:
    """The description of one picture. Its fields are the keys of its table."""

    spec: Spec
    example: str = ""
    title: str = ""
    view: str = "auto"
    layers: tuple[str, ...] = ()
    run: Mapping[str, Any] | None = None  # the keywords of `solve`; None for a still picture
    event: str = ""  # the run opens just before the first event of this name
    inside: int | None = None  # the frame whose own scene is shown in place of the run
    edit: str = ""  # an option that is text, such as a rule, which the class may change
    merit: str = ""  # the landscape of a still picture, if it has one
    height: str = ""  # a formula drawn in place of the merit function
    point: tuple[float, ...] = ()
    corners: tuple[tuple[float, ...], ...] = ()  # of what is shown, if not the window
    modifications: tuple[Modification, ...] = ()
    frame: int = 0  # on which a run opens; -1 is its last
    options: Mapping[str, Any] = field(default_factory=dict)  # of a still's merit function
    axes: tuple[int, ...] = ()  # the numbers of the variables that span a slice, from 1
    through: tuple[float, ...] = ()  # a point of that slice
    show: str = ""  # a picture about the method, in place of its run
    # No file gives these.
    tried: tuple[float, ...] = ()  # a student's answer
    tells_ahead: bool = True  # as in a Scene

    def seen(self) -> View:
        """A model is drawn only if the view names it: released lessons speak of the landscape."""
        has_marks = self.merit or self.height or self.layers or self.corners or self.inside
        is_flat = self.view == "auto" and not self.show and (has_marks or self.spec.picture)
        view = View("flat" if is_flat else self.view)
        view = replace(view, axes=tuple(axis - 1 for axis in self.axes)) if self.axes else view
        return replace(view, through=self.through or None)

    def draft(self) -> Draft:
        """The problem and its run, as Explore takes them."""
        draft = replace(Draft.of_spec(self.spec), example=self.example)
        draft.adopt(self.run or {})
        return draft


def read_scenario(table: dict[str, Any]) -> Scenario:
    """A picture from its table in a lesson file."""
    checked(table, _OF_BOTH | _OF_RUNS | _OF_STILLS)
    is_run = "run" in table
    for key in table.keys() & (_OF_STILLS if is_run else _OF_RUNS):
        raise InputError(f"'{key}' is for a picture {'without' if is_run else 'with'} 'run'.")
    values = {key: value for key, value in table.items() if key != "problem"}
    allowed = RUN_LAYERS if is_run else STILL_LAYERS
    values["layers"] = tuple(one_of(name, allowed, "layer") for name in table.get("layers", ()))
    values["point"] = read_numbers(table.get("point", ()), "point")
    values["through"] = read_numbers(table.get("through", ()), "through")
    values["axes"] = tuple(int(axis) for axis in read_numbers(table.get("axes", ()), "axes"))
    values["corners"] = tuple(read_numbers(x, "corners") for x in table.get("corners", ()))
    values["modifications"] = tuple(map(_modification, table.get("modifications", ())))
    if is_run:
        values["run"] = table["run"] | {"solver": solver_class(table["run"].get("solver")).name}
    scenario = Scenario(_spec(table), **values)
    if scenario.edit:
        declared = solver_class(values["run"]["solver"]).declared().items()
        one_of(scenario.edit, [name for name, o in declared if o.kind == "text"], "text option")
    if scenario.modifications and not scenario.merit:
        raise InputError("Humps and tunnels need a 'merit' to stand on.")
    one_of(scenario.show or SHOWN[0], SHOWN, "picture to show")
    one_of(scenario.view, MODE_LABELS, "view")
    merit = MERITS[one_of(scenario.merit or PLAIN_MERIT, MERITS, "merit function")]
    for name in scenario.options:
        one_of(
            name, MERIT_OPTIONS.keys() | merit().with_values(scenario.options).declared(), "option"
        )
    return scenario


def _spec(table: dict[str, Any]) -> Spec:
    if not table.get("example") and "F" not in table.get("problem", {}):
        raise InputError("Name an 'example', or give a 'problem' with its F.")
    example = spec_as_table(example_spec(table["example"])) if table.get("example") else {}
    with within("problem"):
        return spec_from_table(example | table.get("problem", {}))


def _modification(table: Any) -> Modification:
    with within("modifications"):
        checked(table, _MODIFICATION, ["at"])
        sizes = {key: read_number(value, key) for key, value in table.items() if key != "at"}
        kinds = {"rho_h": "hump", "rho_t": "tunnel", "order": "pole"}
        parts = [name for key, name in kinds.items() if key in sizes]
        if not parts or min(sizes.values()) <= 0:
            raise InputError("Give rho_t for a tunnel or rho_h for a hump, and only sizes above 0.")
        centre = np.array(read_numbers(table["at"], "at"))
        return Modification(centre, **sizes, reason=f"a {'-'.join(parts)}")
