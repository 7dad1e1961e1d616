"""The two passes in networkx: FILE."""

import sys

import networkx
from table import read

rows, links = read(sys.argv[1])
days = [int(row["duration"]) for row in rows]
graph = networkx.DiGraph()
graph.add_nodes_from(range(len(rows)))
for before, after, kind, lag in links:
    gap = lag + days[before] * (kind[0] == "F") - days[after] * (kind[1] == "F")
    graph.add_edge(before, after, gap=gap)

order = list(networkx.topological_sort(graph))
early, late = {}, {}
for node in order:
    early[node] = max(
        [0] + [early[other] + edge["gap"] for other, edge in graph.pred[node].items()]
    )
finish = max(early[node] + days[node] for node in order)
for node in reversed(order):
    limits = [late[other] - edge["gap"] for other, edge in graph.succ[node].items()]
    late[node] = min([finish - days[node], *limits])
for node, row in enumerate(rows):
    print(f"{row['id']},{early[node]},{late[node]}")
