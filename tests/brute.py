"""Small random networks, and their best plans by trying every one. Shares no code with cpmopt."""

import csv
import io
from itertools import product
from math import inf

from hypothesis import strategies as st


class Network:
    """`rows` are a file's cells, and `links` are (before, after, type, lag in days or as 'n%')."""

    def __init__(self, rows, links):
        self.rows, self.links = rows, links

    def __repr__(self):
        return self.csv()

    def csv(self):
        file = io.StringIO()
        headers = dict.fromkeys(["id", "predecessors", *(key for row in self.rows for key in row)])
        writer = csv.DictWriter(file, headers)
        writer.writeheader()
        for at, row in enumerate(self.rows):
            links = (
                f"T{b}{kind}{'+' * (str(lag)[0] != '-')}{lag}"
                for b, a, kind, lag in self.links
                if a == at
            )
            writer.writerow({"id": f"T{at}", "predecessors": ";".join(links), **row})
        return file.getvalue()

    def starts(self, durations):
        """The earliest starts, or None if they miss a finish_by."""
        starts = []
        for at, (row, days) in enumerate(zip(self.rows, durations, strict=True)):
            start = row.get("start_after", 0)
            for before, _, kind, lag in (link for link in self.links if link[1] == at):
                wait = durations[before] * int(lag[:-1]) / 100 if isinstance(lag, str) else lag
                end = starts[before] + durations[before] * (kind[0] == "F")
                start = max(start, end + wait - days * (kind[1] == "F"))
            if start + days > row.get("finish_by", inf):
                return None
            starts.append(start)
        return starts

    def plans(self, ways):
        """(finish, cost, durations) of each plan. `ways(row)` maps durations to their costs."""
        for choice in product(*(ways(row).items() for row in self.rows)):
            durations = [days for days, _ in choice]
            if (starts := self.starts(durations)) is not None:
                finish = max(map(sum, zip(starts, durations, strict=True)))
                yield finish, sum(cost for _, cost in choice), durations


def least(plans, deadline=inf):
    return min((cost for finish, cost, _ in plans if finish <= deadline), default=None)


@st.composite
def networks(draw, row, most=5, percentages=False):
    rows = draw(st.lists(row, min_size=2, max_size=most))
    index = st.integers(0, len(rows) - 1)
    lag = st.integers(-2, 3) | st.sampled_from(["50%", "-25%"] if percentages else [0])
    link = st.tuples(index, index, st.sampled_from(["FS", "FS", "SS", "FF", "SF"]), lag)
    links = draw(st.lists(link, min_size=len(rows), max_size=3 * len(rows)))
    for name, days in (("start_after", st.integers(1, 5)), ("finish_by", st.integers(3, 14))):
        if draw(st.integers(0, 3)) == 0:
            rows[draw(index)][name] = draw(days)
    return Network(rows, [(min(a, b), max(a, b), *rest) for a, b, *rest in links if a != b])
