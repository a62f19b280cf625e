"""Reproduces the paper's five problems. `python -m benchmarks.paper` rewrites docs/paper.md and the README's plot."""

import io
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import qwoa_compile as qc
from benchmarks.markdown import table
from qwoa_cli.report.distributions import distributions
from qwoa_cli.report.plots import amplification_plot
from qwoa_compile.files import write_atomically

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Published:
    """One of the parameter sets in the paper. `penalty` is there if it was tuned, and is in the phase alone."""

    name: str
    example: str
    p: int
    gamma: float
    t: float
    beta: float
    penalty: tuple[float, ...] | None = None
    fixed_penalty: tuple[float, ...] | None = None
    aligned: bool = False

    @property
    def ramp(self) -> dict[str, float]:
        return {"gamma": self.gamma, "t": self.t, "beta": self.beta}

    def start(self) -> qc.Program:
        """The instance with default parameters."""
        problem = qc.load(ROOT / "examples" / f"{self.example}.json", align_cluster_means=self.aligned)
        return qc.make_program(problem, self.p, penalty=self.fixed_penalty, score_penalty=self.fixed_penalty)

    def program(self) -> qc.Program:
        weights = {"penalty": self.penalty or self.fixed_penalty, "score_penalty": self.fixed_penalty}
        return qc.make_program(self.start().problem, self.p, **self.ramp, **weights)


PUBLISHED = (
    Published("maxcut", "maxcut", 10, 2.434, 0.4517, 0.2844),
    Published("maxcut", "maxcut", 100, 2.0718, 0.6395, 0.0126),
    Published("k-means", "kmeans", 10, 1.496, 0.2346, 0.337),
    Published("k-means, aligned", "kmeans", 10, 1.5345, 0.2483, 0.3441, aligned=True),
    Published("independent set", "mis", 10, 4.052, 0.5289, 0.1225),
    Published("independent set, tuned penalty", "mis", 10, 3.0098, 0.5724, 0.1722, (1.037, 0.5235)),
    Published("facility location, no capacities", "cflp", 20, 2.9258, 0.3147, 0.0353, fixed_penalty=(0, 0, 0)),
    Published("facility location", "cflp", 20, 2.0697, 0.2185, 0.078),
    Published("facility location, tuned penalty", "cflp", 20, 2.5732, 0.2756, 0.0593, (0.8966, 0.4996, 0.1732)),
    Published("quadratic assignment", "qap", 20, 1.2636, 0.1219, 0.4167),
)

PAGE = """\
# The paper's results

This page checks the simulator against Bennett, Noakes and Wang, ["Analysis of the non-variational quantum walk-based
optimisation algorithm"](https://arxiv.org/abs/2408.06368). The paper's five instances are in `examples/`, and each is
simulated exactly. For example, this is its maxcut at the published parameters:

```console
$ qwoa simulate examples/maxcut.json -p 10 --gamma 2.434 --t 0.4517 --beta 0.2844
probability of optimum  0.314...
```

One command runs them all and writes this page, in a few minutes:

```sh
python -m benchmarks.paper
```

## At the published parameters

Each row gives the best score, the chance of measuring it, and the mean score of a measurement. The score keeps the
paper's fixed penalty weights, whatever the phase uses: (1.5, 0) for independent set, and (1, 1, 0) for facility
location. Maxcut and independent set are maximised, and the rest minimised.

{published}

A solution's *amplification* is its final probability divided by its probability in the equal superposition. The plot
shows it for the first row.

![Amplification against the cut's weight, for the first row](images/amplification.png)

## Figures the paper prints

The paper shows most of its results as plots. These three figures from its text can be compared directly.

{printed}

## Tuned from the defaults

Here `qwoa tune` is given no starting point, and `--tune-penalty` where the paper tunes the penalty. The last column is
how much better the expectation is than at the published parameters, so a value near zero means the same optimum.

{tuned}

## How the paper is read here

Where the paper leaves room for doubt, these are the choices made.

- At p=1 the ramp's formula divides by zero, so one layer takes γ and t in full.
- σ is that of the function in the phase, so it moves with a tuned penalty.
- The k-means objective counts each pair of points once. Aligning the cluster means changes the phase, not the score.
- The independent set's tuned penalty is the one in the paper's text. A figure's caption gives another.
- Facility location's tuned penalty is simulated as printed. Tuning finds the same γ, t and β and the same three
  weights, but with the first two exchanged, and a better expectation. They appear to be transposed in the paper.
- The quadratic assignment instance comes from the paper's two matrices, not from its coordinates.
"""


def parameters(program: qc.Program) -> list[str]:
    schedule = program.schedule
    weights = ", ".join(f"{weight:.4g}" for weight in program.penalty)
    return [*(f"{value:.4f}" for value in (schedule.gamma, schedule.t, schedule.beta)), weights]


def page() -> str:
    published, tuned, results = [], [], {}
    for case in PUBLISHED:
        print(f"{case.name}, p={case.p}", file=sys.stderr)
        program = case.program()
        result = results[case.name] = qc.simulate(program)
        figures = [f"{result.optimum:.3f}", f"{result.probability_of_optimum:.4f}", f"{result.expectation:.6f}"]
        published.append([case.name, case.p, *parameters(program), f"{program.schedule.sigma:.3f}", *figures])
        tuning = qc.tune(case.start(), tune_penalty=case.penalty is not None)
        lead = program.problem.objective.sign * (tuning.expectation - result.expectation)
        tuned.append([case.name, case.p, *parameters(tuning.program), f"{tuning.expectation:.6f}", f"{lead:+.1e}"])
    free = results["facility location, no capacities"]
    printed = [
        [
            "probability of the optimum, facility location with no capacities",
            "0.30",
            f"{free.probability_of_optimum:.3f}",
        ],
        ["valid solutions, facility location", "46%", f"{free.valid.mean():.1%}"],
        ["valid solutions, independent set", "1.04%", f"{results['independent set'].valid.mean():.3%}"],
    ]
    shared = ["problem", "p", "γ", "t", "β", "phase penalty"]
    return PAGE.format(
        published=table([*shared, "σ", "optimum", "its probability", "expectation"], published),
        printed=table(["figure", "paper", "here"], printed),
        tuned=table([*shared, "expectation", "lead"], tuned),
    )


def plot() -> bytes:
    result = qc.simulate(PUBLISHED[0].program())
    found = distributions(result.program, result, None, np.random.default_rng(0))
    image = io.BytesIO()
    amplification_plot(found, result, "Weight of the cut (18 vertices, p=10)").savefig(image, format="png", dpi=100)
    return image.getvalue()


if __name__ == "__main__":
    (ROOT / "docs" / "images").mkdir(parents=True, exist_ok=True)
    write_atomically(ROOT / "docs" / "images" / "amplification.png", plot())
    write_atomically(ROOT / "docs" / "paper.md", page())
