"""Undo and redo for a draft."""

from collections import deque
from dataclasses import replace

from vipview.editing.draft import Draft

_MOST_STEPS = 200


class History:
    """The states that a draft has been in. How a page is looked at does not count as an edit."""

    def __init__(self) -> None:
        self._past: deque[Draft] = deque(maxlen=_MOST_STEPS + 1)  # the last is the present
        self._future: list[Draft] = []

    @property
    def can_undo(self) -> bool:
        return len(self._past) > 1

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def note(self, draft: Draft) -> None:
        """Records the draft as one step, if it was edited since the last."""
        if self._past and _edits(self._past[-1]) == _edits(draft):
            self._past[-1] = draft.copy()
            return
        self._past.append(draft.copy())
        self._future.clear()

    def undo(self, draft: Draft) -> Draft:
        """The draft before the last edit, or the same if there was none."""
        self.note(draft)
        if self.can_undo:
            self._future.append(self._past.pop())
        return self._present(draft)

    def redo(self, draft: Draft) -> Draft:
        """The draft after the edit that was last undone, or the same if there was none."""
        self.note(draft)
        if self.can_redo:
            self._past.append(self._future.pop())
        return self._present(draft)

    def _present(self, shown: Draft) -> Draft:
        present = self._past[-1].copy()
        return replace(present, pages=shown.pages) if present.example == shown.example else present


def _edits(draft: Draft) -> tuple[object, ...]:
    options = {solver: own for solver, own in draft.options.items() if own}
    return draft.text, draft.solver, draft.seed, options
