"""Blocks as Cirq gates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import cirq

from qwoa_compile.gates.elements.block import Block
from qwoa_compile.gates.elements.counts import Counts
from qwoa_compile.gates.elements.ops import Op, as_rotation, bind, expand
from qwoa_compile.gates.plan import lower
from qwoa_compile.ir.program import Program
from qwoa_compile.ir.schedule import Angle, is_symbolic
from qwoa_compile.options import CircuitOptions

_FIXED = {"h": cirq.H, "x": cirq.X, "z": cirq.Z, "t": cirq.T, "tdg": cirq.T**-1, "cx": cirq.CNOT}
_ROTATIONS = {"rx": cirq.rx, "ry": cirq.ry, "rz": cirq.rz}


def _gate(op: Op) -> cirq.Gate:
    if op.name in _FIXED:
        return _FIXED[op.name]
    turn = as_rotation(op)
    return _ROTATIONS[turn.name](turn.angle)


@dataclass(frozen=True)
class BlockGate(cirq.Gate):
    """A block with its parameters. It decomposes into exactly the one-qubit gates and CNOTs that it counts."""

    block: Block
    parameters: tuple[Angle, ...] = ()

    def counts(self) -> Counts:
        return self.block.counts()

    def _num_qubits_(self) -> int:
        return self.block.width

    def _decompose_(self, qubits: Sequence[cirq.Qid]) -> Iterator[cirq.Operation]:
        for op in expand(bind(self.block.ops(), self.parameters)):
            yield _gate(op).on(*(qubits[q] for q in op.qubits))

    def _has_unitary_(self) -> bool:
        return not self._is_parameterized_()

    def _is_parameterized_(self) -> bool:
        return any(map(is_symbolic, self.parameters))

    def _parameter_names_(self) -> set[str]:
        return set(cirq.parameter_names(self.parameters))

    def _resolve_parameters_(self, resolver: cirq.ParamResolver, recursive: bool) -> "BlockGate":
        values = [resolver.value_of(value, recursive) for value in self.parameters]
        return replace(self, parameters=tuple(v if is_symbolic(v) else complex(v).real for v in values))

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> list[str]:
        return [str(self), *(f"#{place}" for place in range(2, self.block.width + 1))]

    def __str__(self) -> str:
        return type(self.block).__name__


def to_cirq(program: Program, options: CircuitOptions | None = None, *, decompose: bool = False) -> cirq.Circuit:
    """The unoptimised circuit, one gate a block or, with `decompose`, in one-qubit gates and CNOTs.

    Its qubits are `cirq.LineQubit`s: each variable's register in turn, then the ancillas. Symbols stay symbols.
    """
    lowered = lower(program, options)
    qubits = cirq.LineQubit.range(lowered.qubits)
    if decompose:
        operations = [_gate(op).on(*(qubits[q] for q in op.qubits)) for op in expand(lowered.ops())]
    else:
        steps = lowered.steps()
        operations = [BlockGate(step.block, step.parameters).on(*(qubits[q] for q in step.qubits)) for step in steps]
    return cirq.Circuit(operations)
