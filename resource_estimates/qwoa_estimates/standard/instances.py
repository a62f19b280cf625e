"""The paper's five instances, and the headline comparison of the encodings."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from qwoa_compile.ir.program import Problem, Program, make_program
from qwoa_compile.options import CircuitOptions
from qwoa_compile.readers.loading import load
from qwoa_estimates.counts.estimates import Estimate, figures
from qwoa_estimates.families.family import Family
from qwoa_estimates.sweeps.rows import sweep_family, sweep_programs, variants
from qwoa_estimates.tables.sheets import BOUND_NOTE, Cell, Sheet, depth_cell

# name: (example, then the paper's p, γ, t and β)
_PUBLISHED = {
    "maxcut": ("maxcut", 10, 2.434, 0.4517, 0.2844),
    "independent set": ("mis", 10, 4.052, 0.5289, 0.1225),
    "k-means": ("kmeans", 10, 1.496, 0.2346, 0.337),
    "facility location": ("cflp", 20, 2.0697, 0.2185, 0.078),
    "quadratic assignment": ("qap", 20, 1.2636, 0.1219, 0.4167),
}
_LARGER = {
    "k-means": (Family("kmeans", k=8), 100, 10),
    "facility location": (Family("cflp", k=16), 50, 20),
    "quadratic assignment": (Family("qap"), 50, 20),
}


def paper_rows(examples: Mapping[str, Path]) -> list[Estimate]:
    """Every encoding, construction and mixer, with the paper's fixed penalties."""
    programs: list[tuple[str, Program]] = []
    for name, (example, p, gamma, t, beta) in _PUBLISHED.items():
        problem = load(examples[example])
        assert isinstance(problem, Problem)
        programs.append((name, make_program(problem, p, gamma=gamma, t=t, beta=beta)))
    return sweep_programs(programs, variants(CircuitOptions(), both_encodings=True, every_construction=True))


def headline(paper: Sequence[Estimate]) -> Sheet:
    rows = [row for row in paper if row.subject.options.construction == "best" and row.subject.mixer != "lcu"]
    names = [row.subject.name for row in rows[::2]] + list(_LARGER)
    rows += [row for family, n, p in _LARGER.values() for row in sweep_family(family, [n], p)]
    lines = []
    for name, *pair in zip(names, rows[::2], rows[1::2], strict=True):
        subject, both = pair[0].subject, list(map(figures, pair))
        line: list[Cell] = [name, subject.n, subject.k, subject.p, pair[0].kind]
        line += [found[key] for key in ("qubits", "two_qubit_gates") for found in both]
        lines.append(line + [depth_cell(found["two_qubit_depth"], found["depth_is_exact"]) for found in both])
    compared = [f"{what}, {encoding}" for what in ("qubits", "CX", "CX depth") for encoding in ("binary", "one-hot")]
    note = (
        "Whole programs at -O 0 on all-to-all CX, with shared ancillas and one Trotter step a layer for permutations. "
        f"Counted rows are the paper's instances, and formula rows are typical larger ones. {BOUND_NOTE}"
    )
    return Sheet("Binary against one-hot", ["problem", "n", "k", "p", "kind", *compared], lines, [note])
