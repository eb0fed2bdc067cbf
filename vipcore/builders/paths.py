"""Lists the paths between two nodes of a network."""

from collections.abc import Iterator, Sequence


class Roads:
    """A directed graph, from each link's tail and head."""

    def __init__(self, links: Sequence[tuple[str, str]]) -> None:
        self.leaving: dict[str, list[tuple[int, str]]] = {x: [] for link in links for x in link}
        self._sources: dict[str, list[str]] = {node: [] for node in self.leaving}
        for index, (tail, head) in enumerate(links):
            self.leaving[tail].append((index, head))
            self._sources[head].append(tail)

    def paths(self, origin: str, destination: str) -> Iterator[tuple[int, ...]]:
        """The links of each path that visits no node twice.

        It never enters a dead end, of which a street grid has so many that a plain search would
        take years between one path and the next.
        """
        pending: list[tuple[tuple[int, ...], tuple[str, ...]]] = [((), (origin,))]
        while pending:
            links, visited = pending.pop()
            if visited[-1] == destination:
                yield links
                continue
            useful = self._reaching(destination, visited)
            for link, head in reversed(self.leaving[visited[-1]]):
                if head in useful:
                    pending.append(((*links, link), (*visited, head)))

    def _reaching(self, destination: str, avoided: Sequence[str]) -> set[str]:
        """The nodes from which the destination can be reached without passing the avoided ones."""
        found, pending = {destination, *avoided}, [destination]
        while pending:
            for node in self._sources[pending.pop()]:
                if node not in found:
                    found.add(node)
                    pending.append(node)
        return found.difference(avoided)
