"""Gates, depth, estimated success and compile time, beside Qiskit and pytket."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np

import qwoa_backends as qb
import qwoa_compile as qc
from benchmarks import peers
from benchmarks.markdown import table
from qwoa_backends.circuit.fidelity import success_probability
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.mixers.walks import walk
from qwoa_compile.gates.preparation.plan import preparation
from qwoa_compile.ir.spaces import Permutations

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
GRID = "grid:12x7"
GRAPHS = {
    "maxcut": ROOT / "examples" / "maxcut.json",
    "independent set": ROOT / "examples" / "mis.json",
    "regular3_40": SHARED / "baselines" / "regular3_40.edges",
    "complete20": SHARED / "baselines" / "complete20.edges",
}
# Recorded once, in the order of GRAPHS, and not run here.
RECORDED = {
    ("cx", "gates"): ("GreedyPauliSimp or Rustiq", (1159, 630, 1200, 2420)),
    (GRID, "gates"): ("2QAN", (2140, 890, 1910, 4600)),
    ("zz", "depth"): ("Qiskit on coloured input", (110, 60, 37, 200)),
    (GRID, "depth"): ("2QAN or a line swap network", (382, 260, 260, 562)),
}
DOCUMENTS = {"Cepheus": "rigetti_cepheus_1_108q", "Garnet": "iqm_garnet", "Emerald": "iqm_emerald"}
# The paper's layers and, where it tunes them, its penalty weights.
FULL_SIZE = {
    "kmeans": (10, None),
    "mis": (10, (1.037, 0.5235)),
    "cflp": (20, (0.8966, 0.4996, 0.1732)),
    "qap": (20, None),
}


def timed(job: Callable, *arguments, **settings):
    start = time.perf_counter()
    return job(*arguments, **settings), time.perf_counter() - start


def program_of(path: Path, p: int, penalty=None) -> qc.Program:
    return qc.make_program(qc.load(path), p, penalty=penalty)


@cache
def peer_circuits(program: qc.Program, target: str | Path):
    """Qiskit's circuits, pytket's, and pytket's seconds."""
    job = peers.plain_gates(program), program.space.n, qb.load_target(target)
    return peers.qiskit(*job), *timed(peers.pytket, *job)


def graphs() -> str:
    rows = []
    for (target, goal), (tool, recorded) in RECORDED.items():
        options, order = qc.CircuitOptions(optimize=goal), 1 if goal == "gates" else -1

        def figures(circuit, order=order) -> tuple[int, int]:
            return (circuit.two_qubit_gates, circuit.two_qubit_depth)[::order]

        for (name, path), best in zip(GRAPHS.items(), recorded, strict=True):
            program = program_of(path, 10)
            ours = [figures(qb.compile_program(program, target, options, level=level)) for level in (1, 2)]
            if target == "zz":  # pytket's usual pipeline ends in CX.
                qiskit, pytket = peers.qiskit(peers.plain_gates(program), program.space.n, qb.load_target("zz")), None
            else:
                qiskit, pytket, _ = peer_circuits(program, target)
            found = [*ours, min(map(figures, qiskit)), pytket and figures(pytket)]
            cells = ["{} [{}]".format(*pair) if pair else "-" for pair in found]
            rows.append([f"`{target}`", goal, name, *cells, f"{best} ({tool})"])
    headers = ["target", "`--optimize`", "graph", "ours", "ours, `-O 2`", "Qiskit", "pytket", "best recorded"]
    return f"""### Two-qubit gates and depth at p=10

Each cell has the figure that `--optimize` names, and the other in brackets. On `cx`, saving gates costs depth, and
there the peers can be shallower. Qiskit is at level 3, best of five seeds. Both peers get the terms in parallel rounds.
The last column was recorded earlier and is not run here.

{table(headers, rows)}"""


def random_graphs() -> str:
    rows = []
    for n in (15, 18, 22, 26, 30):
        graph = nx.gnp_random_graph(n, 0.5, seed=1000 + n)
        weights = np.random.default_rng(n).uniform(0.05, 1, len(graph.edges))
        nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
        program = qc.make_program(qc.maxcut(graph), 10)
        ours = qb.compile_program(program, GRID).two_qubit_gates
        theirs = min(c.two_qubit_gates for c in peers.qiskit(peers.plain_gates(program), n, qb.load_target(GRID)))
        rows.append([n, len(graph.edges), ours, theirs, f"{ours / theirs:.2f}"])
    return f"""### Random graphs of density 0.5 on `{GRID}`, p=10

{table(["vertices", "edges", "ours", "Qiskit", "ratio (target ≤ 0.62)"], rows)}"""


def blocks() -> str:
    sizes, lengths = (3, 4, 5, 6, 8), range(3, 10)
    walks = [
        [f"{name}, {who}", *figures]
        for name, recorded in (("binary", (3, 2, 10, 7, 6)), ("one-hot", (11, 25, 52, 88, 184)))
        for who, figures in (("ours", [walk(Encoding(name, k)).counts().two_qubit for k in sizes]), ("peers", recorded))
    ]
    starts = [
        [
            f"{name}, ours",
            *(preparation(Permutations(n), Encoding(name, n)).counts().two_qubit for n in lengths),
        ]
        for name in ("binary", "one-hot")
    ]
    starts.append(["one-hot, peers", 34, 104, 227, 417, 688, 1054, 1529])
    return f"""### Blocks, in CX

The peers' figures are recorded: the paper's circuits after the better of Qiskit and pytket.

{table(["complete-graph walk, k", *map(str, sizes)], walks)}

{table(["permutation preparation, n", *map(str, lengths)], starts)}"""


