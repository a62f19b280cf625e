import gzip
import io
import sys

import pytest


def test_a_solution_is_scored_with_and_without_penalties(qwoa, examples):
    facts = qwoa("inspect", examples / "tiny-mis.json", "--evaluate", "1,1,0,0,1", "--json").json
    assert [facts[key] for key in ("problem", "n", "k", "sense")] == ["mis", 5, 2, "max"]
    assert (facts["objective"], facts["score"], facts["valid"]) == (1 + 2 + 2, 5 - 1.5 * 3, False)


def test_names_and_assumptions_are_shown(qwoa, tmp_path):
    (tmp_path / "friends.csv").write_text("from;to;weight\nAna;Bo;1,5\nBo;Ana;1,5\nBo;[red]Cy\x1b;2\n")
    shown = qwoa("inspect", tmp_path / "friends.csv", "--evaluate", "[0, 1, 0]").out
    for words in ("{Ana, [red]Cy?} | {Bo}", "3.5", "--no-header", "decimal marks", "--repeats add", "--problem"):
        assert words in shown


def test_standard_input(qwoa, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(b"p edge 3 1\ne 1 2\n"))))
    facts = qwoa("inspect", "-", "--complement", "--evaluate", "1,1,0", "--json").json
    assert (facts["format"], facts["objective"], facts["valid"]) == ("dimacs", 2, True)


def test_a_saved_program_shows_its_parameters(qwoa, request):
    facts = qwoa("inspect", request.config.rootpath / "tests/compile/ir/program_version_1.json", "--json").json
    assert (facts["p"], facts["gamma"], facts["penalty"]) == (2, "g", {"variable": 2, "fixed": 1})


def test_an_infeasible_instance_is_reported_by_every_command(qwoa, tmp_path):
    (tmp_path / "cap").write_text("2 1\n4 1\n4 1\n5\n1 2\n")
    assert "needs 5" in qwoa("inspect", tmp_path / "cap", "--format", "orlib-cap", "--json").json["infeasible"]
    assert "infeasible" in qwoa("simulate", tmp_path / "cap", "--format", "orlib-cap").err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--evaluate", "0,1"], "has 2 values"),
        (["--evaluate", "0,1,2,2"], "repeats"),
        (["--evaluate", "1,2,3,4"], "Use 0 to 3"),
        (["--evaluate", "a"], "whole numbers"),
        (["--problem", "sudoku"], "unknown"),
        (["--complement"], "does not apply"),
    ],
)
def test_bad_requests_exit_with_2(qwoa, examples, arguments, words):
    outcome = qwoa("inspect", examples / "tiny-qap.json", "--json", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


def test_a_model_is_inspected_and_evaluated_in_its_own_terms(qwoa, examples):
    path, by_name = examples / "shifts.lp", "ada_late=1, bo_early=1 cy_day=1,temps=2"
    text = qwoa("inspect", path).out
    assert "ada, bo, cy, early, day, late: a permutation of 3" in text and "help: a penalty, as a table" in text
    facts = qwoa("inspect", path, "--evaluate", by_name, "--json").json
    assert (facts["solutions"], facts["objective"], facts["valid"]) == ("18", 19, True)
    assert qwoa("inspect", path, "--evaluate", ",".join(map(str, facts["values"].values())), "--json").json == facts
    assert qwoa("inspect", path, "--no-structure", "--json").json["solutions"] == "1,536"
    assert "from 1 to 3" in qwoa("inspect", path, "--evaluate", "temps=4").err


def test_any_solution_may_be_given_by_name(qwoa, examples):
    by_name = "porch=green, hall=white, kitchen=green, study=blue"
    first, second = (qwoa("inspect", examples / "colouring.json", "--evaluate", x).out for x in (by_name, "0,1,2,1"))
    assert first == second
