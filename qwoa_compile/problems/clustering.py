"""k-means clustering."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from qwoa_compile.ir.objective import Objective, Term
from qwoa_compile.ir.program import About, Problem
from qwoa_compile.ir.spaces import Integers
from qwoa_compile.ir.tables import Table
from qwoa_compile.ir.tallies import Lookup, Tally
from qwoa_compile.limits import MAX_TABLE_ENTRIES, check_limit
from qwoa_compile.problems.arrays import names_of, numbers


def kmeans(
    points: ArrayLike, k: int, *, align_cluster_means: bool = False, names: Sequence[str] | None = None
) -> Problem:
    """Minimise the squared distances from points (rows) to their clusters' centroids. Variable i is point i's cluster.

    With `align_cluster_means` the phase, but not the score, gives solutions of every cluster count the same mean.
    """
    from scipy.spatial.distance import pdist

    data = numbers(points, "points", (None, None))
    space = Integers(len(data), k)
    n, k = space.n, space.k
    check_limit(k * (n * (n - 1) // 2 + k * k), MAX_TABLE_ENTRIES, "table entries for these points and clusters")
    pairs, gaps = np.transpose(np.triu_indices(n, 1)), pdist(data, "sqeuclidean")
    terms = []
    for member in np.eye(k):
        size = Tally((Table.each(np.ones(n), member),))
        counts = range(size.bounds[0], n + 1)
        share = Lookup(size, tuple(1 / max(count, 1) for count in counts))
        terms.append(Term((Table(pairs, gaps, np.outer(member, member)),), (share,)))
        if align_cluster_means and n > 1:
            # Solutions with c clusters average exactly mean(gaps)·(n − c)/2, so each empty cluster adds a fixed amount.
            empty = Lookup(size, tuple(float(count == 0) for count in counts))
            terms.append(Term((Table.constant(-gaps.mean() / 2),), (empty,), phase_only=True))
    about = About("kmeans", names_of(names), points=tuple(map(tuple, data.tolist())))
    return Problem(space, Objective("min", tuple(terms)), about)
