"""Random problems in many spellings: a read gives the same problem or a refusal, and never another problem.

A refusal must also name a keyword that gives the problem, or a change to the file.
"""

import io
import itertools
import json
import re

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import qwoa_compile as qc
from tests.compile.readers.samples import advice_in, values

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

MARKERS = ["0", "", "-", "inf", "Inf", "NA", "nan", "x", "∞", "M", "—"]
CITIES = ["New York", "Rome", "Oslo", "Rio de Janeiro", "San José", "Bern"]
NAMINGS = {
    "from 0": list(range(6)),
    "from 1": list(range(1, 7)),
    "ids": [1013, 2047, 3170, 4220, 5309, 6001],
    "letters": list("abcdef"),
    "cities": CITIES,
    "tuples": list(itertools.product(range(3), range(2))),
}


def same_or_refused(read, content, options, is_same):
    try:
        problem = read(content, **options)
    except qc.InputError as error:
        advice = [keywords for keywords in advice_in(error) if not keywords.keys() & options.keys()]
        assert advice or re.search("where one name ends|write 0 on the diagonal", str(error)), (str(error), content)
        assert not advice or any(same_when_followed(read, content, options | a, is_same) for a in advice), content
        return
    assert is_same(problem), content


def same_when_followed(read, content, options, is_same):
    try:
        return is_same(read(content, **options))
    except qc.InputError:
        return False


def table(rows, separator):
    if separator != "xlsx":
        return "".join(separator.join(row) + "\n" for row in rows)
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([float(cell) if re.fullmatch(r"[\d.]+", cell) else cell or None for cell in row])
    book.save(file)
    return file.getvalue()


def scores(problem):
    valid = problem.objective.valid(problem.space.solutions(np.arange(problem.space.size)))
    return np.where(valid, values(problem), np.inf)


def objective_of(problem, matrix):
    """Each solution's objective, from the problem's definition. `matrix` is symmetric, with infinity for no edge."""
    n, weights = len(matrix), np.nan_to_num(matrix, posinf=0)
    if problem == "tsp":
        return [matrix[tour, np.roll(tour, -1)].sum() for tour in map(list, itertools.permutations(range(n)))]
    bits = np.array(list(itertools.product((0, 1), repeat=n)))
    if problem == "mis":
        return [np.inf if x @ weights @ x else x.sum() for x in bits]
    return [x @ weights @ (1 - x) for x in bits]


def symmetric(rng, n, missing=0.0):
    """Small whole numbers, as they look most like labels and vertices. A ring keeps every vertex on an edge."""
    upper = rng.integers(1, rng.choice([4, 10, 100]), (n, n)) / rng.choice([1, 1, 4])
    upper[(rng.random((n, n)) < missing) & ~np.eye(n, k=1, dtype=bool) & ~np.eye(n, k=n - 1, dtype=bool)] = np.inf
    return np.triu(upper, 1) + np.triu(upper, 1).T


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


@settings(max_examples=600)
@given(st.integers(0, 2**32))
def test_a_matrix(read, seed):
    rng = np.random.default_rng(seed)
    n, problem = rng.integers(3, 6), pick(rng, ["tsp", "maxcut", "mis"])
    matrix, separator = (
        symmetric(rng, n, pick(rng, [0, 0.4])),
        pick(rng, [",", ",", ";", "\t", " ", "|"] * 3 + ["xlsx"]),
    )
    blank = [] if separator == " " else [""]
    absent = pick(rng, ["inf", "-", *blank] + ["0"] * (problem != "tsp"))
    cells = np.array([[absent if x == np.inf else f"{x:g}" for x in row] for row in matrix], dtype=object)
    np.fill_diagonal(cells, pick(rng, [marker for marker in MARKERS if marker or blank]))
    half = np.tri(n, k=-1, dtype=bool)
    if shape := pick(rng, [None, None, "lower", "upper"]):
        cells[half if shape == "upper" else half.T] = pick(rng, ["0", "-", ""] if cells[0, 0] else ["0", ""])
    rows, labels = (
        cells.tolist(),
        list(map(str, pick(rng, [NAMINGS[name] for name in NAMINGS if name != "tuples"])[:n])),
    )
    labels = [f'"{label}"' if " " in label and separator == " " else label for label in labels]
    if side := pick(rng, [False, False, True]):
        rows = [[label, *row] for label, row in zip(labels, rows, strict=True)]
    if (side and labels[0].isdecimal()) or pick(rng, [False, False, True]):
        rows = [[pick(rng, ["", "km"])] * side + labels, *rows]
    rows = [["Distances between our sites, as of 3 May"]] * pick(rng, [0, 0, 0, 1]) + rows
    expected = objective_of(problem, matrix)
    same_or_refused(read, table(rows, separator), {"problem": problem}, lambda p: np.array_equal(scores(p), expected))


