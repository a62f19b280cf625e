"""Formats that are known and not read. Each is named, with a way to one that is."""

import re

from qwoa_compile.errors import InputError

_AS_TABLE = "Save it as CSV: `pandas.{}(FILE).to_csv('table.csv', index=False)`"
_AS_GRAPH = "Convert it: `json.dump(networkx.node_link_data({}), open('graph.json', 'w'))`"
_AS_MODEL = "Have a solver or its own tool write it as an LP or MPS file"
_AS_ARRAY = "Save the one array that is the problem with numpy.save"

_BINARY = {
    rb"PK\x03\x04.{26}mimetype.{0,40}opendocument": "an OpenDocument file. Save the sheet as xlsx or CSV",
    rb"PK\x03\x04.{26}(?:indices|row|offsets|format)\.npy": "a SciPy sparse .npz file. Convert it: "
    "`scipy.io.mmwrite('matrix.mtx', scipy.sparse.load_npz(FILE))`",
    rb"PK\x03\x04.{26}[\w -]+\.npy": f"a NumPy .npz archive. {_AS_ARRAY}",
    rb"PK\x03\x04": "a zip archive. Unpack it, or if it is a workbook, save the sheet as CSV or xlsx",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Office document, such as .xls. Save the sheet as xlsx or CSV",
    rb"version https://git-lfs": "a Git LFS pointer. Fetch the real file with `git lfs pull`",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file. Convert the matrix NAME in it: "
    "`scipy.io.mmwrite('matrix.mtx', scipy.io.loadmat(FILE)[NAME])`",
    rb"\x89HDF": f"an HDF5 file. {_AS_ARRAY}",
    rb"PAR1[\0-\x1f]": f"a Parquet file. {_AS_TABLE.format('read_parquet')}",
    rb"ARROW1\0": f"a Feather file. {_AS_TABLE.format('read_feather')}",
    rb"\x80[\x02-\x05]": "a Python pickle, which can run code and is never opened. Load it yourself, and pass the "
    "object to a function such as `maxcut()`",
    rb"SQLite format 3": "an SQLite database. Save the table as CSV",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard. Unpack it",
    rb"%PDF-\d": "a PDF document. Save its table as CSV",
}
_ADJACENCY_LIST = r"\A#.*\n# GMT .*\n#.*\n"
_TEXT = {
    r"<gexf[\s>]": f"GEXF. {_AS_GRAPH.format('networkx.read_gexf(FILE)')}",
    r"^\*vertices[ \t]+\d": f"a Pajek network. {_AS_GRAPH.format('networkx.read_pajek(FILE)')}",
    r"^LEDA\.GRAPH": f"a LEDA graph. {_AS_GRAPH.format('networkx.read_leda(FILE)')}",
    r"\A>>graph6<<": f"graph6. {_AS_GRAPH.format('networkx.read_graph6(FILE)')}",
    r"\A>>sparse6<<": f"sparse6. {_AS_GRAPH.format('networkx.read_sparse6(FILE)')}",
    rf"{_ADJACENCY_LIST}[^{{]*\{{": "a multiline adjacency list. "
    + _AS_GRAPH.format("networkx.read_multiline_adjlist(FILE)"),
    _ADJACENCY_LIST: f"an adjacency list. {_AS_GRAPH.format('networkx.read_adjlist(FILE)')}",
    r'\A\s*\{.*"adjacency"\s*:\s*\[\s*\[\s*[{\]]': "networkx's adjacency JSON. "
    + _AS_GRAPH.format("networkx.adjacency_graph(json.load(open(FILE)))"),
    r'"elements"\s*:\s*\{\s*"(?:nodes|edges)"': "Cytoscape JSON. "
    + _AS_GRAPH.format("networkx.cytoscape_graph(json.load(open(FILE)))"),
    r"^@relation[ \t]+\S": "Weka's ARFF. Save it as CSV: "
    "`pandas.DataFrame(scipy.io.arff.loadarff(FILE)[0]).to_csv('table.csv', index=False)`",
    r"\A\* #variable=": f"OPB. {_AS_MODEL}",
    r"\AQPLIB_\d+\s": f"QPLIB's own format. {_AS_MODEL}",
    r"\Ag\d+(?: -?\d+)+[ \t]+# problem": f"an AMPL .nl file. {_AS_MODEL}",
    r"^[ \t]*var[ \t]+\w[^;]{0,200};": f"the source of a model, as in AMPL, MathProg or ZIMPL. {_AS_MODEL}",
    r"^CUST NO\..*READY TIME": "Solomon's routing with time windows, which are not supported. Without them, write it "
    "as cvrp JSON",
    r'"type"\s*:\s*"FeatureCollection"': "GeoJSON. Save its points as a table, under the headings name, lat and lon",
    r'^[ \t]*(?:strict\s+)?(?:di)?graph\s*(?:\w+|"[^"\n]*")?\s*\{': "Graphviz DOT. Save the graph as GML or GraphML",
}
_BY_SUFFIX = {
    ".g6": r"\A>>graph6<<",
    ".s6": r"\A>>sparse6<<",
    ".adjlist": _ADJACENCY_LIST,
}
_ONLY_BY_SUFFIX = {
    ".metis": "a METIS graph. Save it as a list of edges, a row `u v weight` each",
    **dict.fromkeys((".yaml", ".yml"), "YAML. Save it as JSON"),
}


def refuse_binary(data: bytes) -> None:
    for signature, what in _BINARY.items():
        if re.match(signature, data[:200], re.DOTALL):
            raise InputError(f"This is {what}.")


def refuse_text(start: str) -> None:
    """`start` is the beginning of a file."""
    for signature, what in _TEXT.items():
        if re.search(signature, start, re.IGNORECASE | re.MULTILINE):
            raise InputError(f"This is {what}.")


def refuse_suffix(suffix: str) -> None:
    if what := _TEXT.get(_BY_SUFFIX.get(suffix, "")) or _ONLY_BY_SUFFIX.get(suffix):
        raise InputError(f"By its name this is {what}. If it is not, give its `format`.")
