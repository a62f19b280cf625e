"""What a user sees of results, and of passing the wrong object."""

import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import qwoa_compile as qc

PROBLEM = qc.independent_set(nx.path_graph(5))
PROGRAM = qc.make_program(PROBLEM, 2)


def test_a_simulation_lists_every_solution_by_probability():
    result = qc.simulate(PROGRAM)
    table = result.to_dataframe()
    assert sorted(table.index) == list(range(32)) and table.probability.is_monotonic_decreasing
    assert list(table.objective) == [sum(solution) for solution in table.solution]
    np.testing.assert_allclose(table.probability, result.probabilities[PROGRAM.space.ranks(list(table.solution))])
    assert result.to_dataframe(3).equals(table.head(3))
    assert "(1, 0, 1, 0, 1)" in result._repr_html_()


def test_reprs_are_short_and_tables_have_a_row_for_each_entry():
    tuning, diagnosis = qc.tune(PROGRAM, sub_instance_size=np.int64(3)), qc.diagnose(PROGRAM, samples=np.int64(50))
    for result, rows in ((PROBLEM, 1), (PROGRAM, 2), (tuning, 1), (diagnosis, 5), (qc.simulate(PROGRAM), 32)):
        assert len(repr(result)) < 250 and "np." not in repr(result)
        assert len(result.to_dataframe()) == rows


@pytest.mark.parametrize("call", [qc.simulate, qc.tune, qc.diagnose, lambda value: qc.save_program(value, "unwritten")])
def test_a_problem_in_place_of_a_program_names_make_program(call):
    with pytest.raises(qc.InputError, match="make_program"):
        call(PROBLEM)


def test_simulation_does_not_import_cirq():
    code = "import sys, qwoa_compile.simulation.trotter, qwoa_compile.tuning.tune; sys.exit('cirq' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