@settings(max_examples=200)
@given(st.integers(0, 2**32))
def test_a_quadratic_model(read, seed):
    rng = np.random.default_rng(seed)
    n, problem, offset = rng.integers(2, 6), pick(rng, ["qubo", "ising"]), pick(rng, [0, 0, -2.5])
    matrix = np.triu(rng.integers(1, 5, (n, n)) * rng.choice([-1, 1], (n, n)), pick(rng, [0, 0, 1]))
    first = pick(rng, [0, 1])
    entries = [[str(i + first), str(j + first), str(matrix[i, j])] for i, j in np.argwhere(matrix)]
    spellings = [entries, [["i", "j", "value"], *entries], matrix.astype(str).tolist()]
    spellings += [[[str(x or "") for x in row] for row in half] for half in (matrix, matrix.T)]
    spellings += [[[str(n), str(len(entries))], *entries]] * (problem == "ising")
    text = f"# offset {offset}\n" * bool(offset) + table(pick(rng, spellings), ",")
    states = map(np.array, itertools.product((0, 1) if problem == "qubo" else (-1, 1), repeat=n))
    expected = [v @ np.triu(matrix, 1) @ v + matrix.diagonal() @ v + offset for v in states]
    same_or_refused(read, text, {"problem": problem}, lambda p: values(p) == expected)


def written(write, graph, **options):
    file = io.BytesIO()
    write(graph, file, **options)
    return file.getvalue()


def matrix_market(graph, attribute):
    file = io.BytesIO()
    scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph, weight=attribute))
    return file.getvalue()


GRAPH_WRITERS = [
    lambda graph, attribute: written(nx.write_edgelist, graph),
    lambda graph, attribute: written(nx.write_edgelist, graph, delimiter=","),
    lambda graph, attribute: written(nx.write_edgelist, graph, delimiter="\t"),
    lambda graph, attribute: written(nx.write_edgelist, graph, data=[attribute]),
    lambda graph, attribute: written(nx.write_edgelist, graph, data=[attribute], delimiter=","),
    lambda graph, attribute: written(nx.write_graphml_xml, graph),
    lambda graph, attribute: written(nx.write_gml, graph, stringizer=str),
    lambda graph, attribute: json.dumps(nx.node_link_data(graph, edges="links")),
    lambda graph, attribute: json.dumps(nx.node_link_data(graph, edges="edges")),
    lambda graph, attribute: nx.to_pandas_edgelist(graph).to_csv(),
    lambda graph, attribute: nx.to_pandas_edgelist(graph).to_csv(index=False, sep=";", decimal=","),
    lambda graph, attribute: nx.to_pandas_adjacency(graph, weight=attribute, nonedge=np.nan).to_csv(),
    matrix_market,
]


@settings(max_examples=400)
@given(st.integers(0, 2**32))
def test_a_graph(read, seed):
    rng = np.random.default_rng(seed)
    n, problem, attribute = (
        rng.integers(3, 6),
        pick(rng, ["tsp", "maxcut", "mis"]),
        pick(rng, ["weight", "length", "km"]),
    )
    matrix, names = symmetric(rng, n, pick(rng, [0, 0.5])), pick(rng, list(NAMINGS.values()))[:n]
    graph = nx.Graph()
    graph.add_nodes_from(names)
    graph.add_edges_from(
        (names[u], names[v], {attribute: float(matrix[u, v])}) for u, v in np.argwhere(np.triu(matrix < np.inf, 1))
    )
    write = pick(rng, GRAPH_WRITERS[: -2 if isinstance(names[0], tuple) else None])

    def is_same(found):
        listed = (found.about.value_names if problem == "tsp" else found.about.variable_names) or map(str, range(n))
        known = [str(vertex + 1) for vertex in range(n)] if write is matrix_market else list(map(str, names))
        listed = [re.sub(r",(?=\d)", ", ", name) for name in listed]  # GML writes tuples without spaces.
        if sorted(listed) != sorted(known):
            return False
        order = [known.index(name) for name in listed]
        return np.array_equal(scores(found), objective_of(problem, matrix[np.ix_(order, order)]))

    same_or_refused(read, write(graph, attribute), {"problem": problem}, is_same)


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_points(read, seed):
    rng = np.random.default_rng(seed)
    n, separator = rng.integers(3, 7), pick(rng, [",", ";", "\t", " "])
    points = rng.integers(0, pick(rng, [9, 999]), (n, 2)) / pick(rng, [1, 4])
    frame = pd.DataFrame(points, columns=["x", "y"]).map("{:g}".format)
    header = pick(rng, [True, False])
    if label := pick(rng, [None, "name", "id" if header else None]):
        frame.insert(0, label, rng.permutation(CITIES)[:n] if label == "name" else range(1, n + 1))
    text = table([list(frame.columns)] * header + frame.astype(str).to_numpy().tolist(), separator)
    same_or_refused(read, text, {"k": 2}, lambda problem: np.array_equal(problem.about.points, points))
