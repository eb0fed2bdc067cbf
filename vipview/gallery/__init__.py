"""The gallery as data: a card and a thumbnail for every example, and the thesis's tables."""
