"""Edge lists, points and matrices, against what networkx and NumPy write."""

import io
import itertools

import networkx as nx
import numpy as np
import pytest

import qwoa_compile as qc
from tests.compile.readers.samples import values


def saved(write, *arguments, **options):
    """What `write` puts in the file that is passed in place of `...`."""
    file = io.BytesIO()
    write(*(file if argument is ... else argument for argument in arguments), **options)
    return file.getvalue()


@pytest.mark.parametrize("names", ["abcde", range(5), range(1, 6)])
@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_weighted_edgelist, nx.write_graphml_xml])
def test_graphs_as_networkx_writes_them(read, write, names):
    graph = nx.Graph()
    graph.add_weighted_edges_from((u, v, 1.5**i) for i, (u, v) in enumerate(itertools.combinations(names, 2)))
    problem = read(saved(write, graph, ...))
    assert list(problem.about.variable_names or "01234") == list(map(str, names))
    sides = [list(itertools.compress(names, x)) for x in itertools.product((0, 1), repeat=5)]
    assert values(problem) == [nx.cut_size(graph, side, weight="weight") for side in sides]


def test_graphml_labels_and_vertex_weights(read):
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: {"weight": 2, "label": "a"}, 1: {"weight": 0.5, "label": "b"}, 2: {"label": "c"}})
    problem = read(saved(nx.write_graphml_xml, graph, ...), problem="mis")
    assert problem.about.variable_names == ("a", "b", "c")
    assert [problem.value(x) for x in np.eye(3)] == [2, 0.5, 1]


@pytest.mark.parametrize(
    ("text", "options", "names", "note"),
    [
        ("1 2\n2 3\n", {}, "1 2 3", "`numbering='0'`"),
        ("1 2\n2 3\n", {"numbering": 0}, "0 1 2 3", "Read as"),
        ("0 1\n3 4\n", {}, "0 1 2 3 4", "isolated"),
        ("0 1\n3 4\n", {"numbering": "names"}, "0 1 3 4", "Read as"),
        ("900 20\n20 7000000000\n", {}, "20 900 7000000000", "`numbering"),
        ("a b\nb c\n", {}, "a b c", "Read as"),
        ("From,To\na,b\nc,d\n", {}, "a b c d", "`header=False`"),
        ("u v\nv w\n", {"header": False}, "u v w", "Read as"),
        ("left,right\na,b\n", {"header": True}, "a b", "Read as"),
        ("a b\nB c\nc a\n", {}, "a b B c", "Read as"),
        (",source,target\n0,a,b\n1,b,c\n", {}, "a b c", "left out"),
        ("Weight,Target,Source,Type\n2,a,b,x\n3,b,c,x\n", {}, "b a c", "'Type'"),
        ("Friends\nwho,whom,years\na,b,2\nb,c,3\n", {}, "a b c", "'years' is read as the weight"),
        ("a,b,7,8\nb,c,7,9\n", {"columns": "1,2,4"}, "a b c", "Read as"),
        ("# from to\n0\t1\n1 2  # last\n", {}, "0 1 2", "Read as"),
        ("3 3\n1 2\n2 3\n1 3\n", {"problem": "mis"}, "1 2 3", "`format='edges'`"),
        ("4 6\n1 2\n2 3\n1 3\n1 4\n2 4\n3 4\n", {}, "1 2 3 4", "`format='edges'`"),
    ],
)
def test_vertices_and_what_was_assumed(read, text, options, names, note):
    problem = read(text, **options)
    assert list(problem.about.variable_names or map(str, range(problem.space.n))) == names.split()
    assert note in " ".join(problem.about.notes)


@pytest.mark.parametrize(
    ("text", "options", "flag"),
    [
        ("left,right\na,b\n", {}, "`header=True`"),
        ("u v\nv w\n", {}, "`header=False`"),
        ("4 3\n1 2\n2 3\n1 4\n", {}, "`format='rudy'` or `format='edges'`"),
        ("from,to,km,hours\na,b,1,2\n", {}, "`columns"),
        ("x,y\n1,2\n3,4\n5,9\n", {}, "`k`"),
        ("0.5,2\n3,4\n5,9\n", {}, "`k`"),
        ("0,1,2\n1,0,3\n2,3,0\n", {}, "`problem"),
        ("0 0 -1\n1 1 -1\n0 1 2\n", {"problem": "qubo"}, "`format='matrix'` or `format='edges'`"),
        ("1,5.5\n2,6\n3,1\n4,0\n", {"k": 2}, "`columns='2'` to leave it out"),
        ("0,1\n0.5,2.5\n1.5,3.5\n", {"k": 2}, "`header=True`"),
        ("0,1,2\n5,2,1\n2,4,3\n0,3,4\n", {"problem": "qubo"}, "`header=True`"),
        ("land,2019,2020\na,5,2\nb,1,3\n", {"k": 2}, "`header=True`"),
        ("2 3\n9 100\n9 200\n1 2 3\n1 4 16\n2 8 32\n", {}, "`format='orlib-cap'` or `format='holmberg'`"),
    ],
)
def test_two_plausible_readings_are_refused_with_the_flag(read, text, options, flag):
    with pytest.raises(qc.InputError, match=flag):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "options", "cut"),
    [
        ("a b 2\nb a 2\n", {}, 2),
        ("a b 2\nb a 2\n", {"repeats": "add"}, 4),
        ("a b 2\nb a 3\n", {}, 5),
        ("a b 2\na b 2\n", {}, 4),
        ("a b 2\na b 2\n", {"repeats": "once"}, 2),
        ("a b\na b\n", {}, 1),
        ("a b {}\na b {}\n", {}, 2),
    ],
)
def test_repeated_edges(read, text, options, cut):
    problem = read(text, **options)
    assert problem.value([0, 1]) == cut
    assert any("Repeated" in note for note in problem.about.notes) != bool(options)


