"""Bad files are refused with the file, the line and the cause."""

import gzip
import io
import lzma
import tracemalloc

import numpy as np
import pytest

from qwoa_compile import InputError, load
from qwoa_compile.readers import decoding
from tests.compile.readers.samples import SAMPLES


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "cause"),
    [
        ("json", '"edges"', '"egdes"', 2, "Did you mean edges"),
        ("json", "[1, 2, 2]", "[1, 4, 2]", 3, "vertex 4"),
        ("json", "2]]", "NaN]]", 3, "nan"),
        ("json", "2]]", "1e999]]", 3, "inf"),
        ("json", "2]]", '"2"]]', 3, "without quotes"),
        ("json", "]]}", "]", 4, "cut short"),
        ("rudy", "1 3 4\n", "", 1, "declares 4 entries, but 3 follow"),
        ("rudy", "1 3 4\n", "1 3", 5, "has 2 in all"),
        ("rudy", "1 3 4", "1 6 4", 5, "index 6 is out of range"),
        ("rudy", "1 3 4", "0 3 4", 5, "`numbering='0'`"),
        ("rudy", "1 3 4", "1.5 3 4", 5, "index 1.5"),
        ("rudy", "-2", "nan", 3, "not a finite"),
        ("rudy", "-2", "-Infinity", 3, "not a finite"),
        ("rudy", "-2", "1_0", 3, "not a number"),
        ("dimacs", "e 2 3\n", "", 2, "declares 2 edges, but 1 follow"),
        ("dimacs", "e 2 3", "e 2 5", 6, "out of range"),
        ("dimacs", "e 2 3", "a 2 3", 6, "starts with 'a'"),
        ("dimacs", "n 3 4", "n 1 4", 3, "another weight"),
        ("dimacs", "p edge", "p sp", 2, "not a graph"),
        ("edges", "1 2 2", "1 2", 2, "missing"),
        ("edges", "1 2 2", "1 2 2 2", 2, "4 cells"),
        ("edges", "1 2 2", "1 -2 2", 2, "whole number"),
        ("edges", "1 2 2", "l 2 2", 2, "`numbering='names'`"),
        ("edges", "2 3 4", "2 3 inf", 3, "not a finite"),
        ("named edges", "Li,2", "Li,heavy", 3, "not a number"),
        ("named edges", "Ana,0.5", "Cy,#DIV/0!", 2, "not a number"),
        ("named edges", "Ana,Bo Li", "ANA,Bo Li", 3, "one vertex or two"),
        ("named edges", "Ana,Bo Li", "Ana,", 3, "vertex is missing"),
        ("named edges", "Ana,Bo Li", 'Ana,"Bo Li', 3, "quotation"),
        ("named edges", "source,target,weight", "Ana,Bo Li,", 1, "no weight"),
        ("graphml", 'target="Bo"', 'target="Cy"', 7, "not a node"),
        ("graphml", ">0.5<", ">NaN<", 6, "NaN"),
        ("graphml", "</graphml>\n", "", 9, "cut short"),
        ("graphml", "<graphml", '<!DOCTYPE a [<!ENTITY b "c">]><graphml', 2, "entities"),
        ("graphml", "</graph>", "</graph><graph/>", 8, "one flat graph"),
        ("qaplib", "6 7 8\n", "6 7", 9, "cut short"),
        ("qaplib", "6 7 8\n", "6 7 8\n9\n", 10, "calls for 19"),
        ("tsplib", "4 0 4.5\n", "", 8, "cut short"),
        ("tsplib", "4 0 4.5", "3 0 4.5", 9, "twice"),
        ("tsplib", "2 3.4 0", "2 inf 0", 7, "not a finite"),
        ("tsplib", "EUC_2D", "XRAY1", 4, "not supported"),
        ("tsplib", "TYPE: TSP", "TYPE: HCP", 2, "not supported"),
        ("tsplib", "EOF", "FIXED_EDGES_SECTION\n1 2\n-1", 10, "not supported"),
        ("orlib-cap", "16 32", "16", 9, "cut short"),
        ("orlib-cap", "9 100", "capacity 100", 2, "word capacity"),
        ("orlib-bqp", "2\n2 1", "3\n2 1", 1, "declares 3 instances"),
        ("orlib-bqp", "1 1 9\n", "", 2, "cut short"),
        ("biqmac", "2 3 9", "2 4 9", 4, "out of range"),
        ("qbsolv", "1 2 9\n", "", 2, "2 couplers, but 1 follow"),
        ("qbsolv", "1 2 9", "1 3 9", 5, "from 0 to 2"),
        ("lp", "End\n", "", 6, "cut short"),
        ("lp", "x - y", "x y", 3, "no sign"),
        ("lp", "1.5", "1,5", 3, "comma"),
        ("lp", "1.5", "nan", 3, "NaN"),
        ("lp", "End", "SOS\n s: S1:: x:1 y:2\nEnd", 7, "constraints"),
        ("points", "2,2,0.5", "2,,0.5", 3, "missing"),
        ("points", "1,0,0.5,a", "NA,NA,NA,a", 2, "not a number"),
        ("points", "2,2,0.5", "2,NA,0.5", 3, "not a number"),
        ("points", "2,2,0.5", "2,#N/A,0.5", 3, "not a number"),
        ("points", "2,2,0.5", "2,2,0,5", 3, "5 cells"),
        ("points", "13,b\n", "13,b\nTotal,20,23\n", 6, "summary"),
        ("points", "3,9,9", "id,x,y,kind\n3,9,9", 4, "headings appear again"),
        ("matrix", "4,0,8", "4,0,NaN", 3, "NaN"),
    ],
)
def test_the_line_and_the_cause_are_given(read, name, old, new, line, cause):
    sample = SAMPLES[name]
    assert old in sample.text
    with pytest.raises(InputError, match=rf"file\.txt, line {line}: .*{cause}"):
        read(sample.text.replace(old, new), **sample.options)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("from,to\n", "No rows follow"),
        ('""', "blank rows"),
        ("4 99\n0 1 2 3\n1 0 2 3\n1 2 0 3\n1 2 3 0\n", "QAPLIB.*cut short"),
        ("4 9\n5 1\n5 1\n5 1\n5 1\n3\n1 2 3 4\n", "`format='orlib-cap'`"),
        ("# nothing\n", "only comments"),
        (b"\1\0\0\0\2\3\4\0\0", "not a text file"),
        (b"PK\3\4....", "save the sheet as CSV"),
        pytest.param(gzip.compress(b"0 1\n" * 99)[:-9], "cut short", id="gzip"),
        pytest.param(lzma.compress(b"0 1\n" * 99)[:-9], "cut short", id="xz"),
        ("%%MatrixMarket matrix coordinate real\n3 3 1\n1 2 5\n", "Matrix Market"),
        ("e 1 2\ne 2 3\ne 3 4\n", "p edge"),
        ("a -> 1\nb -> 2\n", "only a separator"),
        ('{"problem": "qubo", "matrix": [[1]], "matrix": [[2]]}', "twice"),
    ],
)
def test_what_is_no_problem_file(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_missing_file_and_a_folder(tmp_path):
    for path in (tmp_path / "absent.json", tmp_path):
        with pytest.raises(InputError, match=f"{path.name}: Cannot read"):
            load(path)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("qaplib", {"complement": True}),
        ("rudy", {"instance": 0}),
        ("rudy", {"complement": True}),
        ("json", {"header": False}),
        ("json", {"k": 3}),
        ("json", {"problem": "qap"}),
        ("tsplib", {"problem": "mis"}),
        ("dimacs", {"sense": "min"}),
        ("dimacs", {"align_cluster_means": True}),
        ("orlib-bqp", {"instance": 3}),
        ("json", {"format": "yaml"}),
        ("json", {"charset": "klingon"}),
    ],
)
def test_an_option_is_honoured_or_refused(read, name, options):
    with pytest.raises(InputError):
        read(SAMPLES[name].text, **options)


