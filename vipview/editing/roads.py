"""What a click or a drag on a network writes into the problem's text."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from vipcore.analysis.traffic import system_optimum
from vipcore.arrays import Array
from vipcore.errors import InputError
from vipcore.picture import Network
from vipcore.picture.lines import Item, read_items
from vipcore.problem import Problem
from vipview.editing.draft import Draft, with_parameter
from vipview.views.layout import node_places
from vipview.views.network import CLOSED, closed_links

Text = Mapping[str, str]  # a draft's fields


def with_link_closed(problem: Problem, text: Text, link: int) -> dict[str, str]:
    """The text with a link closed, or opened again if it was."""
    network, item = _link(problem, link)
    lines = text["constraints"].splitlines()
    if link in closed_links(problem):
        kept = [x for x in lines if not ((mark := CLOSED.search(x)) and int(mark[1]) == link + 1)]
        return {**text, "constraints": "\n".join(kept)}
    condition = f"{item.formulas['flow']} = 0"
    if network.flow.degrees[link] == 1:
        # Bounds are kinder to the solvers than a sum that holds only at a corner.
        shares, origin = _shares(problem, network, link), np.zeros((1, problem.n))
        users = np.flatnonzero(shares)
        is_sum = (shares >= 0).all() and not network.flow(origin)[0, link]
        if is_sum and not problem.set.lower[users].any():
            condition = ", ".join(f"{problem.variables[k]} = 0" for k in users)
    lines.append(f"{condition}  # link {link + 1} is closed")
    changed = {**text, "constraints": "\n".join(lines)}
    if _problem_of(changed) is None:
        raise InputError(f"Link {link + 1} cannot be closed: some traffic has no other way.")
    return changed


def with_link_tolled(problem: Problem, text: Text, link: int) -> dict[str, str]:
    """The text with a toll on a link, as a parameter. A toll that it has already goes to 0."""
    network, item = _link(problem, link)
    numbers = problem.spec.scalar_parameters
    if name := item.formulas.get("toll"):
        if name not in numbers:
            raise InputError(f"Link {link + 1} has the toll {name}. Change it in the text.")
        amount = 0.0 if numbers[name] else _usual_toll(problem, network, link)
        return {**text, "parameters": with_parameter(text["parameters"], name, amount)}
    name, amount = f"toll{link + 1}", _usual_toll(problem, network, link)
    shares, F = _shares(problem, network, link), text["F"].splitlines()
    places = np.array([component.line for component in problem.model.written.components])
    for line in np.unique(places[shares != 0]):
        own = [f"{share:.15g}" for share in shares[places == line]]
        times = f"*[{'; '.join(own)}]" if own[1:] else "" if own == ["1"] else f"*({own[0]})"
        formula, mark, comment = F[line - 1].partition("#")
        F[line - 1] = f"{formula.rstrip()} + {name}{times}  {mark}{comment}".rstrip()
    tolled = replace(item, formulas={**item.formulas, "toll": name})
    changed = {
        **text,
        "F": "\n".join(F),
        "parameters": with_parameter(text["parameters"], name, amount),
        "picture": _with_items(text["picture"], [tolled]),
    }
    # A line of F may have a form to which nothing can simply be added.
    after, x = _problem_of(changed), problem.start[None]
    is_new = name not in numbers and network.flow.degrees[link] <= 1
    if not (
        is_new and after and np.allclose(after.evaluate(x), problem.evaluate(x) + amount * shares)
    ):
        raise InputError(f"A toll on link {link + 1} cannot be written into this F. Add it there.")
    return changed


def with_node_moved(problem: Problem, text: Text, node: str, to: Array) -> dict[str, str]:
    """The text with a node at a point of the unit square. The others are fixed where they stand."""
    network = problem.picture
    if not (isinstance(network, Network) and node in network.nodes and to.shape == (2,)):
        raise InputError("The picture has no such node any more.")
    places = node_places(network)
    places[network.nodes.index(node)] = to.clip(0, 1)
    written = {x.names[0]: x for x in read_items(problem.spec.picture) if x.kind == "node"}
    items = []
    for name, place in zip(network.nodes, places.round(3), strict=True):
        item = written.get(name, Item("node", (name,), {}))
        coordinates = {key: f"{value:g}" for key, value in zip("xy", place, strict=True)}
        items.append(replace(item, formulas={**item.formulas, **coordinates}))
    return {**text, "picture": _with_items(text["picture"], items)}


def _link(problem: Problem, link: int) -> tuple[Network, Item]:
    items = [item for item in read_items(problem.spec.picture) if item.kind == "link"]
    if not (isinstance(problem.picture, Network) and 0 <= link < len(items)):
        raise InputError("The picture has no such link any more.")
    return problem.picture, items[link]


def _shares(problem: Problem, network: Network, link: int) -> Array:
    """How much of each variable passes over the link."""
    return network.flow.jacobian(problem.start[None])[0, link]


def _usual_toll(problem: Problem, network: Network, link: int) -> float:
    """The toll of the system optimum, or if that is 0 about as much as the link's own time."""
    optimum, time = system_optimum(problem), abs(network.time(problem.start[None])[0, link])
    amount = optimum.tolls[link] if optimum and optimum.tolls[link] > 1e-6 * time else time
    return float(f"{amount:.4g}") if amount > 0 else 1.0


def _with_items(picture: str, items: list[Item]) -> str:
    """Each item takes the place of its line, or goes to the end."""
    lines = picture.splitlines()
    for item in items:
        if item.line:
            lines[item.line - 1] = str(item)
        else:
            lines.append(str(item))
    return "\n".join(lines)


def _problem_of(text: Text) -> Problem | None:
    try:
        return Problem.from_spec(Draft(dict(text)).spec())
    except InputError:
        return None
