"""Choosing the part of a chip that a circuit runs on, by its couplers, its readout and its coherence."""

from heapq import nsmallest

import numpy as np

from qwoa_backends.compiler.routing.chip import Chip

_Walk = tuple[float, int, tuple[int, ...]]
"""Its cost, its sites as a mask of bits, and its sites in order."""

_PATH_WORK, _MAX_PATHS = 12_000, 600
_HUGGING = (2.0**-10, 0.25, 4.0)
"""What a path pays for each free neighbour that it passes, in gates. The larger are tried if the smaller get stuck."""
_PATCH_WORK = 200_000


def best_paths(chip: Chip, n: int, gates_an_edge: float, site_cost: np.ndarray, count: int) -> list[list[int]]:
    """Up to `count` paths of `n` sites, the cheapest first, by a beam search. There may be none.

    A long path is found only if it strands few sites. So it prefers steps to sites with few free neighbours, which is
    Warnsdorff's rule for the knight's tour.
    """
    near, sites = chip.near, (site_cost / gates_an_edge).tolist()
    masks = [sum(1 << other for other in others) for others in near]
    steps = [[(other, chip.cost.item(site, other) + sites[other]) for other in near[site]] for site in range(len(near))]
    width = max(16, min(_MAX_PATHS, _PATH_WORK // n))
    for hugging in _HUGGING:
        beam: list[_Walk] = [(sites[site] + hugging * len(near[site]), 1 << site, (site,)) for site in range(len(near))]
        for length in range(2, n + 1):
            longer: dict[tuple[int, int], _Walk] = {}
            for cost, used, path in beam:
                for site, price in steps[path[-1]]:
                    if not used >> site & 1 and ((free := (masks[site] & ~used).bit_count()) or length == n):
                        entry = cost + price + hugging * free, used | 1 << site, (*path, site)
                        longer[used, site] = min(entry, longer.get((used, site), entry))
            beam = nsmallest(width, longer.values())
        if beam:
            by_sites = {used: path for _, used, path in reversed(beam)}
            return [list(by_sites[used]) for used in dict.fromkeys(used for _, used, _ in beam)][:count]
    return []


def best_patch(chip: Chip, size: int, gates: float, site_cost: np.ndarray) -> list[int]:
    """`size` connected sites for a circuit of `gates` two-qubit gates between qubits chosen at random.

    A patch is grown from each of the cheapest sites in turn, always by the neighbour that adds least.
    """
    share, seeds = 2 * gates / size, max(1, _PATCH_WORK // (size * len(site_cost)))
    grown = []
    for seed in np.argsort(site_cost, kind="stable")[:seeds].tolist():
        patch, reach, touching = [seed], chip.cost[seed].astype(float), chip.hops[seed] == 1
        while len(patch) < size:
            touching[patch] = False
            patch.append(site := int(np.where(touching, site_cost + share * reach / len(patch), np.inf).argmin()))
            reach, touching = reach + chip.cost[site], touching | (chip.hops[site] == 1)
        grown.append((site_cost[patch].sum() + share * reach[patch].sum() / (2 * size), patch))
    return min(grown)[1]
