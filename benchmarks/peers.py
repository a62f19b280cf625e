"""Qiskit and pytket on the same jobs as ours."""

import math
from typing import NamedTuple

from qwoa_backends.circuit.compiled import CompiledCircuit
from qwoa_backends.circuit.formats.tket_circuits import TKET_TYPES
from qwoa_backends.circuit.placed import Placed, Segment
from qwoa_backends.compiler.rebase import rebase
from qwoa_backends.targets.target import Target
from qwoa_compile.gates.elements.block import Claim, Step
from qwoa_compile.gates.elements.counts import depths
from qwoa_compile.gates.elements.ops import Op, as_rotation, cx, expand, gate, rotation
from qwoa_compile.gates.mixers.walks import BitWalk
from qwoa_compile.gates.plan import lower
from qwoa_compile.ir.program import Program
from qwoa_compile.options import CircuitOptions

QISKIT_SEEDS = range(5)


class PeerCircuit(NamedTuple):
    ops: list[Op]
    measured: list[int]

    @property
    def two_qubit_gates(self) -> int:
        return sum(len(op.qubits) == 2 for op in self.ops)

    @property
    def two_qubit_depth(self) -> int:
        return depths(op.qubits for op in self.ops)[1]

    def on(self, target: Target, program: Program) -> CompiledCircuit:
        """Through our own rebase, so that the success model sees only the peer's placing and routing."""
        segments = [Segment(Step("phase", 0, BitWalk(), (), Claim("phase")), self.ops, ())]
        gates, registers = tuple(rebase(segments, target.gate_set, ())), (tuple(self.measured),)
        return CompiledCircuit(program, CircuitOptions(), target, gates, (), registers, Placed((), segments))


def plain_gates(program: Program) -> list[Op]:
    """H, one ZZ rotation a term in edge-coloured order, and RX: what a user would write for a problem on bits."""
    return list(expand(lower(program).ops(), keep_zz=True))


def to_qiskit(ops: list[Op], width: int):
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(width)
    for name, qubits, angle, *_ in map(as_rotation, ops):
        getattr(circuit, "rzz" if name == "zz" else name)(*([] if name in ("h", "cx", "ccx") else [angle]), *qubits)
    return circuit


def qiskit(ops: list[Op], width: int, target: Target) -> list[PeerCircuit]:
    """Level 3, once for each seed. On a calibrated target it is told every error rate."""
    from qiskit import transpile

    circuit, labels = to_qiskit(ops, width), target.qubits or range(width)
    circuit.measure_all()
    if target.edges is None:
        settings = {"basis_gates": ["rzz" if target.has_zz else "cx", "u"]}
    else:
        settings = {"target": _qiskit_target(target)}
    results = []
    for seed in QISKIT_SEEDS:
        made, found, measured = transpile(circuit, optimization_level=3, seed_transpiler=seed, **settings), [], []
        for instruction in made.data:
            on, angles = [labels[made.find_bit(q).index] for q in instruction.qubits], instruction.params
            if instruction.name == "u":
                found += [rotation(axis, on[0], angles[i]) for axis, i in (("rz", 2), ("ry", 0), ("rz", 1))]
            elif instruction.name == "cz":
                found += [gate("h", on[1]), cx(*on), gate("h", on[1])]
            elif instruction.name in ("cx", "rzz"):
                found.append(Op("zz", tuple(on), angles[0]) if angles else cx(*on))
            elif instruction.name == "measure":
                measured += on
        results.append(PeerCircuit(found, measured))
    return results


def _qiskit_target(target: Target):
    from qiskit.circuit import Measure, Parameter
    from qiskit.circuit.library import CZGate, UGate
    from qiskit.transpiler import InstructionProperties
    from qiskit.transpiler import Target as QiskitTarget

    index, errors = {label: place for place, label in enumerate(target.qubits)}, target.calibration

    def rate(part: str, key):
        return errors and InstructionProperties(error=getattr(errors, part)[key])

    made = QiskitTarget(num_qubits=len(index))
    made.add_instruction(UGate(*map(Parameter, "abc")), {(index[q],): rate("one_qubit", q) for q in index})
    made.add_instruction(Measure(), {(index[q],): rate("readout", q) for q in index})
    ways = [(way, edge) for edge in target.edges for way in (edge, edge[::-1])]
    made.add_instruction(CZGate(), {(index[a], index[b]): rate("two_qubit", edge) for (a, b), edge in ways})
    return made


def pytket(ops: list[Op], width: int, target: Target) -> PeerCircuit:
    """Its usual pipeline: full peephole, placement (noise-aware if calibrated), routing, and clean-up."""
    from pytket import passes, placement
    from pytket.architecture import Architecture
    from pytket.circuit import Circuit, Node, OpType

    circuit = Circuit(width)
    for name, qubits, angle, *_ in map(as_rotation, ops):
        circuit.add_gate(TKET_TYPES[name], [] if name in ("h", "cx") else [angle / math.pi], list(qubits))
    circuit.measure_all()
    pipeline = [passes.FullPeepholeOptimise()]
    if target.edges is not None:
        device, errors = Architecture(list(target.edges)), target.calibration
        placer = placement.GraphPlacement(device)
        if errors:
            placer = placement.NoiseAwarePlacement(
                device,
                node_errors={Node(q): errors.one_qubit[q] for q in target.qubits},
                link_errors={(Node(a), Node(b)): errors.two_qubit[a, b] for a, b in target.edges},
                readout_errors={Node(q): errors.readout[q] for q in target.qubits},
            )
        pipeline += [passes.CXMappingPass(device, placer, directed_cx=False, delay_measures=False)]
        pipeline += [passes.KAKDecomposition(allow_swaps=False), passes.CliffordSimp(False), passes.SynthesiseTket()]
    passes.SequencePass(pipeline, strict=False).apply(circuit)
    found, measured = [], []
    for command in circuit.get_commands():
        on = [qubit.index[0] for qubit in command.qubits]
        if command.op.type == OpType.CX:
            found.append(cx(*on))
        elif command.op.type == OpType.Measure:
            measured += on
        else:
            turns = zip(("rz", "rx", "rz"), reversed(command.op.params), strict=True)
            found += [rotation(axis, on[0], math.pi * angle) for axis, angle in turns]
    return PeerCircuit(found, measured)
