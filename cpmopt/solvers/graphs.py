"""Shortest paths by SciPy, and maximum flow by OR-Tools, whose capacities have 64 bits."""

import numpy as np
from ortools.graph.python import max_flow
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from cpmopt.solvers.program import Array, Floats, Ints


class Paths:
    """A directed graph whose arcs stay while their lengths change. Parallel arcs are allowed."""

    def __init__(self, nodes: int, tails: Ints, heads: Ints) -> None:
        self._order = np.argsort(tails, kind="stable")
        starts = np.searchsorted(tails[self._order], np.arange(nodes + 1))
        sorted_heads = heads[self._order].astype(np.int32)
        layout = np.zeros(len(tails)), sorted_heads, starts.astype(np.int32)
        self._graph = csr_array(layout, shape=(nodes, nodes))

    def distances(self, lengths: Floats, origins: list[int], limit: float = np.inf) -> Floats:
        """Each node's distance from the nearest origin, which is infinite beyond the limit.

        An arc of infinite length is no arc.
        """
        self._graph.data = lengths[self._order]
        found: Floats = dijkstra(self._graph, indices=origins, limit=limit, min_only=True)
        return found


def maximum_flow(tails: Ints, heads: Ints, capacities: Array, source: int, sink: int) -> Array:
    """The flow on each arc."""
    solver = max_flow.SimpleMaxFlow()
    arcs = solver.add_arcs_with_capacity(tails.astype(np.int32), heads.astype(np.int32), capacities)
    if solver.solve(source, sink) != solver.OPTIMAL:
        raise ArithmeticError("the maximum flow overflowed")
    return np.asarray(solver.flows(arcs))
