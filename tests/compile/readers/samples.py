"""A small file of each format, with one solution and its value worked out from the format's definition."""

import re
from ast import literal_eval
from dataclasses import dataclass, field

import numpy as np

from qwoa_compile.ir.objective import evaluate


@dataclass
class Sample:
    text: str
    kind: str
    solution: list
    value: float
    options: dict = field(default_factory=dict)


def values(problem):
    """The objective of every solution, in order."""
    return evaluate(problem.objective.plain_terms(), problem.space.solutions(np.arange(problem.space.size))).tolist()


GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="weight" attr.type="double"><default>2.5</default></key>
<graph edgedefault="undirected">
<node id="Zoë"/><node id="Ana"/><node id="Bo"/><node id="alone"/>
<edge source="Zoë" target="Ana"><data key="w">0.5</data></edge>
<edge source="Ana" target="Bo"/>
</graph>
</graphml>
"""
TSPLIB = """NAME: box
TYPE: TSP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3.4 0
3 3.4 4.5
4 0 4.5
EOF
"""
LP = "\\ two bits\nMaximize\n obj: 1.5 x - y + [ 8 x * y ] / 2 + 3\nSubject To\nBinary\n x y\nEnd\n"
MPS = """NAME two
ROWS
 N cost
 L room
COLUMNS
 M 'MARKER' 'INTORG'
 x cost 1.5 room 2
 y cost -2 room 1
 M 'MARKER' 'INTEND'
RHS
 rhs room 4 cost -7
BOUNDS
 UP b x 1
 UP b y 3
QUADOBJ
 x y 3
ENDATA
"""
CVRPLIB = TSPLIB.replace("TSP", "CVRP\nCAPACITY: 5").replace(
    "EOF", "DEMAND_SECTION\n1 0\n2 2\n3 3\n4 4\nDEPOT_SECTION\n1\n-1\nEOF"
)

SAMPLES = {
    "json": Sample(
        '{"problem": "maxcut", "n": 4,\n"edges": [[0, 1, 0.5],\n[1, 2, 2]]}\n', "maxcut", [0, 1, 0, 0], 0.5 + 2
    ),
    "rudy": Sample("5 4\n1 2 0.5\n2 3 -2\n3 4 0\n1 3 4\n", "maxcut", [0, 1, 0, 1, 0], 0.5 - 2),
    "dimacs": Sample("c a path\np edge 4 2\nn 1 2.5\nn 3 4\ne 1 2\ne 2 3\n", "mis", [1, 0, 1, 1], 2.5 + 4 + 1),
    "edges": Sample("0 1 0.5\n1 2 2\n2 3 4\n0 3 8\n", "maxcut", [0, 1, 1, 0], 0.5 + 4),
    "named edges": Sample("source,target,weight\nZoë,Ana,0.5\nAna,Bo Li,2\nZoë,Bo Li,4\n", "maxcut", [1, 0, 0], 4.5),
    "graphml": Sample(GRAPHML, "maxcut", [0, 1, 0, 0], 0.5 + 2.5),
    "qaplib": Sample("3\n\n2 1 0\n0 0 3\n0 0 0\n\n0 1 2\n3 4.5 5\n6 7 8\n", "qap", [1, 2, 0], 2 * 4.5 + 5 + 3 * 6),
    "tsplib": Sample(TSPLIB, "tsp", [0, 1, 2, 3], 3 + 5 + 3 + 5),
    "orlib-cap": Sample(
        "2 3\n9 100\n9 200.\n1\n1 2\n2\n4 8.5\n3\n16 32\n",
        "cflp",
        [0, 1, 0],
        300 + 1 + 8.5 + 16,
        {"format": "orlib-cap"},
    ),
    "holmberg": Sample(
        "2 3\n9 100\n9 200.\n1 2 3\n1 4 16\n2 8.5 32\n", "cflp", [0, 1, 0], 300 + 1 + 8.5 + 16, {"format": "holmberg"}
    ),
    "orlib-bqp": Sample("2\n2 1\n1 1 9\n3 2\n1 2 1.5\n2 2 -7\n", "qubo", [1, 1, 0], 2 * 1.5 - 7, {"instance": 2}),
    "biqmac": Sample("3 3\n1 2 1.5\n2 2 -7\n2 3 9\n", "qubo", [1, 1, 0], 2 * 1.5 - 7),
    "qbsolv": Sample("c three bits\np qubo 0 3 1 2\n1 1 -7\n0 1 1.5\n1 2 9\n", "qubo", [1, 1, 0], 1.5 - 7),
    "lp": Sample(LP, "qubo", [1, 1], 1.5 - 1 + 4 + 3),
    "lp with rows": Sample(LP.replace("To\n", "To\n c: x + y <= 1\n"), "model", [1, 0], 1.5 + 3),
    "mps": Sample(MPS, "model", [1, 2], 1.5 - 2 * 2 + 3 * 2 + 7),
    "cnf": Sample("c two clauses\np wcnf 3 3 9\n2 1 -2 0\n4 3 0\n9 -1 -3 0\n", "maxsat", [1, 1, 0], 2),
    "knapsack": Sample("3 7\n9 4\n5 3\n4 2\n", "knapsack", [1, 0, 1], 9 + 4, {"problem": "knapsack"}),
    "cvrplib": Sample(CVRPLIB, "cvrp", [0, 1, 2, 0, 0, 1], 3 + 5 + 6 + 2 * 5),
    "points": Sample("id,x,y,kind\n1,0,0.5,a\n2,2,0.5,a\n3,9,9,b\n4,9,13,b\n", "kmeans", [0, 0, 1, 1], 2 + 8, {"k": 2}),
    "matrix": Sample(",a,b,c\na,0,1.5,2\nb,4,0,8\nc,16,32,0\n", "tsp", [0, 1, 2], 1.5 + 8 + 16, {"problem": "tsp"}),
}


def best(problem):
    """The best objective of a valid solution, by brute force."""
    solutions = problem.space.solutions(np.arange(problem.space.size))
    found = np.array(values(problem))[problem.objective.valid(solutions)]
    return found.max() if problem.objective.sense == "max" else found.min()


def advice_in(error):
    """Each keyword and value that a refusal suggests, as in `header=True`."""
    return [{name: literal_eval(value)} for name, value in re.findall(r"`(\w+)=([^`]+)`", str(error))]
