"""The exact simulator beside qsim and SciPy, in one run. `python -m benchmarks.simulation` prints the results."""

import itertools
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import cirq
import networkx as nx
import numba
import numpy as np
import qsimcirq
from scipy.sparse.linalg import expm_multiply

import qwoa_compile as qc
from benchmarks.markdown import table
from benchmarks.paper import PUBLISHED
from qwoa_compile.ir.values import all_values
from tests import instances
from tests.compile.simulation.plain import transposition_graph

THREADS = numba.config.NUMBA_NUM_THREADS
RAMP = {"gamma": 2.4, "t": 0.45, "beta": 0.3}


def timed(job: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The shortest time, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
    return min(times), result


def ours(problem: qc.Problem, p: int, precision: str = "double", repeats: int = 3, **ramp: float) -> tuple[float, Any]:
    """From the problem to the figures: σ, the values, the state, the optimum and the expectation."""

    def job() -> Any:
        result = qc.simulate(qc.make_program(problem, p, **ramp), precision=precision)
        assert result.probability_of_optimum > 0 and np.isfinite(result.expectation)
        return result

    return timed(job, repeats)


def by_scipy(program: qc.Program, graph: Any, values: np.ndarray) -> np.ndarray:
    """The final state, from the walk's graph as a matrix or operator and each solution's value in the phase."""
    state = np.full(len(values), len(values) ** -0.5, dtype=complex)
    for angle, t in program.layers():
        state = expm_multiply(-1j * t * graph, np.exp(-1j * angle * values) * state, traceA=0)
    return state


def on_qsim(circuit_of: Callable[[int], cirq.Circuit], repeats: int) -> tuple[float, int, np.ndarray]:
    """Ten layers at the fusion size that is fastest for two. Building the circuit is not timed."""

    def run(circuit: cirq.Circuit, fusion: int, repeats: int) -> tuple[float, np.ndarray]:
        simulator = qsimcirq.QSimSimulator(qsimcirq.QSimOptions(max_fused_gate_size=fusion, cpu_threads=THREADS))
        return timed(lambda: simulator.simulate(circuit).final_state_vector, repeats)

    trial = circuit_of(2)
    fusion = min((2, 3, 4, 5), key=lambda size: run(trial, size, repeats)[0])
    seconds, state = run(circuit_of(10), fusion, repeats)
    return seconds, fusion, state


def maxcut_circuit(graph: nx.Graph, p: int) -> cirq.Circuit:
    """One gate an edge, which suits qsim better than two CNOTs and a rotation."""
    qubits = cirq.LineQubit.range(len(graph))
    gates = list(cirq.H.on_each(qubits))
    for angle, t in qc.make_program(qc.maxcut(graph), p, **RAMP).layers():
        gates += [cirq.ZZ(qubits[u], qubits[v]) ** (-angle * w / np.pi) for u, v, w in graph.edges(data="weight")]
        gates += cirq.rx(2 * t).on_each(qubits)
    return cirq.Circuit(gates)


def row(case: str, peer: str, theirs: float, mine: float, state: np.ndarray, result: Any) -> list[str]:
    distance = np.abs(np.abs(state) ** 2 - result.probabilities).sum(dtype=float) / 2
    return [case, peer, f"{theirs:.2f}", f"{mine:.3f}", f"{theirs / mine:.1f}×", f"{distance:.0e}"]


def speed_rows() -> list[list[str]]:
    rows = []
    for n in (22, 24):
        graph = instances.graph(n)
        theirs, fusion, state = on_qsim(lambda p, graph=graph: maxcut_circuit(graph, p), 2 if n < 24 else 1)
        for precision in ("single", "double"):
            mine, result = ours(qc.maxcut(graph), 10, precision, **RAMP)
            rows.append(row(f"maxcut, n={n}, {precision}", f"qsim, fusion {fusion}", theirs, mine, state, result))

    rng = np.random.default_rng(0)
    pairs = nx.random_regular_graph(4, 12, seed=0).edges
    problem = qc.custom(12, 3, [(pair, rng.normal(size=(3, 3))) for pair in pairs])
    theirs, fusion, state = on_qsim(lambda p: qc.to_cirq(qc.make_program(problem, p), decompose=True), 1)
    mine, result = ours(problem, 10)
    # Cirq puts a register's low bit first, so the values 0, 1 and 2 are its digits 0, 2 and 1.
    state = state.reshape((4,) * 12)[np.ix_(*[[0, 2, 1]] * 12)].ravel()
    rows.append(row("24 tables, k=3, n=12, double", f"qsim, fusion {fusion}", theirs, mine, state, result))

    program = PUBLISHED[-1].program()
    graph, values = transposition_graph(9).astype(complex), all_values(program.space, program.phase_terms)

    theirs, state = timed(lambda: by_scipy(program, graph, values))
    mine, result = ours(program.problem, 20, **PUBLISHED[-1].ramp)
    return [*rows, row("the paper's QAP, p=20, double", "SciPy `expm_multiply`", theirs, mine, state, result)]


def size_rows() -> list[list[str]]:
    rows = []
    cases = {
        "maxcut, n=28, double": (instances.maxcut(28), "double"),
        "independent set, n=24, single": (qc.independent_set(instances.graph(24, 0.2)), "single"),
        "k-means, k=3, n=15, double": (instances.kmeans(15, 3, aligned=True), "double"),
        "QAP, n=10, double": (instances.qap(10), "double"),
    }
    for case, (problem, precision) in cases.items():
        tracemalloc.start()
        try:
            seconds, result = ours(problem, 10, precision, repeats=1)
            peak = tracemalloc.get_traced_memory()[1]
            rows.append([case, f"{seconds:.1f}", f"{peak / 2**30:.2f}", f"{peak / result.amplitudes.nbytes:.2f}"])
            del result
        except qc.InputError:
            rows.append([case, "refused: too little memory", "", ""])
        tracemalloc.stop()
    return rows


def value_rows() -> list[list[object]]:
    one_pass = timed(lambda: np.full(2**24, 1.0), 3)[0]
    rows = []
    for graph in (nx.cycle_graph(24), nx.complete_graph(24)):
        program = qc.make_program(qc.maxcut(graph))
        seconds = timed(lambda program=program: all_values(program.space, program.phase_terms), 3)[0]
        rows.append([graph.number_of_edges(), f"{seconds:.3f}", f"{seconds / one_pass:.1f}×"])
    return rows


def section() -> str:
    for problem, precision in itertools.product((instances.maxcut(14), instances.qap(7)), ("single", "double")):
        ours(problem, 1, precision, repeats=1)
    parts = [
        "## Exact simulation",
        f"`python -m benchmarks.simulation`, on {THREADS} threads, at p=10 unless stated. Our times include σ, the "
        "objective's values, the optimum and the expectation, but not loading the compiled kernels. The peers' times "
        "leave out building the circuit or the matrix, and qsim is always in single precision. The last column is the "
        "total variation between the two results. Maxcut gains from simulating half the state, as does any objective "
        "that flipping every bit leaves unchanged.",
        table(["case", "peer", "peer (s)", "ours (s)", "ratio", "difference"], speed_rows()),
        "Large states, with their peak memory.",
        table(["case", "seconds", "peak (GiB)", "in state vectors"], size_rows()),
        "Building all 2²⁴ values of a maxcut, against filling a new array of that size once.",
        table(["edges", "seconds", "ratio"], value_rows()),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    print(section())
