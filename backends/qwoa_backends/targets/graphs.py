"""Connectivity graphs."""

from collections import defaultdict
from collections.abc import Iterable
from operator import index
from typing import Any

from qwoa_compile.errors import InputError

Edge = tuple[int, int]


def qubit_label(qubit: Any) -> int:
    """`qubit` as a plain int. Anything but a whole number from 0 is refused."""
    if not hasattr(qubit, "__index__") or qubit < 0:
        raise InputError(
            f"{qubit!r} cannot label a qubit. Use whole numbers from 0, or give `load_target()` a networkx graph."
        )
    return index(qubit)


def ordered_edge(ends: Any) -> Edge:
    """Two different labels, the smaller first. Anything else is refused."""
    labels = sorted(map(qubit_label, ends)) if isinstance(ends, Iterable) else []
    if len(labels) != 2 or labels[0] == labels[1]:
        raise InputError(f"{ends!r} is not an edge. Give two different qubits, as in (0, 1).")
    return labels[0], labels[1]


def lattice(rows: Iterable[tuple[int, int]], first: int = 0) -> tuple[Edge, ...]:
    """The edges of a square lattice numbered row by row from `first`. Each row is (its first column, its length)."""
    cells = [(row, column) for row, (start, length) in enumerate(rows) for column in range(start, start + length)]
    label = {cell: first + place for place, cell in enumerate(cells)}
    near = ((label[r, c], label.get(other)) for r, c in cells for other in ((r, c + 1), (r + 1, c)))
    return tuple((a, b) for a, b in near if b is not None)


def spreading_from(start: int, edges: Iterable[Edge]) -> list[int]:
    """The qubits that `edges` connect to `start`, nearest first."""
    neighbours = defaultdict(list)
    for a, b in edges:
        neighbours[a].append(b)
        neighbours[b].append(a)
    found, seen = [start], {start}
    for qubit in found:
        fresh = [other for other in neighbours[qubit] if other not in seen]
        seen.update(fresh)
        found += fresh
    return found


def largest_patch(qubits: Iterable[int], edges: Iterable[Edge]) -> tuple[tuple[int, ...], tuple[Edge, ...]]:
    """The largest connected part of `qubits`, and the edges inside it."""
    left, best = set(qubits), set[int]()
    inside = sorted(edge for edge in edges if left.issuperset(edge))
    while len(left) > len(best):
        patch = set(spreading_from(min(left), inside))
        left -= patch
        best = max(best, patch, key=len)
    return tuple(sorted(best)), tuple(edge for edge in inside if edge[0] in best)
