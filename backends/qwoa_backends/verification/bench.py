"""Running stretches of a compiled circuit on states written in the lowered circuit's own qubits."""

from itertools import accumulate

import numpy as np

from qwoa_backends.circuit.compiled import CompiledCircuit
from qwoa_backends.compiler.rebase import transcribe
from qwoa_backends.verification.gate_arrays import gate_arrays
from qwoa_backends.verification.sparse import Kets, evolve


class Bench:
    """States have a column for each qubit in use: registers, then ancillas, then those that only routing visits."""

    def __init__(self, circuit: CompiledCircuit) -> None:
        self.circuit, self.segments = circuit, circuit.placed.segments
        self.index = {label: place for place, label in enumerate(circuit.qubits)}
        self.gates = gate_arrays((gate for segment in self.segments for gate in transcribe([segment])), self.index)
        self._starts = [0, *accumulate(len(segment.ops) for segment in self.segments)]
        self._layouts = [circuit.placed.start, *(segment.layout for segment in self.segments)]
        self._columns: dict[int, np.ndarray] = {}

    def encoded(self, solutions: np.ndarray) -> np.ndarray:
        """The bits of each solution, with all else at zero."""
        bits = np.zeros((len(solutions), len(self.index)), dtype=np.uint8)
        registers = self.circuit.encoding.encode(solutions).reshape(len(solutions), -1)
        bits[:, : registers.shape[1]] = registers
        return bits

    def run(self, start: int, end: int, states: Kets, room: int) -> Kets | None:
        """`states` after the segments from `start` up to `end`, or None if they outgrow `room` rows."""
        placed = np.empty_like(states.bits)
        placed[:, self._places(start)] = states.bits
        after = evolve(states._replace(bits=placed), self.gates.part(self._starts[start], self._starts[end]), room)
        return None if after is None else after._replace(bits=after.bits[:, self._places(end)])

    def _places(self, boundary: int) -> np.ndarray:
        layout = self._layouts[boundary]
        if id(layout) not in self._columns:
            self._columns = {id(layout): np.array([self.index[label] for label in layout])}
            spare = np.setdiff1d(np.arange(len(self.index)), self._columns[id(layout)])
            self._columns[id(layout)] = np.concatenate([self._columns[id(layout)], spare])
        return self._columns[id(layout)]
