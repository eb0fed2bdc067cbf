"""All that a visitor has made, as one numbered state of which the browser keeps a copy."""

import json
import secrets
from dataclasses import dataclass, field
from typing import Any

from vipcore.errors import InputError
from vipview.editing.draft import Draft
from vipview.editing.history import History, Record
from vipview.stage.panel import digest

ON_DEVICE = "device."  # begins the name of a kept value that new tabs start with too
_MOST_SET_ASIDE = 12  # problems under "Yours", and problems that Back returns to


@dataclass
class Opening:
    """Where a link or a lesson wants the player, until the problem or the run changes."""

    step: int | None = None
    mode: str = "auto"
    run: str | None = None  # the run it was first applied to


@dataclass
class Work:
    """Only `edits.apply` changes it.

    Args:
        draft: The problem and the choices.
        history: For Undo and Redo.
        yours: The visitor's own problems that something else was opened over, the oldest first.
        kept: What stands in fields that are no part of the draft, such as those of Build.
        entry: Names the draft's entry in the browser's history. Opening a problem makes a new one.
        left: The draft as it was when each other entry was left.
        number: Counts the states.
        applied: The number of the browser's last edit that is in this state.
        opening: The frame and the view that the player should open on.
        said: Messages that are yet to be shown.
        asked: The rest of the address that was opened, such as the name of a lesson.
    """

    draft: Draft = field(default_factory=Draft)
    history: History = field(default_factory=History)
    yours: list[Record] = field(default_factory=list)
    kept: dict[str, Any] = field(default_factory=dict)
    entry: str = ""
    left: dict[str, Record] = field(default_factory=dict)
    number: int = 0
    applied: int = 0
    opening: Opening = field(default_factory=Opening)
    said: list[str] = field(default_factory=list)
    asked: dict[str, str] = field(default_factory=dict)
    _first_sent: dict[str, int] = field(default_factory=dict)  # the state, by a piece's digest

    def open(
        self,
        new: Draft,
        step: int | None = None,
        mode: str = "auto",
        entry: str = "",
        is_whole: bool = False,
    ) -> None:
        """Replaces the draft. Undo, Back and "Yours" all lead to the old one again.

        Pinned runs come along, unless the new draft `is_whole`, as that of a link is.
        """
        old = Record.of(self.draft)
        if not is_whole:
            self._take_pins(new)
        if self.draft.is_own and self.draft.text != new.text:
            others = [each for each in self.yours if each.draft().text != self.draft.text]
            self.yours = [*others, old][-_MOST_SET_ASIDE:]
        if self.entry:
            earlier = [item for item in self.left.items() if item[0] not in (self.entry, entry)]
            self.left = dict([*earlier, (self.entry, old)][-_MOST_SET_ASIDE:])
        self.draft, self.opening = new, Opening(step, mode)
        self.entry = entry or secrets.token_hex(6)

    def _take_pins(self, new: Draft) -> None:
        """A pin's start belongs to the old problem, and its settings do not."""
        before, after = self.draft.pages.get("tune", {}), new.pages.get("tune", {})
        pinned = before["pins"] if isinstance(before.get("pins"), list) else []
        taken: list[dict[str, Any]] = [
            pin | {"start": []} for pin in pinned if isinstance(pin, dict)
        ]
        kept = {"part": before["part"]} if "part" in before else {}
        if taken and not after.get("pins"):
            kept["pins"] = taken
            if taken != pinned:
                self.said.append("Your pinned runs came along, and take this problem's start.")
        if kept:
            new.pages["tune"] = after | kept

    def snapshot(self, held: int) -> dict[str, Any]:
        """The browser's copy: an index, and the long pieces of text that it names by digest.

        Args:
            held: The number of the copy that the browser has. Its pieces are not repeated.
        """
        lists = {"past": self.history.past, "future": self.history.future, "yours": self.yours}
        kept = json.dumps(self.kept)
        index = {name: [each.name for each in records] for name, records in lists.items()} | {
            "left": {entry: each.name for entry, each in self.left.items()},
            "kept": digest(kept),
        }
        pieces = {digest(kept): kept} | {
            each.name: each.text
            for records in (*lists.values(), self.left.values())
            for each in records
        }
        self._first_sent = {name: self._first_sent.get(name, self.number) for name in pieces}
        fresh = {name: pieces[name] for name in pieces if self._first_sent[name] > held}
        lasting = {name: own for name, own in self.kept.items() if name.startswith(ON_DEVICE)}
        return {
            "number": self.number,
            "applied": self.applied,
            "entry": self.entry,
            "index": json.dumps(index, separators=(",", ":")),
            "pieces": fresh,
            "device": json.dumps(lasting) if digest(kept) in fresh else None,
        }

    @classmethod
    def restored(cls, snapshot: Any) -> "Work":
        """From the browser's copy, with all of its pieces. A damaged one raises InputError."""

        def record(name: str) -> Record:
            return Record.of(Draft.of_json(snapshot["pieces"][name]))

        try:
            index = json.loads(snapshot["index"])
            past, future, yours = ([*map(record, index[k])] for k in ("past", "future", "yours"))
            return cls(
                past[-1].draft(),
                History(past, future),
                yours,
                dict(json.loads(snapshot["pieces"][index["kept"]])),
                str(snapshot["entry"]),
                {entry: record(name) for entry, name in index["left"].items()},
                applied=int(snapshot["applied"]),
            )
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
            raise InputError("The work that this tab had kept could not be read.") from None
