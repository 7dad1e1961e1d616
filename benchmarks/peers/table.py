"""The plain reading of a benchmark file that the peers share."""

import csv


def read(path):
    """The rows, and the links as (before, after, type, lag) with row numbers."""
    with open(path) as file:
        rows = list(csv.DictReader(file))
    number = {row["id"]: at for at, row in enumerate(rows)}
    links = []
    for at, row in enumerate(rows):
        for text in filter(None, row["predecessors"].split(";")):
            name, plus, lag = text.partition("+")
            if plus:
                links.append((number[name[:-2]], at, name[-2:], int(lag)))
            else:
                links.append((number[name], at, "FS", 0))
    return rows, links
