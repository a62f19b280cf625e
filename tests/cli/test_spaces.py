import numpy as np
import pytest

import qwoa_compile as qc
from qwoa_compile.ir.spaces import Arrangements, Integers, Permutations, Product, Subsets
from tests import instances, reference

SPACES = [Subsets(6, 2), Subsets(3, 3), Arrangements([2, 0, 1, 1]), Integers(3, [2, 5, 1])]
SPACES += [Product([Permutations(3), Subsets(3, 1), Integers(1, 2)], [1, 2, 1])]


@pytest.mark.parametrize("space", SPACES, ids=str)
def test_a_space_is_diagnosed_tuned_and_simulated(qwoa, tmp_path, space):
    start, tuned, page = (tmp_path / name for name in ("start.json", "tuned.json", "page.html"))
    qc.save_program(qc.make_program(instances.on_space(space), 2), start)
    assert len(qwoa("diagnose", start, "--samples", 100, "--json").json["subset_means"]) == space.diameter
    figures = qwoa("tune", start, "-o", tuned, "--json").json
    found = qwoa("simulate", tuned, "--json", *(["--report", page] if space.kind == "product" else [])).json
    assert found["expectation"] == pytest.approx(figures["expectation"])
    assert found["likeliest"][0]["probability"] == pytest.approx(
        np.abs(reference.exact_state(qc.load(tuned))).max() ** 2
    )
    if space.kind == "product":
        assert "3! × C(3, 1) × 2^1 solutions" in page.read_text(encoding="utf-8")


def test_subset_means_on_a_large_subset_match_their_closed_form(qwoa, tmp_path):
    """h swaps replace h of w ones and h of n − w zeros, so a linear objective has α_h = h·n / (w(n − w))."""
    weights = np.random.default_rng(0).normal(size=60)
    problem = qc.Problem(Subsets(60, 12), qc.Objective("max", [qc.Term([qc.Table.each(weights, [0, 1])])]))
    qc.save_program(qc.make_program(problem), tmp_path / "program.json")
    found = qwoa("diagnose", tmp_path / "program.json", "--samples", 600, "--json").json
    assert (found["suitable"], found["walk"]["holds"]) == (True, True)
    assert [mean["alpha"] for mean in found["subset_means"]] == pytest.approx(np.arange(1, 13) * 60 / 576, abs=0.04)


def test_a_strict_limit_is_no_reason_to_leave_the_usual_walk_time():
    problem = instances.on_space(Arrangements([3, 3, 3, 3]), arities=(1,))
    usual, long = (qc.diagnose(qc.make_program(problem, t=t), samples=30).findings[1] for t in (None, 0.5))
    assert "good walks last about t=0.108" in usual and "Use 0 < t < 0.08" in long


def test_a_models_solutions_come_in_its_own_names_and_values(qwoa, tmp_path):
    text = "Maximize\n a + 3 b + 2 c + z\nSubject To\n one: a + b + c = 1\n"
    text += "Bounds\n 5 <= z <= 7\nBinary\n a b c\nGeneral\n z\nEnd\n"
    (tmp_path / "model.lp").write_text(text)
    best = qwoa("simulate", tmp_path / "model.lp", "-p", 1, "--json").json["solutions"][0]
    assert (best["objective"], best["values"]) == (10, {"a": 0, "b": 1, "c": 0, "z": 7})