POINTS = [[0.5, 1], [2, 7], [3.25, -1], [8, 4]]


@pytest.mark.parametrize(
    ("heading", "row", "options", "names"),
    [
        ("", "{x},{y}", {}, None),
        ("", "  {x}   {y}", {}, None),
        ("", ",{x},{y}", {}, None),
        ("# x y\n", "{x} {y}", {}, None),
        ("x,y,cluster\n", "{x},{y},1", {}, None),
        (",0,1\n", "{i},{x},{y}", {}, "0123"),
        ('"x" "y"\n', '"{i}" {x} {y}', {}, "0123"),
        ("#,x,y\n", "{i},{x},{y}", {}, "0123"),
        ("x,Customer ID,y\n", "{x},{i},{y}", {}, "0123"),
        ("Survey, May\nName,x,y,remark\n", "{name},{x},{y}", {}, "abcd"),
        ("", "{name};{x};{y}", {}, "abcd"),
        ("4\n", "{x} {y}", {}, None),
        ("y,x,age\n", "{y},{x},{i}", {"columns": "X, 1"}, None),
        ("1,2\n", "{x},{y}", {"header": True}, None),
    ],
)
def test_only_coordinates_are_read_as_coordinates(read, heading, row, options, names):
    lines = [row.format(i=i, x=x, y=y, name="abcd"[i]) for i, (x, y) in enumerate(POINTS)]
    problem = read(heading + "\n".join(lines), k=3, **options)
    assert np.array_equal(problem.about.points, POINTS)
    assert problem.about.variable_names == (names and tuple(names))


@pytest.mark.parametrize("k", [1, 2, 3, 5])
def test_one_point_and_one_coordinate(read, k):
    assert values(read("x,y\n1,2\n", k=k)) == [0] * k
    assert read("1\n3\n", k=k).value([0, 0]) == 2


def test_a_tour_through_points(read):
    assert read("1 0 0\n2 3 0\n3 3 4\n4 0 4\n", problem="tsp").value([0, 1, 2, 3]) == 14
    problem = read("city,x,y\nA,0,0\nB,3,0\nC,3,4\n", problem="tsp")
    assert (problem.value([0, 1, 2]), qc.describe(problem, [2, 0, 1])) == (12, "C → A → B → C")


def labelled(matrix):
    names = "abcde"[: len(matrix)]
    return "\n".join(",".join(map(str, row)) for row in [["", *names], *zip(names, *matrix.T, strict=True)])


def headed(matrix):
    return saved(np.savetxt, ..., matrix, delimiter=",", header=",".join("abcde"[: len(matrix)]), comments="")


@pytest.mark.parametrize("n", [1, 2, 3, 5])
@pytest.mark.parametrize(
    "save",
    [
        lambda matrix: saved(np.savetxt, ..., matrix),
        lambda matrix: saved(np.save, ..., np.asfortranarray(matrix).astype(">f8")),
        headed,
        labelled,
    ],
)
def test_matrices(read, save, n):
    matrix = np.random.default_rng(n).random((n, n))
    hollow = matrix - np.diag(matrix.diagonal())
    expected = [
        ("qubo", matrix, qc.qubo(matrix)),
        ("ising", matrix, qc.ising(matrix.diagonal(), hollow)),
        ("tsp", hollow, qc.travelling_salesman(hollow)),
        ("maxcut", hollow + hollow.T, qc.maxcut(hollow + hollow.T)),
        ("maxcut", np.triu(hollow), qc.maxcut(np.triu(hollow) + np.triu(hollow).T)),
    ]
    for name, written, problem in expected:
        assert values(read(save(written), problem=name)) == pytest.approx(values(problem)), name


def test_a_matrix_with_a_blank_diagonal_and_shuffled_columns(read):
    problem = read("km,c,a,b\na,2,-,1\nb,8,4,-\nc,-,16,32\n", problem="tsp")
    assert problem.value([0, 1, 2]) == 1 + 8 + 16


def test_column_numbers_above_a_matrix_are_not_a_row(read):
    assert read("0,1,2\n0,1,4\n1,0,0\n4,0,0\n", problem="maxcut").value([1, 0, 0]) == 5


def test_a_qap_as_two_matrices(read):
    pair = np.random.default_rng(0).random((2, 3, 3))
    for content in (saved(np.save, ..., pair), saved(np.savetxt, ..., pair.reshape(6, 3), delimiter=",")):
        assert values(read(content, problem="qap")) == values(qc.quadratic_assignment(*pair))


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.array([[{}]]), "real numbers"),
        (np.eye(2) * 1j, "real numbers"),
        (np.ones((2, 3)), "square"),
        (np.array([[0, np.nan, 1], [2, 0, 1], [1, 1, 0]]), "nan"),
        (np.array([[0, 1], [2, 0]]), "symmetric"),
    ],
)
def test_arrays_that_are_no_graph(read, array, cause):
    with pytest.raises(qc.InputError, match=cause):
        read(saved(np.save, ..., array), problem="maxcut")
