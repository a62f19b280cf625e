import json

import pytest

import qwoa_compile as qc
from qwoa_compile.ir.objective import evaluate
from tests.compile.readers.samples import values

CUSTOM = {
    "problem": "custom",
    "n": 2,
    "k": 2,
    "sense": "max",
    "terms": [{"variables": [0, 1], "values": [[0, 1], [2, 3]]}],
}


@pytest.mark.parametrize(
    ("document", "expected"),
    [
        ({"Problem": "Max-Cut", "N": 2.0, "Edges": [[0, 1]], "comment": "a remark"}, [0, 1, 1, 0]),
        ({"problem": "maxcut", "edges": [["a", "b", 3]]}, [0, 3, 3, 0]),
        ({"problem": "maxcut", "nodes": [7, 9], "links": [{"source": 9, "target": 7, "weight": 3}]}, [0, 3, 3, 0]),
        ({"problem": "mis", "n": 2, "edges": [], "weights": [2, 5]}, [0, 5, 2, 7]),
        ({"problem": "qubo", "Q": [[1, 2], [4, 8]], "offset": 16}, [16, 24, 17, 31]),
        ({"problem": "qubo", "Q": {"0,0": 1, "(0, 1)": 6, "1,1": 8}}, [0, 8, 1, 15]),
        ({"problem": "qubo", "linear": {"a": 1, "b": 8}, "quadratic": [["a", "b", 6]]}, [0, 8, 1, 15]),
        ({"problem": "ising", "h": [1, 2], "J": [[0, 4], [0, 0]]}, [1, -3, -5, 7]),
        ({"problem": "ising", "h": [1, 2], "J": [[0, 1, 4]]}, [1, -3, -5, 7]),
        ({"problem": "ising", "h": [1, 2]}, [-3, 1, -1, 3]),
        ({"problem": "ising", "J": [[0, 1, 1], [0, 0, 1], [0, 0, 0]]}, [3, -1, -1, -1, -1, -1, -1, 3]),
        ({"problem": "ising", "J": [[0, 1, 1], [0, 2, 1], [1, 2, 1]]}, [3, -1, -1, -1, -1, -1, -1, 3]),
        ({"problem": "qap", "flows": [[0, 1], [0, 0]], "distances": [[0, 2], [3, 0]]}, [2, 3]),
        ({"problem": "tsp", "points": [[0, 0], [3, 4]]}, [10, 10]),
        ({"problem": "kmeans", "k": 2, "points": [[0], [2]]}, [2, 0, 0, 2]),
        (
            {"problem": "cflp", "demands": [2], "capacities": [2, 2], "opening_costs": [1, 2], "costs": [[4, 8]]},
            [5, 10],
        ),
        (
            {"problem": "custom", "space": "permutations", "n": 2, "terms": [{"variables": [1], "values": [5, 6]}]},
            [6, 5],
        ),
        (CUSTOM, [0, 1, 2, 3]),
    ],
)
def test_each_problem_and_its_spellings(read, document, expected):
    assert values(read(json.dumps(document))) == expected


@pytest.mark.parametrize(
    "rule",
    [
        {"coefficients": [0, 2], "relation": "=", "bound": 2},
        {"variables": [1], "coeffs": [2], "op": "==", "rhs": 2},
        {"terms": [{"variables": [1], "values": [0, 2]}], "sense": "≥", "bound": 2},
    ],
)
@pytest.mark.parametrize(("sense", "worse"), [(None, -1), ("min", 1)])
def test_constraints_penalise_under_either_sense(read, rule, sense, worse):
    problem = read(json.dumps(CUSTOM | {"constraints": [rule], "penalty": [10, 100]}), sense=sense)
    scores = evaluate(qc.make_program(problem).score_terms, problem.space.solutions(range(4)))
    assert scores.tolist() == [worse * 120, 1, 2 + worse * 120, 3]


def test_flags_override_the_file(read):
    assert read('{"problem": "kmeans", "k": 2, "points": [[0], [2]]}', k=5).space.k == 5
    assert read('{"problem": "qubo", "sense": "Maximize", "matrix": [[1]]}').objective.sense == "max"
    assert read('{"problem": "qubo", "sense": "max", "matrix": [[1]]}', sense="min").objective.sense == "min"
    assert read('{"problem": "maxcut", "edges": [[0, 1]]}', problem="mis").value([1, 1]) == 2


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"constraint": []}, "line 6: constraint is an unknown key. Did you mean constraints"),
        ({"terms": [{"variables": [0], "values": [1, 2], "wieght": 2}]}, r"line 5: terms\[0\].wieght is an unknown"),
        ({"terms": [{"variables": [0], "values": [1, 2, 3]}]}, r"line 5: terms\[0\].values has shape 3"),
        ({"constraints": [{"coefficients": [1, 1], "relation": "<", "bound": 1}]}, "line 6: .* the relation '<'"),
        ({"constraints": [{"coefficients": [1, 1], "relation": "<="}]}, 'line 6: .* needs the key "bound"'),
        ({"sense": "best"}, "line 4: sense is 'best'"),
        ({"n": "2"}, "line 2: n is '2'"),
        ({"names": ["a"]}, "1 names where 2"),
        ({"penalty": [1, 2]}, "no penalties"),
        ({"problem": "sudoku"}, "is unknown. Use one of"),
    ],
)
def test_a_fault_is_placed_on_its_line(read, change, cause):
    lines = [f'"{key}": {json.dumps(value)}' for key, value in (CUSTOM | change).items()]
    with pytest.raises(qc.InputError, match=cause):
        read("{" + ",\n".join(lines) + "}")
