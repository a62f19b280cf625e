"""What the reversible pieces have in common.

Each names its qubits directly. Those that compute may leave a phase on basis states, which their inverse removes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from qwoa_compile.gates.elements.block import Block
from qwoa_compile.gates.elements.counts import Counts, total
from qwoa_compile.gates.elements.ops import Op, inverse


class Piece(Protocol):
    @property
    def qubits(self) -> Sequence[int]:
        """Every qubit that it touches."""

    def ops(self) -> list[Op]: ...

    def counts(self) -> Counts: ...


@dataclass(frozen=True)
class Undo:
    piece: Piece

    @property
    def qubits(self) -> Sequence[int]:
        return self.piece.qubits

    def ops(self) -> list[Op]:
        return inverse(self.piece.ops())

    def counts(self) -> Counts:
        return self.piece.counts()


def _each_counted(pieces: Sequence[Piece]) -> list[Counts]:
    """A piece and its inverse are counted once."""
    forward = [_forward(piece) for piece in pieces]
    known = {key: piece.counts() for key, piece in {id(piece): piece for piece in forward}.items()}
    return [known[id(piece)] for piece in forward]


def _forward(piece: Piece) -> Piece:
    return _forward(piece.piece) if isinstance(piece, Undo) else piece


def in_sequence(pieces: Sequence[Piece]) -> Counts:
    return total(_each_counted(pieces))


def in_parallel(pieces: Sequence[Piece]) -> Counts:
    """Each piece starts as soon as all of its qubits are free. This is `staggered`, for few pieces on many qubits."""
    counts, qubits = _each_counted(pieces), [np.array(piece.qubits, dtype=np.int64) for piece in pieces]
    free = np.zeros((1 + max((int(on.max(initial=0)) for on in qubits), default=0), 3), dtype=np.int64)
    for on, each in zip(qubits, counts, strict=True):
        free[on] = free[on].max(axis=0, initial=0) + np.array([each.depth, each.two_qubit_depth, each.rotation_depth])
    return total(counts).with_depth(*free.max(axis=0).tolist())


@dataclass(frozen=True)
class TemporaryAnds(Block):
    """A block of these pieces, with its Toffoli gates marked for what they are.

    Each is an AND into a clean qubit, or the inverse that clears it. So half of them could be measurements instead
    (Gidney, arXiv 1709.06648), and the counts say so. The gates stay as they are.
    """

    block: Block

    @property
    def width(self) -> int:
        return self.block.width

    @property
    def reuses_scratch(self) -> bool:
        return True

    def ops(self) -> list[Op]:
        ops = self.block.ops()
        return [op._replace(toffoli=op.toffoli._replace(temporary=True)) if op.name == "rccx" else op for op in ops]

    def counts(self) -> Counts:
        return self.marked(self.block.counts())

    @staticmethod
    def marked(counts: Counts) -> Counts:
        return replace(counts, uncomputed_ands=counts.toffoli // 2)
