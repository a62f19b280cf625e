"""The circuit a careful user would write in Qiskit for the paper's three larger problems.

Preparation and mixer are the paper's. Phases are Pauli-Z expansions. Tallies are added in the Fourier basis, which
takes far fewer CX than the library's `WeightedAdder`, and compared by the library's comparator. The penalties are the
defaults. `tests/test_textbook.py` holds small cases against the exact state.
"""

import math
from itertools import pairwise

import numpy as np
from qiskit import QuantumCircuit
from qiskit.synthesis import synth_integer_comparator_2s, synth_qft_full
from scipy.linalg import hadamard

from benchmarks.peers import to_qiskit
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.elements.ops import expand
from qwoa_compile.gates.elements.parities import Polynomial, add_to, bit_value, multiply, set_bits
from qwoa_compile.gates.plan import lower
from qwoa_compile.ir.objective import Term
from qwoa_compile.ir.program import Program
from qwoa_compile.ir.tables import Table
from qwoa_compile.ir.tallies import Excess, Lookup, Tally
from qwoa_compile.options import CircuitOptions


def textbook(program: Program, encoding: str) -> QuantumCircuit:
    lowered = lower(program, CircuitOptions(encoding=encoding, construction="paper"))
    tallies = list(dict.fromkeys(factor.tally for term in program.phase_terms for factor in term.factors))
    bits = max((tally.bounds[1].bit_length() for tally in tallies), default=0)
    flags = program.space.n if tallies and encoding == "binary" else 0
    width = lowered.register_qubits + max(flags + 2 * bits, lowered.preparation.ancillas, lowered.mixer.ancillas)
    circuit = to_qiskit(list(expand(op for step in lowered.preparation.steps() for op in step.ops())), width)
    plain: Polynomial = {}
    for table in (table for term in program.phase_terms if not term.factors for table in term.tables):
        add_to(plain, _expansion(table, lowered.encoding))
    for layer, (angle, t) in enumerate(program.layers()):
        _apply(circuit, plain, angle)
        for tally in tallies:
            terms = [term for term in program.phase_terms if term.factors and term.factors[0].tally == tally]
            _tally_phase(circuit, tally, terms, lowered.encoding, program.space.n, angle)
        mixer = expand(op for step in lowered.mixer.steps(layer, t) for op in step.ops())
        circuit.compose(to_qiskit(list(mixer), width), inplace=True)
    return circuit


def _walsh(values, qubits) -> Polynomial:
    found = hadamard(2 ** len(qubits)) @ np.pad(values, (0, 2 ** len(qubits) - len(values))) / 2 ** len(qubits)
    return {tuple(qubits[bit] for bit in set_bits(mask)): value for mask, value in enumerate(found) if value}


def _expansion(table: Table, encoding: Encoding) -> Polynomial:
    """Of a table on one or two variables, with unused codes at zero."""

    def of(values, variable: int) -> Polynomial:
        register, found = encoding.register(variable), {}
        if not encoding.one_hot:
            return _walsh(values, register)
        for qubit, value in zip(register, values, strict=True):
            add_to(found, bit_value(qubit, value))
        return found

    total: Polynomial = {}
    for row, weight in zip(table.variables.tolist(), table.weights, strict=True):
        if table.arity == 1:
            add_to(total, of(table.values, row[0]), weight)
        for unit, values in zip(np.eye(encoding.k), table.values, strict=True) if table.arity == 2 else ():
            add_to(total, multiply(of(unit, row[0]), of(values, row[1])), weight)
    return total


def _apply(circuit: QuantumCircuit, polynomial: Polynomial, angle: float) -> None:
    """One CX ladder a term, sorted so that neighbouring ladders cancel where they can."""
    for parity in sorted(parity for parity, value in polynomial.items() if parity and abs(value) > 1e-9):
        for a, b in pairwise(parity):
            circuit.cx(a, b)
        circuit.rz(2 * angle * polynomial[parity], parity[-1])
        for a, b in reversed(list(pairwise(parity))):
            circuit.cx(a, b)


def _tally_phase(circuit: QuantumCircuit, tally: Tally, terms: list[Term], encoding: Encoding, n: int, angle: float):
    """For a weighted count of the variables that hold one value."""
    (table,), free = tally.tables, n * encoding.width
    value, compute = int(table.values.argmax()), QuantumCircuit(circuit.num_qubits)
    if encoding.one_hot:
        members = [encoding.register(variable)[value] for variable in range(n)]
    else:
        members, free = list(range(free, free + n)), free + n
        for variable, member in enumerate(members):
            compute.mcx(list(encoding.register(variable)), member, ctrl_state=value)
    bits = list(range(free, free + tally.bounds[1].bit_length()))
    compute.h(bits)
    for (variable,), weight in zip(table.variables, table.weights, strict=True):
        for place, bit in enumerate(bits):
            compute.cp(math.pi * (weight % 2 ** (place + 1)) / 2**place, members[variable], bit)
    compute.compose(synth_qft_full(len(bits), do_swaps=False).inverse(), bits, inplace=True)

    circuit.compose(compute, inplace=True)
    flag, comparisons = bits[-1] + 1, {}
    for term in terms:
        (factor,) = term.factors
        if isinstance(factor, Lookup):
            pairs: Polynomial = {}
            for (i, j), weight in zip(term.tables[0].variables, term.tables[0].weights, strict=True):
                add_to(pairs, multiply(bit_value(members[i]), bit_value(members[j])), weight)
            _apply(circuit, multiply(_walsh(factor.values, bits), pairs), angle)
            continue
        amount: Polynomial = {(): -factor.threshold if isinstance(factor, Excess) else 1}
        for place, bit in enumerate(bits if isinstance(factor, Excess) else ()):
            add_to(amount, bit_value(bit, 2**place))
        scale = sum(part.bounds()[0] for part in term.tables)
        add_to(comparisons.setdefault(factor.threshold, {}), multiply(amount, bit_value(flag)), scale)
    for threshold, polynomial in comparisons.items():
        compare = synth_integer_comparator_2s(len(bits), threshold + 1)
        qubits = range(bits[0], bits[0] + compare.num_qubits)
        circuit.compose(compare, qubits, inplace=True)
        _apply(circuit, polynomial, angle)
        circuit.compose(compare.inverse(), qubits, inplace=True)
    circuit.compose(compute.inverse(), inplace=True)
