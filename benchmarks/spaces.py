"""Spaces beside penalties, their tuning and their simulation. `python -m benchmarks.spaces` prints the results."""

import itertools
from collections.abc import Iterator

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator

import qwoa_compile as qc
from benchmarks.markdown import table
from benchmarks.simulation import by_scipy, ours, row, timed
from qwoa_compile.gates.plan import lower
from qwoa_compile.ir.values import all_values
from qwoa_compile.simulation.trotter import trotter_state
from tests import instances

LAYERS = 10
# The score's penalty weight, in units of the least that makes the best score a valid solution's.
SCORE_MARGINS = (1.1, 2.5)


def random_portfolio(n: int, choose: int, seed: int) -> qc.Problem:
    """Returns that follow three common factors, with noise of their own."""
    rng = np.random.default_rng(seed)
    loadings = rng.normal(0.1, 0.1, (n, 3))
    covariance = loadings @ loadings.T + np.diag(rng.uniform(0.01, 0.05, n))
    return qc.portfolio(rng.uniform(0.02, 0.2, n), covariance, choose)


def random_partition(n: int, k: int, seed: int) -> qc.Problem:
    return qc.balanced_partition(nx.random_regular_graph(3, n, seed=seed), k)


def penalised(problem: qc.Problem) -> Iterator[tuple[str, qc.Problem]]:
    """The problem on free variables, with each usual penalty on the size of each group."""
    n, k, counts = problem.space.n, problem.space.k, problem.space.counts
    free, one, pairs = qc.Integers(n, k), [qc.Table.constant(1)], list(itertools.combinations(range(n), 2))
    squares, distances, rules = [], [], []
    for value in range(k == 2, k):
        chosen, count = np.eye(k)[value], counts[value]
        size, less = (qc.Tally([qc.Table.each(np.full(n, sign), chosen)]) for sign in (1, -1))
        both = qc.Table(pairs, np.full(len(pairs), 2), np.outer(chosen, chosen))
        singles = qc.Table.each(np.full(n, 1 - 2 * count), chosen)
        squares.append(qc.Term([both, singles, qc.Table.constant(count**2)], weights=["size"]))
        distances += [qc.Term(one, [excess], ["size"]) for excess in (qc.Excess(size, count), qc.Excess(less, -count))]
        rules.append(qc.Constraint(f"group {value}", size, count, count))
    values = all_values(free, problem.objective.terms)
    for name, terms in (("squared", squares), ("absolute", distances)):
        faults = all_values(free, terms)
        least = ((values[faults == 0].min() - values[faults > 0]) / faults[faults > 0]).max()
        least = max(least, values.std() / 20)  # The free optimum may happen to be valid.
        for margin in SCORE_MARGINS:
            weight = qc.Weight("size", least, margin * least)
            yield name, qc.Problem(free, qc.Objective("min", [*problem.objective.terms, *terms], [weight], rules))


def cost(program: qc.Program) -> str:
    lowered = lower(program)
    return f"{lowered.qubits}, {lowered.counts().two_qubit:,}"


def penalty_row(name: str, problem: qc.Problem) -> list[str]:
    program = qc.tune(qc.make_program(problem, LAYERS)).program
    exact = qc.simulate(program)
    circuit = (np.abs(trotter_state(program, qc.CircuitOptions())[exact.optimal]) ** 2).sum()
    best: dict[str, list[str]] = {}
    for form, rival in penalised(problem):
        tuned = qc.tune(qc.make_program(rival, LAYERS), tune_penalty=True).program
        result = qc.simulate(tuned)
        assert result.optimum_is_valid and np.isclose(result.optimum, exact.optimum)
        best[form] = max(best.get(form, []), [f"{result.probability_of_optimum:.3f}", cost(tuned)])
    own = [f"{exact.probability_of_optimum:.3f}", f"{circuit:.3f}", cost(program)]
    return [name, *own, *best["squared"], *best["absolute"]]


def penalty_rows() -> Iterator[list[str]]:
    for seed in range(3):
        yield penalty_row(f"portfolio, 4 of 14, seed {seed}", random_portfolio(14, 4, seed))
    for seed in range(3):
        yield penalty_row(f"partition, 14 in 2, seed {seed}", random_partition(14, 2, seed))
    yield penalty_row("partition, 8 in 3, seed 0", random_partition(8, 3, 0))


