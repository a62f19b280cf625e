"""From measured bits to ranked solutions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from qwoa_compile.display import Displayed
from qwoa_compile.errors import QwoaError
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.ir.objective import evaluate
from qwoa_compile.ir.program import Program


@dataclass(frozen=True)
class Found:
    """A solution that was measured.

    Attributes:
        solution: Each variable's value.
        objective: Its objective, with no penalties.
        score: Its objective with the score's penalties.
        valid: Whether it meets every constraint.
        fraction: Its share of all shots.
        count: How many shots gave it, or None if the device gave probabilities only.
    """

    solution: tuple[int, ...]
    objective: float
    score: float
    valid: bool
    fraction: float
    count: int | None


@dataclass(frozen=True)
class Undecodable:
    """An outcome that was measured and is no solution.

    Attributes:
        values: Each variable's value, or −1 where its register held an unused code.
        fraction: Its share of all shots.
        count: How many shots gave it, or None if the device gave probabilities only.
    """

    values: tuple[int, ...]
    fraction: float
    count: int | None


@dataclass(frozen=True, repr=False)
class Samples(Displayed):
    """The decoded shots of a circuit. `to_dataframe()` has a row for each solution.

    Attributes:
        solutions: Best first: the valid ones by objective, then the others by score.
        shots: How many shots were taken.
        undecodable_fraction: The share of shots that held an unused code or a state outside the space, such as no
            permutation. They are in no entry of `solutions`.
        undecodable: Those shots, which `polish` repairs.
    """

    solutions: tuple[Found, ...]
    shots: int
    undecodable_fraction: float
    undecodable: tuple[Undecodable, ...] = ()

    @property
    def best(self) -> Found | None:
        """Invalid only if no valid solution was seen, and None if no solution was."""
        return self.solutions[0] if self.solutions else None

    @property
    def valid_fraction(self) -> float:
        """The share of all shots that were a solution and met every constraint."""
        return min(1.0, round(sum(found.fraction for found in self.solutions if found.valid), 12))

    def _summary(self) -> Mapping[str, Any]:
        best = self.best
        return {
            "shots": self.shots,
            "solutions": len(self.solutions),
            "valid_fraction": self.valid_fraction,
            "best_objective": best.objective if best and best.valid else None,
        }

    def _rows(self) -> Iterable[Mapping[str, Any]]:
        return map(vars, self.solutions)


def decode(
    program: Program,
    encoding: Encoding,
    registers: Sequence[Sequence[int]],
    measured_qubits: Sequence[int],
    bits: np.ndarray,
    counts: np.ndarray | None = None,
    *,
    shots: int | None = None,
) -> Samples:
    """Each row of `bits` is one outcome, with a column for each of `measured_qubits`, seen `counts` times or once.

    Give `shots` when `counts` holds probabilities: no count is then invented.
    """
    column = {qubit: place for place, qubit in enumerate(measured_qubits)}
    missing = sorted({qubit for register in registers for qubit in register} - column.keys())
    if missing or bits.ndim != 2 or not bits.shape[1] == len(column) == len(measured_qubits):
        fault = f"leaves out qubit {missing[0]}" if missing else "does not have one bit for each measured qubit"
        raise QwoaError(f"The result {fault}, so it cannot be decoded. Check that it belongs to this circuit.")
    values = encoding.decode_solutions(bits[:, [column[q] for register in registers for q in register]], len(registers))
    return rank_solutions(program, values, np.ones(len(bits)) if counts is None else counts, shots=shots)


def rank_solutions(program: Program, values: np.ndarray, counts: np.ndarray, *, shots: int | None = None) -> Samples:
    """Rows of values, −1 for an unused code, as `Samples`. `counts` and `shots` are as in `decode`."""
    objective, total = program.problem.objective, float(np.sum(counts)) or 1.0
    inside = program.space.contains(values)
    rows, which = np.unique(values[inside], axis=0, return_inverse=True)
    seen = np.bincount(which.ravel(), counts[inside], len(rows))
    plain, scores = evaluate(objective.plain_terms(), rows), evaluate(program.score_terms, rows)
    valid = objective.valid(rows)
    found = tuple(
        Found(
            tuple(rows[i].tolist()),
            float(plain[i]),
            float(scores[i]),
            bool(valid[i]),
            float(seen[i] / total),
            round(seen[i]) if shots is None else None,
        )
        for i in np.lexsort((-seen, -objective.sign * np.where(valid, plain, scores), ~valid))
    )
    strays, which = np.unique(values[~inside], axis=0, return_inverse=True)
    undecodable = tuple(
        Undecodable(tuple(row), weight / total, round(weight) if shots is None else None)
        for row, weight in zip(strays.tolist(), np.bincount(which.ravel(), counts[~inside]).tolist(), strict=True)
        if weight
    )
    taken = round(np.sum(counts)) if shots is None else shots
    return Samples(found, taken, float(counts[~inside].sum() / total), undecodable)


def merge(program: Program, parts: Sequence[Samples]) -> Samples:
    """Several samples as one, each weighted by its shots. Counts are kept only if every part has them."""
    if len(parts) == 1:
        return parts[0]
    values, weights = map(np.concatenate, zip(*(outcomes_of(program, part) for part in parts), strict=True))
    if all(map(has_counts, parts)):
        return rank_solutions(program, values, weights)
    return rank_solutions(program, values, weights, shots=sum(part.shots for part in parts))


def has_counts(samples: Samples) -> bool:
    """False if the device gave probabilities only."""
    return all(found.count is not None for found in samples.solutions) and all(
        stray.count is not None for stray in samples.undecodable
    )


def outcomes_of(program: Program, samples: Samples) -> tuple[np.ndarray, np.ndarray]:
    """The inverse of `rank_solutions`: a row of values for each outcome, solutions first, and the shots of each."""
    rows = [*(found.solution for found in samples.solutions), *(stray.values for stray in samples.undecodable)]
    fractions = [*(found.fraction for found in samples.solutions), *(stray.fraction for stray in samples.undecodable)]
    weights = samples.shots * np.array(fractions)
    values = np.array(rows, dtype=np.int64).reshape(-1, program.space.n)
    return values, np.rint(weights) if has_counts(samples) else weights
