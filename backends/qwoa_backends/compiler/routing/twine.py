"""Parity twine on a chip: every pair's parity in about 1.5 CX a pair, where swapping needs over two.

In each round every active wire holds x_a ⊕ x_j for one a. One of them, x_a ⊕ x_b, is XORed into all the others, which
then hold x_b ⊕ x_j, and retires. It travels along a path at two CX a step and serves sites beside the path at one.

References:
    Klaver et al., "SWAP-less implementation of quantum algorithms", arXiv 2408.10907, for the network on a line.
    arXiv 2501.14020, for grids, ladders and heavy hexagons.
"""

import random
from collections.abc import Iterator, Sequence
from itertools import pairwise

from qwoa_backends.compiler.passes.networks import Network
from qwoa_backends.compiler.routing.chip import Chip

_GROWTHS, _REGIONS, _PATHS_KEPT = 300, 4, 12


def twine_networks(chip: Chip, n: int, effort: int, seed: int) -> Iterator[tuple[list[int], Network]]:
    """Starting sites and a network, for the most compact paths of `n` sites found."""
    near = [[int(site) for site in row if site >= 0] for row in chip.neighbours]
    rng = random.Random(seed)
    regions = {path for _ in range(_GROWTHS * effort) if len(path := _grow(near, n, rng)) == n}

    def spread(path: tuple[int, ...]) -> tuple[float, tuple[int, ...]]:
        return float(chip.cost[list(path)][:, list(path)].sum(dtype=float)), path

    for path in sorted(regions, key=spread)[: _REGIONS * effort]:
        network = [gate for size in range(n, 1, -1) for gate in _round(near, path[:size])]
        yield list(path), network + list(pairwise(path[::-1]))


def _grow(near: Sequence[Sequence[int]], n: int, rng: random.Random) -> tuple[int, ...]:
    """A path that hugs itself, so that each of its beginnings is compact too."""
    path = {rng.randrange(len(near)): None}
    while len(path) < n and (steps := [site for site in near[next(reversed(path))] if site not in path]):
        path[max(steps, key=lambda site: sum(other in path for other in near[site]) + 1.2 * rng.random())] = None
    return tuple(path)


def _round(near: Sequence[Sequence[int]], active: Sequence[int]) -> Network:
    """XORs one wire into all the other active ones, and leaves it on the last of them."""
    links = {site: [other for other in near[site] if other in active] for site in active}
    path = _carrier_path(links, active[-1])
    parent: dict[int, int] = {}
    reached = list(path)
    for site in reached:
        for other in links[site]:
            if other not in parent and other not in path:
                parent[other] = site
                reached.append(other)
    # A site out of the carrier's reach takes its neighbour's value before and after, and so gains the difference.
    distant = [(source, site) for site, source in parent.items() if source not in path]
    gates = distant[::-1]
    for place, site in enumerate(path):
        gates += [(site, other) for other in links[site] if parent.get(other) == site]
        gates += [gate for ahead in path[place + 1 : place + 2] for gate in ((ahead, site), (site, ahead))]
    return gates + distant


def _carrier_path(links: dict[int, list[int]], end: int) -> tuple[int, ...]:
    """A path to `end` with as many sites beside it as a small beam search finds."""

    def beside(path: tuple[int, ...]) -> int:
        return len({other for site in path for other in links[site]}.difference(path))

    paths: list[tuple[int, ...]] = [(end,)]
    best = paths[0]
    while paths and len(paths[0]) + beside(best) < len(links):
        longer = [(other, *path) for path in paths for other in links[path[0]] if other not in path]
        paths = sorted(longer, key=beside, reverse=True)[:_PATHS_KEPT]
        best = max([best, *paths[:1]], key=beside)
    return best
