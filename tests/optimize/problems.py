"""The optimisers' problem for a network of tests/brute.py, without reading a file."""

from cpmopt.optimize.problem.network import Arc, Problem


def problem_of(network, cost_curves):
    """The network in whole days. Its links all lead to later rows, and have no percentages."""
    arcs = [
        Arc(2 * before + (kind[0] == "F"), 2 * after + (kind[1] == "F"), lag)
        for before, after, kind, lag in network.links
    ]
    rows = list(enumerate(network.rows))
    return Problem(
        unit=480,
        whole=True,
        cost_curves=cost_curves,
        arcs=arcs,
        order=range(len(rows)),
        earliest={2 * at: row["start_after"] for at, row in rows if "start_after" in row},
        latest={2 * at + 1: row["finish_by"] for at, row in rows if "finish_by" in row},
    )
