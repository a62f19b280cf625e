import re

import pandas as pd
import pytest

import qwoa_compile as qc


def test_the_papers_maxcut_finds_its_optimum_three_times_in_ten(qwoa, examples):
    ramp = ("--gamma", 2.434, "--t", 0.4517, "--beta", 0.2844)
    result = qwoa("run", examples / "maxcut.json", *ramp, "--shots", 4000, "-O", 0, "--json").json
    optimal = [s["fraction"] for s in result["solutions"] if s["objective"] == pytest.approx(result["best_objective"])]
    assert (result["shots"], result["valid_fraction"]) == (4000, 1)
    assert sum(optimal) == pytest.approx(0.31, abs=0.035)


def test_nug5_reaches_its_published_optimum(qwoa, shared):
    arguments = ("--problem", "qap", "-p", 2, "--no-tune", "-O", 0, "--json")
    assert qwoa("run", shared / "instances" / "qaplib" / "nug5.txt", *arguments).json["best_objective"] == 50


@pytest.mark.parametrize("backend", ["qsim", "braket-local", "emulator"])
def test_rounds_share_the_shots_on_every_back_end(qwoa, examples, backend):
    file, where = examples / "tiny-mis.json", ("--backend", backend, "--target", "aqt-ibex", "-O", 0)
    result = qwoa("run", file, *where, "-p", 1, "--no-tune", "--shots", 1001, "--rounds", 2, "--top", 32, "--json").json
    assert [round["shots"] for round in result["rounds"]] == [501, 500]
    assert sum(found["count"] for found in result["solutions"]) == result["shots"] == 1001
    assert result["gamma"] == result["rounds"][result["best_round"] - 1]["gamma"]
    assert result["best_objective"] == qc.load(file).value(result["best_solution"]) == 5


def test_rounds_improve_a_poor_start(qwoa, examples):
    start = ("-p", 2, "--gamma", 0.3, "--t", 0.05, "-O", 0)
    result = qwoa("run", examples / "tiny-maxcut.json", *start, "--shots", 4000, "--rounds", 5, "--json").json
    assert result["rounds"][result["best_round"] - 1]["estimate"] > result["rounds"][0]["estimate"] + 0.5


def test_noise_leaks_out_of_the_one_hot_code(qwoa, tmp_path):
    qc.save_program(qc.make_program(qc.custom(1, 3, [([0], [2, 0, 1])]), 1), tmp_path / "program.json")
    arguments = ("run", tmp_path / "program.json", "--encoding", "one-hot", "--target", "rigetti-cepheus", "--json")
    clean, noisy = qwoa(*arguments).json, qwoa(*arguments, "--backend", "emulator").json
    assert (clean["undecodable_fraction"], noisy["method"]) == (0, "braket-emulator")
    assert 0.08 < noisy["undecodable_fraction"] == pytest.approx(1 - noisy["valid_fraction"])
    assert noisy["valid_fraction"] > noisy["success_probability"] - 0.05


def test_the_table_is_printed_even_if_the_report_cannot_be_written(qwoa, examples, tmp_path):
    arguments = ("run", examples / "tiny-mis.json", "-p", 1, "--no-tune", "-O", 0, "--rounds", 2)
    outcome = qwoa(*arguments, "--report", tmp_path / "missing" / "out.html")
    assert (outcome.status, "Cannot write" in outcome.err) == (2, True)
    assert all(words in outcome.out for words in ("{2, 4}", "parameters did best"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--backend", "emulator"], "needs a calibration"),
        (["--target", "sv1"], "Use --backend braket"),
        (["--max-cost", 0], "--max-cost is for paid runs"),
        (["--dry-run"], "--dry-run is for paid runs"),
        (["--shots", -1], "Cannot take -1 shots"),
        (["-o", "samples.json"], "-o writes CSV"),
        (["--shots", 3, "--rounds", 4], "among 4 rounds"),
    ],
)
def test_bad_requests(qwoa, examples, arguments, words):
    outcome = qwoa("run", examples / "tiny-maxcut.json", "--no-tune", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


@pytest.mark.parametrize(("name", "optimum"), [("kmeans", 597.478096), ("qap", 14360.486445), ("cflp", 13435.743334)])
def test_the_papers_wide_instances_return_their_optima(qwoa, examples, name, optimum):
    outcome = qwoa("run", examples / f"{name}.json", "--no-tune", "-O", 0, "--json")
    result = outcome.json
    assert (result["backend"], result["gates_run"], "does not test" in outcome.err) == ("feasible", False, True)
    assert (result["best_objective"], result["best_valid"]) == (pytest.approx(optimum), True)
    assert result["best_count"] > 15  # So that no seed is likely to miss it.
    assert result["against_random"]["verdict"] == "better"


def test_every_run_has_a_verdict_and_polish_always_has_its_control(qwoa, examples):
    arguments = ("run", examples / "tiny-mis.json", "-p", 0, "-O", 0)
    plain, polished = qwoa(*arguments).out, qwoa(*arguments, "--polish").out
    assert ("cannot be told apart from random sampling" in plain, "polish" in plain) == (True, False)
    assert polished.startswith(plain) and "random polished" in polished
    result = qwoa(*arguments, "--polish-moves", 1, "--json").json
    assert result["valid_fraction"] < 1 == result["polish"]["valid_fraction"] == result["polish"]["moves"]
    assert result["polish"]["control"]["best_objective"] == 5


def test_the_csv_file_has_every_outcome_whatever_is_listed(qwoa, examples, tmp_path):
    arguments = ("run", examples / "tiny-mis.json", "-p", 0, "-O", 0, "--top", 1)
    assert qwoa(*arguments, "-o", tmp_path / "out.csv").status == 0
    table = pd.read_csv(tmp_path / "out.csv")
    assert (len(table), table["count"].sum()) == (32, 1000)


def test_the_csv_file_never_replaces_the_problem(qwoa, tmp_path):
    (file := tmp_path / "edges.csv").write_text("a,b\nb,c\n")
    outcome = qwoa("run", file, "--problem", "maxcut", "-o", file)
    assert (outcome.status, "would replace the problem" in outcome.err, file.read_text()) == (2, True, "a,b\nb,c\n")


def test_a_model_is_shown_in_its_own_names_and_values(qwoa, tmp_path):
    (tmp_path / "mix.lp").write_text(
        "Maximize\n gain: 3 apples - 2 pears\nSubject To\n room: apples + pears <= 6\n"
        "Bounds\n 5 <= apples <= 7\n -1 <= pears <= 2\nGeneral\n apples pears\nEnd\n"
    )
    arguments = ("run", tmp_path / "mix.lp", "-p", 1, "--no-tune", "-O", 0, "--polish")
    result = qwoa(*arguments, "-o", tmp_path / "out.csv", "--json").json
    assert result["best_solution"] == result["polish"]["best_solution"] == [7, -1]
    assert result["solutions"][0]["values"] == {"apples": 7, "pears": -1}
    assert list(pd.read_csv(tmp_path / "out.csv").iloc[0][["objective", "apples", "pears"]]) == [23, 7, -1]
    assert re.search(r"apples ?= ?7", qwoa(*arguments).out)