def whole_programs() -> str:
    from qiskit import transpile

    from benchmarks.textbook import textbook

    rows = []
    for name in ("kmeans", "qap", "cflp"):
        for encoding in ("binary", "one-hot"):
            program = program_of(ROOT / "examples" / f"{name}.json", FULL_SIZE[name][0])
            ours = qb.compile_program(program, "cx", qc.CircuitOptions(encoding=encoding)).two_qubit_gates
            made = transpile(
                textbook(program, encoding), basis_gates=["cx", "u"], optimization_level=3, seed_transpiler=0
            )
            theirs = made.count_ops()["cx"]
            rows.append([name, program.schedule.p, encoding, f"{ours:,}", f"{theirs:,}", f"{ours / theirs:.2f}"])
    return f"""### The paper's larger problems, in CX

The textbook circuit is `benchmarks/textbook.py` through Qiskit level 3: the paper's preparation and mixer, Pauli-Z
expansions, Fourier adders and the library's comparator.

{table(["problem", "p", "encoding", "ours", "textbook", "ratio (target ≤ 0.6)"], rows)}"""


def real_chips() -> str:
    rows = []
    for chip, document in DOCUMENTS.items():
        path = SHARED / "devices" / f"{document}.json"
        target = qb.load_target(path)
        for name in ("maxcut", "independent set"):
            for p in (1, 3):
                program = program_of(GRAPHS[name], p)
                qiskit, pytket, _ = peer_circuits(program, path)
                groups = (
                    [qb.compile_program(program, target)],
                    *([c.on(target, program) for c in g] for g in (qiskit, [pytket])),
                )
                rows.append([chip, name, p, *(f"{max(map(success_probability, group)):.2g}" for group in groups)])
    return f"""### Estimated success probability on real calibrations

Both peers are given every error rate, and their circuits go through our rebase and the model in
[devices](devices.md). No circuit here has run on a QPU.

{table(["chip", "graph", "p", "ours", "Qiskit", "pytket"], rows)}"""


def compile_time() -> str:
    ten, hundred = (timed(qb.compile_program, program_of(GRAPHS["maxcut"], p), GRID)[1] for p in (10, 100))
    theirs = peer_circuits(program_of(GRAPHS["maxcut"], 10), GRID)[2]
    rows = [
        [f"maxcut on `{GRID}`, p=10", f"{ten:.1f}", f"{ten / theirs:.2f} of pytket's {theirs:.1f} s", "≤ 0.25"],
        ["the same at p=100", f"{hundred:.1f}", f"{hundred / ten:.2f} of p=10", "≤ 2"],
    ]
    with tempfile.TemporaryDirectory() as cache_folder:
        command = [sys.executable, "-c", "from qwoa_cli.main import main; main()", "compile", GRAPHS["maxcut"]]
        settings = {"env": os.environ | {"NUMBA_CACHE_DIR": cache_folder}, "capture_output": True, "check": True}
        for use in ("on first use, when numba compiles the searches", "afterwards"):
            seconds = timed(subprocess.run, [*command, "--no-tune", "--target", GRID], **settings)[1]
            rows.append([f"p=10 as a command, {use}", f"{seconds:.1f}", f"{seconds / theirs:.2f} of pytket's", ""])
    for target in ("cx", "grid:29x29"):
        circuit, seconds = timed(qb.compile_program, program_of(SHARED / "instances" / "rudy" / "G11.txt", 10), target)
        rows.append([f"G11 on `{target}`, p=10", f"{seconds:.1f}", f"{circuit.two_qubit_gates:,} gates", "< 60 s"])
    for name, (p, penalty) in FULL_SIZE.items():
        for encoding in ("binary", "one-hot"):
            program, options = (
                program_of(ROOT / "examples" / f"{name}.json", p, penalty),
                qc.CircuitOptions(encoding=encoding),
            )
            verdict, seconds = timed(lambda *job: qb.verify(qb.compile_program(*job)), program, "cx", options)
            result = f"{'passes' if verdict.ok else 'FAILS'}: {', '.join(verdict.covered)}"
            rows.append([f"compile and verify {name}, {encoding}, p={p}", f"{seconds:.1f}", result, "≤ 60 s"])
    return f"""### Time

In one process and with numba's cache warm, unless stated.

{table(["job", "seconds", "result", "target"], rows)}"""


def section() -> str:
    if not SHARED.is_dir():
        return "## Compiling\n\nNot run: the reference graphs and device documents are not beside the checkout."
    parts = (graphs, random_graphs, blocks, whole_programs, real_chips, compile_time)
    return "\n\n".join(["## Compiling", *(part() for part in parts)])


if __name__ == "__main__":
    print(section())
