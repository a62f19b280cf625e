import csv

import numpy as np
import pandas as pd
import pytest

import qwoa_backends as qb
import qwoa_compile as qc
from qwoa_backends.circuit.decoding import rank_solutions
from tests import instances


def saved(tmp_path, variables, values):
    made = instances.tables(len(variables), len(values), arities=(1,))
    program = instances.program(qc.Problem(made.space, made.objective, qc.About("custom", variables, values)))
    rows = np.array([[value] * len(variables) for value in range(len(values))])
    qb.save_samples(program, rank_solutions(program, rows, np.ones(len(rows))), tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, quoting=csv.QUOTE_NONNUMERIC))


def test_names_stay_the_text_that_they_were(tmp_path):
    names = ["007", "1e5", 'a,"b"', "two\nlines", "Zoë", "-1", "NA"]
    header, *rows = saved(tmp_path, names, names)
    assert (header[7:], {row[7] for row in rows}) == (names, set(names))
    assert list(pd.read_csv(tmp_path / "out.csv").columns) == header


def test_no_cell_is_a_formula(tmp_path):
    names = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1"]
    header, *rows = saved(tmp_path, names, names)
    assert header[7:] == [f"'{name}" for name in names]
    texts = [cell for row in rows for cell in row if isinstance(cell, str)]
    assert not [text for text in texts if text.lstrip().startswith(("=", "+", "-", "@"))]


def test_no_two_columns_share_a_name(tmp_path):
    header = saved(tmp_path, ["count", "a", "a"], ["x", "y"])[0]
    assert header[7:] == ["count (column 8)", "a", "a (column 10)"]


def test_every_outcome_is_saved_with_its_exact_figures(tmp_path):
    program = instances.program(instances.tables(3, 3))
    samples = qb.run_locally(program, shots=500, level=0).sampled.samples
    qb.save_samples(program, qb.polish(program, samples), tmp_path / "out.csv")
    table = pd.read_csv(tmp_path / "out.csv", float_precision="round_trip")
    assert dict(table.groupby("source")["count"].sum()) == dict.fromkeys(
        ["raw", "polished", "random", "random polished"], 500
    )
    assert list(table[table.source == "raw"].objective) == [found.objective for found in samples.solutions]
    assert list(map(program.problem.value, table.iloc[:, 7:].to_numpy())) == pytest.approx(list(table.objective))
