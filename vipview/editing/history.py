"""Undo and redo for a draft."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace

from vipview.editing.draft import Draft
from vipview.stage.panel import digest

_MOST_STEPS = 200
_MOST_LETTERS = 1_500_000  # a browser keeps about 5 MB for a tab


@dataclass(frozen=True)
class Record:
    """A draft at one moment, as the JSON that the browser keeps.

    Args:
        text: The JSON.
        name: A digest of it.
        edits: A digest of all that counts as an edit, which the pages' own choices do not.
    """

    text: str
    name: str
    edits: str

    @classmethod
    def of(cls, draft: Draft) -> "Record":
        """The record of a draft as it is now."""
        text, edits = draft.as_json(), replace(draft, pages={}, fitted={}, example="").as_data()
        return cls(text, digest(text), digest(json.dumps(edits, sort_keys=True, default=str)))

    def draft(self) -> Draft:
        """A new draft with these contents."""
        return Draft.of_json(self.text)


class History:
    """The states that a draft has been in. The last of `past` is the present."""

    def __init__(self, past: Iterable[Record] = (), future: Iterable[Record] = ()) -> None:
        self.past, self.future = list(past), list(future)

    @property
    def can_undo(self) -> bool:
        return len(self.past) > 1

    @property
    def can_redo(self) -> bool:
        return bool(self.future)

    def note(self, draft: Draft) -> None:
        """Records the draft as one step, if it was edited since the last."""
        record = Record.of(draft)
        if self.past and self.past[-1].edits == record.edits:
            self.past[-1] = record
            return
        self.past, self.future = [*self.past[-_MOST_STEPS:], record], []
        while len(self.past) > 2 and sum(len(each.text) for each in self.past) > _MOST_LETTERS:
            del self.past[0]

    def undo(self, draft: Draft) -> Draft:
        """The draft before the last edit, or the same if there was none."""
        self.note(draft)
        if self.can_undo:
            self.future.append(self.past.pop())
        return self._present(draft)

    def redo(self, draft: Draft) -> Draft:
        """The draft after the edit that was last undone, or the same if there was none."""
        self.note(draft)
        if self.can_redo:
            self.past.append(self.future.pop())
        return self._present(draft)

    def _present(self, shown: Draft) -> Draft:
        present = self.past[-1].draft()
        return replace(present, pages=shown.pages) if present.example == shown.example else present
