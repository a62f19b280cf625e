"""The IR as users build it."""

import json

import numpy as np
import pytest
import sympy

import qwoa_compile as qc
from qwoa_compile.ir.objective import Constraint, Objective, Term, Weight
from qwoa_compile.ir.program import About
from qwoa_compile.ir.schedule import Schedule
from qwoa_compile.ir.spaces import Integers, Permutations
from qwoa_compile.ir.storage import space_from_json, space_to_json, terms_from_json, terms_to_json
from qwoa_compile.ir.tables import Table
from qwoa_compile.ir.tallies import Exceeds, Excess, Lookup, Tally
from tests import instances

CLASSES = (Constraint, Objective, Term, Weight, Integers, Permutations, Table, Exceeds, Excess, Lookup, Tally)
NAMES = {each.__name__: each for each in (*CLASSES, About, qc.CircuitOptions)}
ONE = Table.constant(1)
LOAD = Tally([Table.each([2, 3, 4], [0, 1])])


def knapsack(sequence, number):
    load = Tally(sequence([Table.each(np.array([2, 3, 4]), [0, 1])]), sequence([]))
    worth = Term(sequence([Table.each([3, 4, 6], [0, 1])]))
    penalty = Term(sequence([Table.constant(-1)]), sequence([Excess(load, number(6))]), sequence(["overload"]))
    rule = Constraint("capacity", load, high=number(6))
    objective = Objective("max", sequence([worth, penalty]), sequence([Weight("overload", number(5))]), [rule])
    return qc.Problem(Integers(number(3), 2), objective, About(variable_names=sequence("abc")))


def test_lists_and_numpy_numbers_build_the_same_problem_as_tuples(tmp_path):
    problem = knapsack(list, np.int64)
    assert problem == knapsack(tuple, int) and hash(problem) == hash(knapsack(tuple, int))
    program = qc.make_program(problem, np.int32(2), angles=np.array([[1, 0.5], [2, 0.25]]), penalty=np.array([4]))
    (best,) = qc.simulate(program).best(np.int64(1))
    assert (best.solution, best.objective) == ((1, 0, 1), 9)
    qc.save_program(program, tmp_path / "program.json")
    assert qc.load(tmp_path / "program.json") == program


@pytest.mark.parametrize("t", [sympy.pi / 4, np.float64(np.pi / 4), np.array(np.pi / 4)])
def test_an_angle_may_be_any_real_number(t):
    (layer,) = qc.make_program(qc.qubo([[1]]), 1, t=t).layers()
    assert type(layer.t) is float and layer.t == np.pi / 4


@pytest.mark.parametrize("name", instances.PROBLEMS)
def test_reprs_evaluate_and_json_comes_back(name):
    problem, _ = instances.PROBLEMS[name]
    for value in (problem.space, problem.objective, problem.about):
        assert eval(repr(value), dict(NAMES)) == value
    terms = problem.objective.terms
    assert terms_from_json(json.loads(json.dumps(terms_to_json(terms)))) == terms
    assert space_from_json(json.loads(json.dumps(space_to_json(problem.space)))) == problem.space


def test_awkward_reprs_evaluate():
    flags = []
    for digit in range(30):
        flags.append((1, Exceeds(Tally(LOAD.tables, flags), digit)))
    options = qc.CircuitOptions(trotter_steps=np.int64(2), trotter_order=np.int8(2), epsilon=np.float32(0.1))
    for value in (Tally(indicators=flags), Table([], [], [[1, 2], [3, 4]]), Table.on([5], [-0.0, 1 / 3]), options):
        assert len(repr(value)) < 20_000 and eval(repr(value), dict(NAMES)) == value


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Table([[0.5]], [1], [0, 1]), "whole numbers"),
        (lambda: Table([[0], [1, 2]], [1, 1], [0, 1]), "equal length"),
        (lambda: Table([[0]], [], [0, 1]), "one weight a row"),
        (lambda: Table.on([0], [1j, 0]), "real numbers"),
        (lambda: Table.on(0, [0, 1]), "must be a list"),
        (lambda: Term(ONE), "must be a list"),
        (lambda: Term([ONE], [LOAD]), "Exceeds or Excess or Lookup"),
        (lambda: Term([ONE], weights="overload"), "must be a list"),
        (lambda: Tally(indicators=[Exceeds(LOAD, 1)]), "pairs"),
        (lambda: Tally(indicators=[(1, Excess(LOAD, 1))]), "type Exceeds"),
        (lambda: Exceeds(LOAD, 2.5), "whole numbers"),
        (lambda: Excess(ONE, 2), "type Tally"),
        (lambda: Lookup(LOAD, [1, 2]), "needs 10"),
        (lambda: Constraint("capacity", LOAD, high=np.inf), "high bound"),
        (lambda: Weight("overload", np.nan), "finite"),
        (lambda: Objective("max", [ONE]), "type Term"),
        (lambda: Objective("max", [], [Weight("a", 1), Weight("a", 2)]), "twice"),
        (lambda: About(points=[1, 2]), "a row"),
        (lambda: qc.Problem(3, Objective("max", [])), "type Space"),
        (lambda: Schedule(1, sympy.I, 1, 1, 1), "`gamma`"),
        (lambda: qc.make_program(knapsack(list, int), angles=[1, 2]), "pairs"),
        (lambda: qc.make_program(knapsack(list, int), penalty=2), "must be a list"),
        (lambda: terms_from_json({"terms": []}), "damaged"),
    ],
)
def test_mistakes_are_named(build, words):
    with pytest.raises(qc.InputError, match=words):
        build()
