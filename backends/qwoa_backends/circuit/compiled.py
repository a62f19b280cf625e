"""A circuit compiled for a target."""

from dataclasses import dataclass, field
from functools import cached_property

from qwoa_backends.circuit.placed import Placed
from qwoa_backends.targets.native_gates import Gate as Gate
from qwoa_backends.targets.target import Target
from qwoa_compile.errors import InputError
from qwoa_compile.gates.elements.counts import depths
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.ir.program import Program
from qwoa_compile.options import CircuitOptions


@dataclass(frozen=True, eq=False)
class CompiledCircuit:
    """Native gates from |0…0⟩, to be followed by measuring `qubits` in ascending order.

    On a gate set with no Z rotation, the state is right up to one on each qubit, which no measurement sees.
    """

    program: Program | None = field(repr=False)
    options: CircuitOptions
    target: Target = field(repr=False)
    gates: tuple[Gate, ...] = field(repr=False)
    qubits: tuple[int, ...]
    """Every qubit in use, ascending. Those in no register end at zero."""
    registers: tuple[tuple[int, ...], ...]
    """Each variable's qubits at the end: least significant first in binary, value 0 first in one-hot."""
    placed: Placed = field(repr=False)
    """What `gates` were translated from, for `verify`."""

    def require_program(self, job: str) -> Program:
        """The program. Without one, `job` is refused."""
        if self.program is None:
            raise InputError(f"Cannot {job} a circuit that has no program. Give `program` to `compile_circuit()`.")
        return self.program

    @property
    def encoding(self) -> Encoding:
        return Encoding(self.options.encoding, self.require_program("decode").space.k)

    @cached_property
    def two_qubit_gates(self) -> int:
        return sum(len(gate.qubits) == 2 for gate in self.gates)

    @property
    def one_qubit_gates(self) -> int:
        return len(self.gates) - self.two_qubit_gates

    @property
    def depth(self) -> int:
        return self._depths[0]

    @property
    def two_qubit_depth(self) -> int:
        return self._depths[1]

    @cached_property
    def _depths(self) -> tuple[int, int]:
        return depths(gate.qubits for gate in self.gates)
