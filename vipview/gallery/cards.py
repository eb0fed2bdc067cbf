"""A card for every example, arranged as assets/gallery.toml says."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vipcore.errors import InputError
from vipcore.files import example_names, example_spec, read_toml
from vipcore.resources import ASSETS
from vipcore.spec import Spec
from vipview.editing.draft import Draft
from vipview.lessons.entries import checked, one_of, within
from vipview.stage import MODE_LABELS

CATALOGUE = ASSETS / "gallery.toml"
_GROUP = {"title": str, "cards": list, "thesis": bool}
_CARD = {"example": str, "teaches": str, "run": dict, "view": str}


@dataclass(frozen=True)
class Card:
    example: str
    spec: Spec
    teaches: str
    run: Mapping[str, Any]  # the keywords of `solve`
    view: str = "auto"
    is_thesis: bool = False  # one of the thesis's test problems, which stand with its tables

    @property
    def title(self) -> str:
        return self.spec.name or self.example

    def draft(self) -> Draft:
        draft = Draft.of_example(self.example, self.run)
        if self.view != "auto":
            draft.page("view")["kind"] = self.view
        return draft


def read_groups(catalogue: Path = CATALOGUE) -> tuple[dict[str, list[Card]], list[InputError]]:
    """Cards by heading, and the faults of those left out. Unlisted examples come last."""
    with within(catalogue.name):
        listed = checked(read_toml(catalogue.read_bytes()), {"groups": list}).get("groups", [])
        tables = {
            group["title"]: [
                checked(card, _CARD, ["example"]) | {"thesis": group.get("thesis", False)}
                for card in group["cards"]
            ]
            for group in (checked(group, _GROUP, ["title", "cards"]) for group in listed)
        }
    named = {card["example"] for cards in tables.values() for card in cards}
    tables["More examples"] = [{"example": name} for name in example_names() if name not in named]
    groups: dict[str, list[Card]] = {}
    faults = []
    for title, cards in tables.items():
        for table in cards:
            try:
                with within(table["example"]):
                    card = _card(table)
                groups.setdefault(title, []).append(card)
            except InputError as error:
                faults.append(error)
    return groups, faults


def _card(table: dict[str, Any]) -> Card:
    spec = example_spec(table["example"])
    view = one_of(table.get("view", "auto"), MODE_LABELS, "view")
    teaches = table.get("teaches", spec.description)
    return Card(
        table["example"], spec, teaches, table.get("run", {}), view, table.get("thesis", False)
    )
