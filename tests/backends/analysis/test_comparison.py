"""The win rate against SciPy's Mann–Whitney statistic, and the coverage of its interval."""

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

import qwoa_backends as qb
import qwoa_compile as qc
from qwoa_backends.circuit.decoding import rank_solutions
from qwoa_backends.execution.analysis.comparison import Sample, compare
from qwoa_backends.execution.analysis.quality import Quality
from tests import instances, reference


def compared(program, rows):
    return qb.compare_with_random(program, rank_solutions(program, np.array(rows), np.ones(len(rows))))


@pytest.mark.parametrize("name", instances.PROBLEMS)
def test_the_win_rate_is_mann_and_whitneys(name):
    problem = instances.PROBLEMS[name][0]
    program, rows = instances.program(problem), reference.solutions(problem.space)
    ranked = {found.solution: found for found in rank_solutions(program, rows, np.ones(len(rows))).solutions}
    sign, found = problem.objective.sign, [ranked[tuple(row)] for row in rows]
    worth = np.round([sign * f.objective if f.valid else sign * f.score - 1e4 for f in found], 7)
    picked = np.random.default_rng(0).integers(len(rows), size=30)
    wins = mannwhitneyu(worth[picked], worth).statistic / (30 * len(rows))
    assert compared(program, rows[picked]).win_rate == pytest.approx(wins)
    with_lost = compared(program, [*rows[picked], *[[-1] * problem.space.n] * 10])
    assert (with_lost.win_rate, with_lost.discarding.win_rate) == pytest.approx((0.75 * wins, wins))


@pytest.mark.parametrize(("shots", "rivals"), [(3, None), (30, None), (500, None), (30, 30), (500, 40)])
@pytest.mark.parametrize("odds", [[0.25] * 4, [0.03, 0.02, 0.05, 0.9]])
def test_the_interval_covers_the_truth_and_is_not_much_too_wide(shots, rivals, odds):
    rng, levels = np.random.default_rng(0), Quality(np.zeros(4), np.arange(4.0))
    truth, results = np.dot(odds, (np.arange(4) + 0.5) / 4), []
    for _ in range(400):
        others = rng.multinomial(rivals, [0.25] * 4) if rivals else np.ones(4)
        results.append(compare(Sample(levels, rng.multinomial(shots, odds)), Sample(levels, others), 0, not rivals))
    assert np.mean([result.low <= truth <= result.high for result in results]) > 0.92
    if shots == 500:
        assert np.mean([r.high - r.low for r in results]) < 2 * 3.92 * np.std([r.win_rate for r in results])


def test_verdicts():
    program = instances.program(qc.custom(40, 2, [([i], [0, 1 + i]) for i in range(40)]))
    rng = np.random.default_rng(5)
    verdicts = [compared(program, (rng.random((400, 40)) < bias).astype(int)).verdict for bias in (0.45, 0.5, 0.55)]
    assert verdicts == ["better", "undecided", "worse"]
    assert compared(program, [[0] * 40]).verdict == "undecided"  # One shot shows nothing.


def test_shots_that_are_all_undecodable_lose():
    result = compared(instances.program(instances.tables(30, 3, arities=(1,))), [[-1] * 30] * 50)
    assert (result.win_rate, result.verdict, result.discarding) == (0, "worse", None)
