"""The phase of a full table on r registers, in (k − 1)^r rotations and about as many CX.

Qubits of the first register walk through parities of the others, one CX a step. Each register contributes k − 1
parities, which with the constant span every function of its value. Binary registers use a Gray code. One-hot registers
use running XORs of their qubits, which need no change of basis and end on a known 1. This extends the Walsh-series
circuit of Welch et al. (arXiv 1306.3991) to registers with unused codes.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from qwoa_compile.gates.elements.counts import CLIFFORD, CX, ROTATION, Counts, total
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.elements.ops import Op, cx, gate, rotation
from qwoa_compile.gates.elements.parities import gray, set_bits
from qwoa_compile.gates.phases.expansion import along_axes, walsh_basis


@dataclass(frozen=True)
class DenseTable:
    """exp(−i a · the part of a table that depends on all `arity` registers), for the step's one parameter a."""

    encoding: Encoding
    arity: int

    def counts(self) -> Counts:
        k, others = self.encoding.k, self.arity - 1
        if self.encoding.one_hot:
            each = self._walker_counts(1, 0, CX + CLIFFORD)
            # Walkers start at different values, so they stay out of each other's way while there is one other register.
            return each.in_rounds(k - 1, 1 if others < 2 else k - 1)
        far = CX * gray(k - 1).bit_count()
        return total(self._walker_counts(len(masks), masks[-1].bit_count() - 1, far) for masks in self._runs())

    def _walker_counts(self, own: int, own_exit: int, far_exit: Counts) -> Counts:
        """One walker with `own` parities of its register. After an odd number of trips a path is at its far end."""
        length, others = self.encoding.k - 1, self.arity - 1
        terms = own * length**others
        exits = total(far_exit if own * length**axis % 2 else CX for axis in range(others))
        return ROTATION * terms + CX * (others + terms - 1 + own_exit) + exits

    def _runs(self) -> list[list[int]]:
        """The first register's masks, split by walker. A run starts with its walker's own qubit."""
        k = self.encoding.k
        if self.encoding.one_hot:
            return [[1 << value] for value in range(k - 1)]
        if k == 3 and self.arity > 1:
            return [[1, 3]]  # One walker rather than two saves an entry and an exit.
        tops = (1 << bit for bit in range(self.encoding.width))
        return [[top | gray(step) for step in range(min(top, k - top))] for top in tops]

    def ops(self, values: np.ndarray) -> tuple[list[Op], np.ndarray]:
        """The gates for a table, and what they leave of it: a sum of tables on fewer registers."""
        k, one_hot, runs = self.encoding.k, self.encoding.one_hot, self._runs()
        codes = tuple(1 << value if one_hot else value for value in range(k))
        signs, solve = walsh_basis((0, *(mask for run in runs for mask in run)), codes)
        rows = iter(zip(signs.T[1:], np.tensordot(solve[1:], values, axes=1), strict=True))
        left, walkers = values.copy(), []
        for place, run in enumerate(runs):
            path = self._path(place)
            path_signs, path_solve = walsh_basis((0, *path), codes)
            found = []
            for _, (sign, row) in zip(run, rows, strict=False):
                found.append(along_axes(row, [path_solve[1:]] * (self.arity - 1)))
                left -= np.multiply.outer(sign, along_axes(found[-1], [path_signs[:, 1:]] * (self.arity - 1)))
            walkers.append(self._walk(run, path, np.array(found)))
        in_step = zip_longest(*walkers) if one_hot else walkers
        return [op for ops in in_step for op in ops if op], left

    def _path(self, walker: int) -> list[int]:
        """The masks that a walker visits on each other register."""
        k = self.encoding.k
        if not self.encoding.one_hot:
            return [gray(step) for step in range(1, k)]
        runs = (((1 << length) - 1) << walker for length in range(1, k))
        return [(run | run >> k) % (1 << k) for run in runs]

    def _walk(self, run: list[int], path: list[int], found: np.ndarray) -> list[Op]:
        width, walker = self.encoding.width, run[0].bit_length() - 1
        held = [run[0]] + [0] * (self.arity - 1)
        ops: list[Op] = []

        def move(axis: int, mask: int) -> None:
            if mask != held[axis]:
                ops.extend(cx(axis * width + bit, walker) for bit in set_bits(held[axis] ^ mask))
                held[axis] = mask

        for index in _snake(found.shape):
            for axis, step in enumerate(index):
                move(axis, (path if axis else run)[step])
            ops.append(rotation("rz", walker, 2 * float(found[index]), 0))
        move(0, run[0])
        for axis in range(1, self.arity):
            if self.encoding.one_hot and len(run) * len(path) ** (axis - 1) % 2:
                move(axis, (1 << width) - 1)
                ops.append(gate("x", walker))
            else:
                move(axis, 0)
        return ops


def _snake(shape: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """Every index, each one step from the last."""
    if not shape:
        yield ()
        return
    for turn, outer in enumerate(_snake(shape[:-1])):
        for last in range(shape[-1])[:: -1 if turn % 2 else 1]:
            yield (*outer, last)
