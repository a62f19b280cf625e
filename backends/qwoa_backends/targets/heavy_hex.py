"""Heavy-hexagon lattices: rows of qubits, joined at every fourth column by a qubit between the rows.

A site is (y, x), with the rows at even y and the joining qubits at odd y. Sites are numbered in reading order.
"""

import math

from qwoa_backends.targets.graphs import Edge

Site = tuple[int, int]


def heavy_hex(qubits: int) -> tuple[Edge, ...]:
    """The edges of a connected patch of exactly `qubits` qubits: IBM's chip of that size, or else a round one."""
    if qubits == 27:  # Falcon is numbered column by column.
        return _edges(sorted(_FALCON, key=lambda site: site[::-1]))
    return _edges(sorted(_IBM_CHIPS.get(qubits) or _round_patch(qubits)))


def _edges(sites: list[Site]) -> tuple[Edge, ...]:
    label = {site: place for place, site in enumerate(sites)}
    near = ((label[y, x], label.get(other)) for y, x in sites for other in ((y, x + 1), (y + 1, x)))
    return tuple((a, b) for a, b in near if b is not None)


def _rows(height: int, width: int, first_join: int) -> set[Site]:
    """Every site of the lattice with y below `height` and x below `width`."""
    joins = ((y, x) for y in range(1, height, 2) for x in range((first_join + y - 1) % 4, width, 4))
    return {(y, x) for y in range(0, height, 2) for x in range(width)}.union(joins)


def _clipped(height: int, width: int) -> set[Site]:
    return _rows(height, width, 0) - {(0, width - 1), (height - 1, 0)}


_FALCON = {(y + 2, x) for y, x in _rows(3, 11, 1) - {(0, 10), (2, 0)}} | {(1, 3), (1, 7), (5, 3), (5, 7)}
_IBM_CHIPS = {
    len(sites): sites
    for sites in (_clipped(9, 11), _clipped(13, 15), _rows(14, 15, 0), _rows(15, 16, 3), _clipped(25, 27))
}


def _round_patch(qubits: int) -> list[Site]:
    """Hexagons in order of their distance from the first, cut off where the count is reached."""
    reach = range(-math.isqrt(qubits) // 3 - 2, math.isqrt(qubits) // 3 + 3)
    corners = [(2 * row, 4 * column + 2 * (row % 2)) for row in reach for column in reach]
    # Neighbouring hexagons are (0, 4) or (2, 2) apart, so 3y² + x² measures distance.
    corners.sort(key=lambda corner: (3 * corner[0] ** 2 + corner[1] ** 2, math.atan2(*corner)))
    sites: dict[Site, None] = {}
    for y, x in corners:
        ring = [*((y, x + i) for i in range(5)), (y + 1, x + 4), *((y + 2, x + 4 - i) for i in range(5)), (y + 1, x)]
        # Going round from a site already taken keeps the patch connected wherever it is cut off.
        start = next((place for place, site in enumerate(ring) if site in sites), 0)
        sites.update(dict.fromkeys(ring[start:] + ring[:start]))
    return list(sites)[:qubits]
