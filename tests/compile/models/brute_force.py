"""Small models in exact arithmetic, written as files and solved by trying every point."""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from qwoa_compile.ir.objective import evaluate
from qwoa_compile.problems.describe import named_values


@dataclass
class Small:
    sense: str
    ranges: dict
    """Each variable's (low, high). All are integers."""
    objective: dict
    """A coefficient for each tuple of names."""
    rows: list
    """Triples (terms, relation, bound)."""

    def value(self, point, terms=None):
        return sum(c * math.prod(point[v] for v in m) for m, c in (self.objective if terms is None else terms).items())

    def holds(self, point):
        gaps = ((self.value(point, terms) - bound, relation) for terms, relation, bound in self.rows)
        within = all(low <= point[name] <= high for name, (low, high) in self.ranges.items())
        return within and all({"<=": gap <= 0, "=": gap == 0, ">=": gap >= 0}[relation] for gap, relation in gaps)

    def points(self):
        axes = (range(low, high + 1) for low, high in self.ranges.values())
        return [dict(zip(self.ranges, values, strict=True)) for values in itertools.product(*axes)]

    def optimum(self):
        values = [self.value(point) for point in self.points() if self.holds(point)]
        return (max if self.sense == "max" else min)(values, default=None)

    def as_lp(self, digits=17):
        def written(terms, halved):
            parts = {
                m: f"{float(c * (2 if halved and len(m) == 2 else 1)):+.{digits}g} {' * '.join(m)}"
                for m, c in terms.items()
            }
            products = " ".join(text for m, text in parts.items() if len(m) == 2)
            rest = " ".join(text for m, text in parts.items() if len(m) < 2)
            return rest + (f" + [ {products} ]{' / 2' * halved}" if products else "")

        rows = [f" c{i}: {written(t, False)} {r} {float(b):.{digits}g}" for i, (t, r, b) in enumerate(self.rows)]
        bounds = [f" {low} <= {name} <= {high}" for name, (low, high) in self.ranges.items()]
        head = [f"{self.sense.title()}imize", f" obj: {written(self.objective, True)}", "Subject To"]
        return "\n".join([*head, *rows, "Bounds", *bounds, "General", " " + " ".join(self.ranges), "End", ""])

    def as_mps(self):
        named = {"obj": self.objective} | {f"c{i}": terms for i, (terms, _, _) in enumerate(self.rows)}
        lines = ["NAME small", "OBJSENSE", f"    {self.sense.upper()}", "ROWS", " N obj"]
        lines += [f" {'LEG'[['<=', '=', '>='].index(r)]} c{i}" for i, (_, r, _) in enumerate(self.rows)]
        lines += ["COLUMNS", " M 'MARKER' 'INTORG'"]
        lines += [f" {v} {row} {float(terms.get((v,), 0))}" for v in self.ranges for row, terms in named.items()]
        lines += [" M 'MARKER' 'INTEND'", "RHS", f" rhs obj {-float(self.objective.get((), 0))}"]
        lines += [f" rhs c{i} {float(bound - terms.get((), 0))}" for i, (terms, _, bound) in enumerate(self.rows)]
        lines += ["BOUNDS"]
        lines += [
            f" {side} b {v} {end}"
            for v, ends in self.ranges.items()
            for side, end in zip(("LO", "UP"), ends, strict=True)
        ]
        for row, terms in named.items():
            lines.append("QMATRIX" if row == "obj" else f"QCMATRIX {row}")
            for m, c in terms.items():
                if len(m) == 2:
                    share = Fraction(2 if row == "obj" else 1, len({m, m[::-1]}))
                    lines += [f" {u} {v} {float(c * share)}" for u, v in {m, m[::-1]}]
        return "\n".join([*lines, "ENDATA", ""])


def outcomes(problem):
    """Each solution's model values, objective, default score and validity."""
    solutions, objective = problem.space.solutions(np.arange(problem.space.size)), problem.objective
    plain, scores = (
        evaluate(t, solutions) for t in (objective.plain_terms(), objective.score_terms(objective.score_penalty()))
    )
    points = [named_values(problem, solution) for solution in solutions]
    return list(zip(points, plain.tolist(), scores.tolist(), objective.valid(solutions).tolist(), strict=True))


def optimum(problem):
    """The best valid objective, or None. It must also be the best default score, and no invalid solution's."""
    found, sign = outcomes(problem), problem.objective.sign
    valid = [sign * value for _, value, _, is_valid in found if is_valid]
    if not valid:
        return None
    assert all(sign * score < max(valid) for _, _, score, is_valid in found if not is_valid)
    assert all(abs(score - value) < 1e-7 for _, value, score, is_valid in found if is_valid)
    return sign * max(valid)
