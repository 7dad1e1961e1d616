"""Minimum cuts, by OR-Tools' maximum flow.

That solver cannot be interrupted. So a large graph goes to a process of its own, which can be
stopped; this file is that process's script too, and so imports nothing of cpmopt when it runs.
"""

from __future__ import annotations

import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from ortools.graph.python import max_flow

if TYPE_CHECKING:
    from cpmopt.solvers.program import Array, Ints
    from cpmopt.support.time_budget import TimeBudget

SOURCE, SINK = 0, 1
MOST_UNINTERRUPTED = 1_000_000  # arcs, which take a second or two
POLL_SECONDS = 0.05


class Arcs(NamedTuple):
    tails: Ints
    heads: Ints
    capacities: Ints


def source_side(arcs: Arcs, time_budget: TimeBudget, *, largest: bool) -> Array | None:
    """For each node, whether it is with the source in the smallest or the largest minimum cut.

    None if the time ran out.
    """
    narrow = Arcs(arcs.tails.astype(np.int32), arcs.heads.astype(np.int32), arcs.capacities)
    if len(arcs.tails) <= MOST_UNINTERRUPTED:
        return _solve(narrow, largest)
    return _solve_apart(narrow, largest, time_budget)


def _solve(arcs: Arcs, largest: bool) -> Array:
    solver = max_flow.SimpleMaxFlow()
    solver.add_arcs_with_capacity(*arcs)
    if solver.solve(SOURCE, SINK) != solver.OPTIMAL:
        raise ArithmeticError("the maximum flow overflowed")

    is_with_source = np.full(solver.num_nodes(), largest)
    settled = solver.get_sink_side_min_cut() if largest else solver.get_source_side_min_cut()
    is_with_source[settled] = not largest
    return is_with_source


def _solve_apart(arcs: Arcs, largest: bool, time_budget: TimeBudget) -> Array | None:
    request = io.BytesIO()
    np.savez(request, *arcs, largest)
    command = [sys.executable, "-P", __file__]  # -P keeps this folder's names out of its imports
    pipe = subprocess.PIPE

    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as process,
        ThreadPoolExecutor(1) as pool,
    ):
        exchange = pool.submit(process.communicate, request.getbuffer())  # type: ignore[arg-type]
        try:
            while time_budget.left and not exchange.done():
                wait([exchange], POLL_SECONDS)
        finally:
            process.kill()
        answer, complaint = exchange.result()

    if process.returncode == 0:
        return np.frombuffer(answer, bool)
    if not time_budget.left:
        return None
    raise ArithmeticError(f"the minimum cut failed: {complaint.decode(errors='replace')[-200:]}")


def _serve() -> None:
    with np.load(io.BytesIO(sys.stdin.buffer.read())) as request:
        *arrays, largest = request.values()
    sys.stdout.buffer.write(_solve(Arcs(*arrays), bool(largest)).tobytes())


if __name__ == "__main__":
    _serve()
