"""What the lcu mixer's steps must do, one by one and together."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from qwoa_backends.targets.native_gates import Gate, matrix
from qwoa_backends.verification.result import MAX_DISTANCE
from qwoa_backends.verification.sparse import Kets
from qwoa_compile.gates.elements.block import Step
from qwoa_compile.gates.mixers.lcu import selected_pair


class Ancillas(NamedTuple):
    """The wires of the two index registers, and of the signal qubit."""

    first: Sequence[int]
    second: Sequence[int]
    signal: int


def _with_signal(step: Step, state: np.ndarray, oracle: np.ndarray | None) -> np.ndarray:
    """A step on state[..., signal, rest]: the controlled `oracle`, the signal gate, and the oracle again."""

    def controlled(state: np.ndarray) -> np.ndarray:
        return state if oracle is None else np.concatenate([state[..., :1, :], state[..., 1:, :] @ oracle], axis=-2)

    if not step.parameters:
        return controlled(state)
    first, tilt, last = (
        matrix(Gate(axis, (), (a,))) for axis, a in zip(("rz", "ry", "rz"), step.parameters, strict=True)
    )
    return controlled(last @ tilt @ first @ controlled(state))


def walk_error(steps: Sequence[Step], n: int, t: float) -> float:
    """How far `steps` are from exp(−i t A), if each does what it claims, on the worst eigenvalue that Σ SWAP can have.

    An eigenvector stays in a plane, where SELECT is a reflection at the angle acos(λ / pairs) and REFLECT is Z.
    """
    ends = [(step.claim.kind, step.claim.branches) for step in (*steps[:2], *steps[-2:])]
    if steps and ends != [("spread", n), ("spread", n - 1), ("gather", n), ("gather", n - 1)]:
        return MAX_DISTANCE
    pairs = math.comb(n, 2)
    eigenvalues = np.arange(-pairs, pairs + 1)
    cos, sin = eigenvalues / pairs, np.sqrt(1 - (eigenvalues / pairs) ** 2)
    oracles = {"select": np.array([[cos, sin], [sin, -cos]]).T, "reflect": np.diag([1.0, -1.0]), "signal": None}
    state = np.zeros((len(eigenvalues), 2, 2), dtype=complex)
    state[:, 0, 0] = np.exp(1j * t * eigenvalues)
    for step in steps[2:-2]:
        state = _with_signal(step, state, oracles[step.claim.kind])
    state[:, 0, 0] -= np.exp(1j * np.angle(state[:, 0, 0].sum()))
    return float(np.linalg.norm(state, axis=(1, 2)).max())


def action(
    step: Step,
    solutions: np.ndarray,
    encoded: Callable[[np.ndarray], np.ndarray],
    variables: range,
    ancillas: Ancillas,
    rng: np.random.Generator,
) -> tuple[Kets, Kets]:
    """States with random ancillas, and what a `step` of the mixer on `variables` must make of them."""
    n, kind = len(variables), step.claim.kind

    def bits(solution: np.ndarray, indices: tuple[int | None, int | None], on: int) -> np.ndarray:
        row = encoded(solution[None])[0]
        row[[wires[index] for wires, index in zip(ancillas[:2], indices, strict=True) if index is not None]] = 1
        row[ancillas.signal] = on
        return row

    before: list[tuple[int, np.ndarray, complex]] = []
    after: list[tuple[int, np.ndarray, complex]] = []
    for owner, solution in enumerate(solutions):
        i, j, on = int(rng.integers(n)), int(rng.integers(n - 1)), owner % 2
        if kind in ("spread", "gather"):
            size = step.claim.branches
            empty, *full = (bits(solution, (v, j) if size == n else (i, v), on) for v in (None, *range(size)))
            sides = [(owner, empty, 1.0)], [(owner, row, size**-0.5) for row in full]
            before += sides[kind == "gather"]
            after += sides[kind == "spread"]
            continue
        reached: list[tuple[np.ndarray, tuple[int, int]]]
        if kind == "select":
            swapped, pair = solution.copy(), [variables[place] for place in selected_pair(i, j)]
            swapped[pair] = solution[pair[::-1]]
            reached, oracle = [(solution, (i, j)), (swapped, (i, j))], np.array([[0.0, 1.0], [1.0, 0.0]])
        else:
            reached = [(solution, ((i + a) % n, (j + b) % (n - 1))) for a in range(n) for b in range(n - 1)]
            oracle = 2 / len(reached) - np.eye(len(reached))
        start = np.zeros((2, len(reached)))
        start[on, 0] = 1
        state = _with_signal(step, start, None if kind == "signal" else oracle)
        before.append((owner, bits(*reached[0], on), 1.0))
        for value, amplitudes in enumerate(state):
            after += [(owner, bits(*where, value), a) for where, a in zip(reached, amplitudes, strict=True) if a]
    return Kets(*map(np.array, zip(*before, strict=True))), Kets(*map(np.array, zip(*after, strict=True)))
