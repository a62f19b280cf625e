import itertools
import json
import sys

import dimod
import pytest
from dimod.serialization import coo

import qwoa_compile as qc
from tests.compile.readers.samples import LP, values


def assert_same_energies(problem, model):
    names = problem.about.variable_names or range(problem.space.n)
    labels = {str(variable): variable for variable in model.variables}
    rows = list(itertools.product(sorted(model.vartype.value), repeat=len(names)))
    assert values(problem) == pytest.approx(model.energies((rows, [labels[str(name)] for name in names])).tolist())


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_models_in_python_and_in_files(read, vartype):
    model = dimod.BQM({0: 1, 1: -2.5, 2: 0.25}, {(0, 1): 3, (2, 1): -1}, 0, vartype)
    assert_same_energies(read(coo.dumps(model, vartype_header=True)), model)
    model.relabel_variables({0: "z", 1: "a"})
    model.offset = 4
    assert_same_energies(qc.from_dimod(model), model)
    assert_same_energies(read(json.dumps(model.to_serializable())), model)


def test_an_lp_file_that_dimod_wrote(read):
    model = dimod.BQM({"b": 1e-7, "a": -2.5, "c": 0}, {("a", "b"): 3}, -4, "BINARY")
    assert_same_energies(read(dimod.lp.dumps(dimod.CQM.from_bqm(model))), model)


def test_maximising_keeps_the_files_own_values(read):
    problem = read(LP.replace(" x", " x[0]"))
    assert (problem.objective.sense, values(problem)) == ("max", [3, 2, 4.5, 7.5])


def test_other_objects_are_refused():
    for model in (dimod.DiscreteQuadraticModel(), {}):
        with pytest.raises(qc.InputError):
            qc.from_dimod(model)


def test_only_dimods_own_files_need_dimod(read, monkeypatch):
    saved = dimod.BQM({"a": 1, "b": -2}, {}, 0, "SPIN").to_file().read()
    assert values(read(saved)) == [1, -3, 3, -1]
    monkeypatch.setitem(sys.modules, "dimod.serialization.fileview", None)
    monkeypatch.setitem(sys.modules, "dimod", None)
    assert read(LP).space.n == 2
    with pytest.raises(qc.QwoaError, match=r"qwoa-compile\[dimod\]"):
        read(saved)