def npy_header(shape):
    saved = io.BytesIO()
    np.lib.format.write_array_header_1_0(saved, {"descr": "<f8", "fortran_order": False, "shape": shape})
    return saved.getvalue()


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("1000000000 1\n1 2 1\n", {}),
        ("3 1000000000\n1 2 1\n", {}),
        ("p edge 1000000000 1\ne 1 2\n", {}),
        ("p edge 100000 1\ne 1 2\n", {"complement": True}),
        ("p qubo 0 1000000000 0 0\n", {}),
        ("1000000000\n1 2 3 4\n5 6 7 8\n", {}),
        ("1000000000 1000000000\n1 2\n", {"format": "holmberg"}),
        ("0 1000000000\n0 1\n", {"numbering": "0"}),
        (SAMPLES["tsplib"].text.replace(": 4", ": 1000000000"), {}),
        ('{"problem": "mis", "n": 1000000000, "edges": []}', {}),
        ('{"problem": "mis", "edges": [[0, 1000000000]]}', {}),
        ('{"problem": "custom", "n": 2, "k": 1000000000}', {}),
        ('{"problem": "kmeans", "k": 4000, "points": [[1], [2]]}', {}),
        pytest.param('{"problem": ' + "[" * 10_000, {}, id="deep JSON"),
        pytest.param("<graphml>" * 10_000, {}, id="deep XML"),
        pytest.param(npy_header((10**6, 10**6)), {"problem": "qubo"}, id="npy"),
    ],
)
def test_a_claim_past_a_limit_is_refused_before_it_takes_memory(read, content, options):
    def attempt():
        with pytest.raises(InputError, match="past the limit"):
            read(content, **options)

    attempt()  # Its imports are not the file's doing.
    tracemalloc.start()
    attempt()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16 * 2**20


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lzma.compress])
def test_the_size_limit_applies_after_decompression(read, monkeypatch, pack):
    monkeypatch.setattr(decoding, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="past the limit"):
        read(pack(b"0 1\n" * 251))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("x,y\n1,5.5\n2,6\n7,1\n", {"k": 2, "columns": "x,z"}, "`columns` names 'z', which is not there"),
        ("source,target,km\na,b,2\nb,c,3\n", {"problem": "maxcut", "weight": 3}, "No column is headed 3"),
    ],
)
def test_a_column_that_is_not_there_is_named(tmp_path, text, options, message):
    (tmp_path / "data.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        load(tmp_path / "data.csv", **options)
