"""Where a network's nodes stand in the unit square, and how its links curve between them."""

from functools import lru_cache

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from vipcore.arrays import Array
from vipcore.picture import Network

_STARTS, _SWEEPS = 8, 80
_MANY = 60  # nodes; with more, only the classical start is tried
_CLEAR = 0.07  # the distance that a link keeps from a node that is not its own


def node_places(network: Network) -> Array:
    """(nodes, 2). Given places are kept, and are only scaled if they do not fit the square."""
    given = list(network.places)
    known = np.array([*network.places.values()]).reshape(-1, 2)
    if ((known < 0) | (known > 1)).any():
        known = _filling(known)
    places = np.empty((len(network.nodes), 2))
    if len(given) < len(places):
        places[:] = _laid_out(tuple(map(tuple, network.links.tolist())), len(places))
    places[given] = known
    return places


def _filling(places: Array) -> Array:
    low, spans = places.min(axis=0), np.ptp(places, axis=0)
    is_flat = spans <= 0.02 * spans.max()
    return np.where(is_flat, 0.5, (places - low) / np.where(is_flat, 1, spans))


@lru_cache(maxsize=64)
def _laid_out(links: tuple[tuple[int, int], ...], count: int) -> Array:
    """Stress majorisation (Gansner, Koren and North 2004), turned so that links run to the right.

    Of several starts, the one with the fewest crossings and the least stress is kept.
    """
    tails, heads = np.array(links).T
    graph = coo_array((np.ones(len(links)), (tails, heads)), (count, count)).tocsr()
    hops = shortest_path(graph, directed=False, unweighted=True)
    hops = np.where(np.isfinite(hops), hops, hops[np.isfinite(hops)].max() + 1)
    weights = 1 / np.maximum(hops, 1) ** 2 * (hops > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    centring, rng = np.eye(count) - 1 / count, np.random.default_rng(0)
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    starts = rng.standard_normal((1 if count > _MANY else _STARTS, count, 2))
    starts[0] = vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0)) + 0.01 * starts[0]
    places = starts
    for _ in range(_SWEEPS):
        apart = np.linalg.norm(places[:, :, None] - places[:, None], axis=-1)
        pulls = weights * hops / np.maximum(apart, 1e-9)
        places = inverse @ (pulls.sum(axis=2, keepdims=True) * places - pulls @ places)
    best = min(
        places,
        key=lambda at: (
            _crossings(at[tails], at[heads]) + (weights * (cdist(at, at) - hops) ** 2).sum()
        ),
    )
    at = best[:, 0] + 1j * best[:, 1]
    sources, sinks = np.setdiff1d(tails, heads), np.setdiff1d(heads, tails)
    has_ends = len(sources) and len(sinks)
    drift = at[sinks].mean() - at[sources].mean() if has_ends else (at[heads] - at[tails]).sum()
    if abs(drift) < 0.3:  # two-way streets: the widest direction lies level
        drift = np.sqrt((at**2).sum() + 1e-9j)
        drift *= -np.sign((at[0] / drift).real) or 1
    at /= drift
    upright = np.sign(np.round(at.imag * abs(drift), 1))
    at = at.conj() if upright[np.argmax(upright != 0)] < 0 else at
    return _filling(np.column_stack([at.real, at.imag]))


def _crossings(tails: Array, heads: Array) -> float:
    along = heads - tails

    def side(points: Array) -> Array:
        offsets = points[None] - tails[:, None]
        return along[:, None, 0] * offsets[..., 1] - along[:, None, 1] * offsets[..., 0]

    parts = side(tails) * side(heads) < -1e-9
    return (parts & parts.T).sum() / 2


def link_points(places: Array, links: Array, shares: Array) -> Array:
    """(links, shares, 2): points along the links, which bow around each other and the nodes."""
    tails, heads = places[links[:, 0]], places[links[:, 1]]
    lengths = np.maximum(np.linalg.norm(heads - tails, axis=1), 1e-9)
    along = (heads - tails) / lengths[:, None]
    left = along @ [[0, 1], [-1, 0]]
    bows = np.zeros(len(links))
    for pair in {*map(tuple, np.sort(links).tolist())}:
        bundle = np.flatnonzero((np.sort(links) == pair).all(axis=1))
        ways = np.where(links[bundle, 0] == pair[0], 1, -1)
        bundle, ways = bundle[np.argsort(-ways, kind="stable")], -np.sort(-ways)
        first, offsets = bundle[0], places - tails[bundle[0]]
        ahead, aside = offsets @ along[first] / lengths[first], offsets @ left[first] * ways[0]
        blocking = aside[(ahead > 0.05) & (ahead < 0.95) & (np.abs(aside) < _CLEAR)]
        gap = lengths[first] * min(0.5 if len(places) == 2 else 0.2, 0.8 / len(bundle))
        spread = gap * ((len(bundle) - 1) / 2 - np.arange(len(bundle)))
        if len(blocking):  # all pass on the freer side
            away = -1 if blocking.mean() > 0 else 1
            spread += away * (spread.max() + max(0.2 * lengths[first], 2 * _CLEAR))
        bows[bundle] = ways * spread
    t = shares[None, :, None]
    return (
        tails[:, None] * (1 - t)
        + heads[:, None] * t
        + 4 * t * (1 - t) * (bows[:, None] * left)[:, None]
    )
