"""Workbooks, Matrix Market, GML, node-link JSON and bqpjson, and the advice for formats that are not read."""

import io
import itertools
import json
import re

import networkx as nx
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

import qwoa_compile as qc
from tests.compile.readers.samples import advice_in, best, values


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def test_one_of_several_sheets_is_asked_for(read):
    content = workbook(old=[["a", "b", 2]], new=[["from", "to", "weight"], ["a; x", "b", 0.125]])
    with pytest.raises(qc.InputError) as refusal:
        read(content)
    assert [best(read(content, **advice)) for advice in advice_in(refusal.value)] == [2, 0.125]
    assert best(read(content, sheet=2, format="xlsx")) == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param(workbook(a=[[0, "=1+1"], [2, 0]]), "B1 holds a formula", id="formula"),
        pytest.param(workbook(), "empty", id="empty"),
        pytest.param(workbook(a=[[0, 1]])[:-30], "damaged", id="cut short"),
        ("%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 2 1.5\n", "line 3"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 1,5\n", "line 3"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1\n", "cut short"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 3 1\n", "damaged"),
        ("%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "mirror image"),
        ("%%MatrixMarket matrix coordinate complex general\n2 2 1\n1 2 1 1\n", "real"),
        ("%%MatrixMarket matrix array real general\n90000 90000\n1\n", "past the limit"),
        ("graph [\n node [ id 0 ]\n edge [ source 0 target 1 ]\n]\n", "undefined target"),
        ('{"nodes": [{"id": 0}], "links": [{"source": 0, "target": 1}]}', "not a node"),
    ],
)
def test_faults_are_named(read, content, cause):
    with pytest.raises(qc.InputError, match=cause):
        read(content, problem="maxcut")


def test_gml_from_other_programs(read):
    nodes = 'Creator "x"\ngraph\n[\nnode [ id 1 label "a" ]\nnode [ id 2 label "b" ]\n'
    edges = "edge [ source 1 target 2 value 5e-1 ]\nedge [ source 2 target 1 value 2 ]\n]\n"
    assert values(read(nodes + edges)) == [0, 2.5, 2.5, 0]


def test_d3_links_by_place(read):
    document = {
        "nodes": [{"name": "a", "group": 1}, {"name": "b", "group": 4}],
        "links": [{"source": 1, "target": 0, "value": 3}],
    }
    assert values(read(json.dumps(document))) == [0, 3, 3, 0]
    assert values(read(json.dumps(document), problem="mis")) == [0, 1, 1, 2]


@pytest.mark.parametrize(("domain", "states"), [("spin", (-1, 1)), ("boolean", (0, 1))])
def test_bqpjson(read, domain, states):
    document = {
        **{"version": "1.0.0", "id": 3, "metadata": {}, "scale": 2.5, "offset": -1, "solutions": []},
        **{"variable_ids": [7, 2, 40], "variable_domain": domain, "linear_terms": [{"id": 2, "coeff": 3}]},
        "quadratic_terms": [{"id_tail": 2, "id_head": 7, "coeff": -0.5}],
    }
    problem = read(json.dumps(document))
    assert problem.about.variable_names == ("7", "2", "40")
    assert values(problem) == [2.5 * (3 * b - 0.5 * a * b - 1) for a, b, _ in itertools.product(states, repeat=3)]


def dump(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


@pytest.mark.parametrize(
    ("name", "write", "called", "weighted"),
    [
        ("g.gexf", nx.write_gexf, "GEXF", True),
        ("g.net", nx.write_pajek, "Pajek", True),
        ("g.txt", nx.write_graph6, "graph6", False),
        ("g.g6", lambda graph, path: nx.write_graph6(graph, path, header=False), "graph6", False),
        ("g.txt", nx.write_sparse6, "sparse6", False),
        ("g.txt", nx.write_adjlist, "adjacency list", False),
        ("g.txt", nx.write_multiline_adjlist, "multiline", True),
        ("g.json", dump(nx.adjacency_data), "adjacency JSON", True),
        ("g.json", dump(nx.cytoscape_data), "Cytoscape", True),
        ("g.npz", lambda graph, path: scipy.sparse.save_npz(path, nx.adjacency_matrix(graph)), "SciPy sparse", True),
        ("g.mat", lambda graph, path: scipy.io.savemat(path, {"A": nx.to_numpy_array(graph)}), "MATLAB", True),
    ],
)
@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_the_advice_for_an_unread_format_works(tmp_path, monkeypatch, name, write, called, weighted):
    graph = nx.empty_graph(5)
    graph.add_weighted_edges_from([(0, 1, 2.5), (1, 2, 3.0), (0, 2, 1.0), (2, 3, 4.0)])
    monkeypatch.chdir(tmp_path)
    write(graph, tmp_path / name)
    with pytest.raises(qc.InputError, match=called) as refusal:
        qc.load(name)
    code = re.search("`(.*?)`", str(refusal.value))[1]
    exec(code, {"FILE": name, "NAME": "A", "json": json, "networkx": nx, "scipy": scipy})
    converted = qc.load(re.search(r"'(\w+\.\w+)'", code)[1])
    expected = qc.maxcut(graph, weight=None if weighted else "none")
    assert np.array_equal(sorted(values(converted)), sorted(values(expected)))
