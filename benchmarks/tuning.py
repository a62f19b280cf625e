"""Transferred and sampled parameters beside exactly tuned ones. `python -m benchmarks.tuning` prints the results."""

import math

import networkx as nx
import numpy as np

import qwoa_compile as qc
from benchmarks.markdown import table
from qwoa_compile.tuning.sampled import sampled_loop
from tests import instances
from tests.compile.tuning.test_sampled import exact_sampler

SHOTS, ROUNDS = 2000, 10


def cases() -> dict[str, tuple[qc.Problem, tuple[int, int]]]:
    """Each problem, with two sizes of sub-instance."""
    rng = np.random.default_rng(7)
    demands = rng.integers(200, 800, 13)
    sites = [demands.sum() * 46 // 100] * 3, rng.uniform(1000, 2000, 3)
    return {
        "maxcut, cubic": (qc.maxcut(nx.random_regular_graph(3, 20, seed=7)), (10, 14)),
        "maxcut, dense": (instances.maxcut(20, seed=7), (10, 14)),
        "QUBO": (qc.qubo(rng.normal(size=(20, 20))), (10, 14)),
        "independent set": (qc.independent_set(instances.graph(20, 0.2, seed=7)), (10, 14)),
        "k-means, k=3": (qc.kmeans(rng.random((13, 10)), 3), (7, 10)),
        "facility location, k=3": (
            qc.facility_location(demands, *sites, distances=rng.uniform(1, 8, (13, 3))),
            (7, 10),
        ),
        "QAP": (instances.qap(9, seed=7), (5, 7)),
    }


def row(name: str, problem: qc.Problem, sizes: tuple[int, int]) -> list[object]:
    start = qc.make_program(problem, 10)
    mean, best = qc.simulate(start).scores.mean(), qc.tune(start).expectation

    def kept(program: qc.Program) -> str:
        return f"{(qc.simulate(program).expectation - mean) / (best - mean):.1%}"

    transferred = [f"{kept(qc.tune(start, sub_instance_size=size).program)} from {size}" for size in sizes]
    sampled = sampled_loop(start, exact_sampler(), SHOTS, ROUNDS).program
    return [name, problem.space.n, kept(start), *transferred, kept(sampled)]


def cubic_row(n: int) -> list[object]:
    """One layer gains sin(4t)·sin(a)·cos²(a)/2 an edge on a cubic graph with no triangles."""
    start = qc.make_program(qc.maxcut(nx.LCF_graph(n, [7, -7], n // 2)), 1)
    layers = [program.layers()[0] for program in (start, qc.tune(start).program)]
    return [n, *(f"{math.sin(4 * t) * math.sin(a) * math.cos(a) ** 2 * 27**0.5 / 2:.1%}" for a, t in layers)]


def section() -> str:
    parts = [
        "## Tuning",
        "`python -m benchmarks.tuning`. Each figure is the share of the tuned gain that other parameters keep at "
        "p=10, on one random instance. The gain is the expectation less a random solution's, and the peer is exact "
        "tuning of the whole instance. Sub-instances are forced small here, to leave a "
        f"gap to transfer across. The sampled loop starts from the defaults, with {SHOTS:,} noiseless shots in "
        f"{ROUNDS} rounds.",
        table(
            ["problem", "n", "defaults", "transfer", "transfer, larger", "sampled loop"],
            [row(name, *case) for name, case in cases().items()],
        ),
        "Beyond simulation, on cubic maxcut at p=1, where the best gain has a closed form:",
        table(["n", "defaults", "transfer"], map(cubic_row, (36, 100, 1000))),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    print(section())