def tuning_rows() -> Iterator[list[str]]:
    cases = {
        "portfolio, 6 of 20": (random_portfolio(20, 6, 7), 12),
        "portfolio, 3 of 40": (random_portfolio(40, 3, 7), 24),
        "partition, 18 in 2": (random_partition(18, 2, 7), 12),
        "partition, 10 in 3": (random_partition(10, 3, 7), 7),
        "tables, k = 2, 5 and 3, n=9": (instances.on_space(qc.Integers(9, [2, 5, 3] * 3), 7), 6),
        "tables, 5! × 3^5": (instances.on_space(qc.Product([qc.Permutations(5), qc.Integers(5, 3)]), 7), 6),
    }
    for name, (problem, size) in cases.items():
        start = qc.make_program(problem, LAYERS)
        mean, best = qc.simulate(start).scores.mean(), qc.tune(start).expectation
        programs = start, qc.tune(start, sub_instance_size=size).program
        default, transfer = ((qc.simulate(program).expectation - mean) / (best - mean) for program in programs)
        yield [name, f"{default:.1%}", f"{transfer:.1%} from {size}"]


def speed_row(n: int = 24, choose: int = 12) -> list[str]:
    """SciPy gets A + choose as U Uᵀ, where U drops one member of a subset, shifted to the middle of its spectrum."""
    problem = random_portfolio(n, choose, 0)
    program, sizes = qc.make_program(problem, LAYERS), np.bitwise_count(np.arange(2**n))
    subsets, smaller = np.flatnonzero(sizes == choose), np.cumsum(sizes == choose - 1, dtype=np.int32) - 1
    columns, rest = np.empty((len(subsets), choose), dtype=np.int32), subsets.copy()
    for column in columns.T[::-1]:
        column[:] = smaller[subsets ^ (rest & -rest)]
        rest &= rest - 1
    up = csr_array((np.ones(columns.size, complex), columns.ravel(), np.arange(0, columns.size + 1, choose, np.int32)))
    down, middle = up.T.tocsr(), (problem.space.degree + choose) / 2
    values = all_values(program.space, program.phase_terms)

    def moved(states: np.ndarray) -> np.ndarray:
        return up @ (down @ states) - middle * states

    graph = LinearOperator((len(subsets),) * 2, moved, moved, moved, complex, moved)

    theirs, state = timed(lambda: by_scipy(program, graph, values))
    mine, result = ours(problem, LAYERS)
    return row(f"portfolio, {choose} of {n}, double", "SciPy `expm_multiply`", theirs, mine, state, result)


def section() -> str:
    parts = [
        "## Spaces",
        f"`python -m benchmarks.spaces`, at p={LAYERS}, on seeded random portfolios and cubic graphs.",
        "**The space against penalties.** P is the probability of the optimum, with both sides tuned for the mean "
        "score. The circuit's P is that of the default Trotter mixer, at the parameters tuned for the exact walk. The "
        "penalty side has a squared or an absolute penalty on each group's size, whose weight is tuned too. It shows "
        f"the better of two weights in the score: {SCORE_MARGINS[0]} and {SCORE_MARGINS[1]} times the least that makes "
        "the optimum valid (and is σ/20 or more). Its walk is exact. A cost is the qubits, then the two-qubit gates, "
        "of the unoptimised binary circuit, all-to-all.",
        table(
            ["instance", "space: P, exact", "P, circuit", "cost", "squared: P", "cost", "absolute: P", "cost"],
            penalty_rows(),
        ),
        "**Defaults and transfer.** The share of the exactly tuned gain that each keeps, as under Tuning. The "
        "defaults were fitted on other instances.",
        table(["instance", "defaults", "transfer"], tuning_rows()),
        "**Simulation**, timed as under Exact simulation. SciPy gets the graph as a product of two sparse matrices, "
        "which hold a sixth of the adjacency matrix's entries.",
        table(["case", "peer", "peer (s)", "ours (s)", "ratio", "difference"], [speed_row()]),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    print(section())
