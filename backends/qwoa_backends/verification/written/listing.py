"""A written circuit as it was read, whatever its format."""

from dataclasses import dataclass, field

import numpy as np

from qwoa_backends.targets.native_gates import Gate


class FileFault(Exception):
    """Why a file cannot pass, in a sentence."""


class Unsupported(FileFault):
    """The file may be right, but uses something that cannot be checked."""


@dataclass
class Listing:
    """Gates on the target's labels, under their native names, and the measurements that follow them."""

    unit: str
    """What `positions` count: "line" or "operation"."""
    gates: list[Gate] = field(default_factory=list)
    positions: list[int] = field(default_factory=list)
    bits: int = 0
    """How many the file declares."""
    measured: dict[int, int] = field(default_factory=dict)
    """The bit of each qubit that is measured."""
    registers: object = None
    """As the file states them, if it does."""
    stand_ins: frozenset[str] = frozenset()
    """One-qubit gates that the format writes in place of native ones that it lacks."""

    def add(self, gate: Gate, position: int) -> None:
        if self.measured and not self.measured.keys().isdisjoint(gate.qubits):
            raise FileFault(f"At {self.unit} {position}, {gate.name} acts on a qubit that is already measured.")
        self.gates.append(gate)
        self.positions.append(position)

    def measure(self, qubit: int, bit: int, position: int) -> None:
        if qubit in self.measured or bit in self.measured.values():
            raise FileFault(f"At {self.unit} {position}, qubit {qubit} or bit {bit} is in a second measurement.")
        self.measured[qubit] = bit


def same_up_to_phase(found: np.ndarray, wanted: np.ndarray) -> bool:
    """To rounding error, since a file may use one gate a million times."""
    return bool(np.abs(found - wanted * np.exp(1j * np.angle(np.vdot(wanted, found)))).max() < 1e-12)
