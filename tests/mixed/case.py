"""A project as the generator knows it, and the file and the options that say so to cpmopt."""

import csv
import io
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple

import cpmopt
from cpmopt.readers.files.access import remembering
from mixed.working_time import ELAPSED, MONDAY, clock

SUMMARY = "Phase"
EFFORT = "Watch"
DELAY = "cpmopt_levelling_delay"  # in elapsed days
SAVED_MARKS = ("independent_float", "on_longest_path")  # the headers that tell a saved plan
RESOURCE = "Crane"
TRADE = "Mason"
FILE = "case.csv"
PROJECT_FILE = "case.toml"


class Link(NamedTuple):
    before: str
    after: str
    type: str = "FS"
    lag: int = 0
    unit: str = "d"  # or "ed" or "%"

    def __str__(self):
        return f"{self.before} {self.type}" + (f"{self.lag:+}{self.unit}" if self.lag else "")


class DatedLimit(NamedTuple):
    units: int
    first: datetime
    last: datetime  # the day, all of which counts


@dataclass
class Case:
    """`rows` has the cells of each activity, by id and header. A bare date is its midnight."""

    seed: int
    rows: dict = field(default_factory=dict)
    links: list = field(default_factory=list)
    workweek: str = "Mon-Fri"
    holiday: datetime | None = None
    data_date: datetime | None = None
    settings: dict = field(default_factory=dict)  # the program's rules
    lag_calendar: str | None = None
    effort: tuple | None = None  # the activities from whose start to whose finish EFFORT lasts
    has_crews: bool = False  # and otherwise crash costs
    terms: dict = field(default_factory=dict)  # of the contract, as the optimisers take them
    days_sooner: int | None = None  # than the normal plan, for the deadline
    budget_share: float | None = None  # of the way from the cheapest plan's cost to the dearest's
    asks_fractional: bool = False
    limit: int | None = None  # on RESOURCE, or on the one that is `scarce`
    scarce: str | None = None  # the resource that binds the choice of durations
    dated_limit: DatedLimit | None = None
    peak_cost: float = 0
    saved_as: str = "plan.csv"
    saved_command: str = "schedule"

    def clock(self, name=None):
        """The calendar of an activity, or else of the project."""
        week = self.rows[name].get("calendar") if name else None
        return clock(week or self.workweek, self.holiday)

    def lag_clock(self, link):
        if link.unit == "ed" or self.lag_calendar == ELAPSED:
            return clock(ELAPSED)
        owners = {"successor": link.after, "project": None}
        return self.clock(owners.get(self.lag_calendar, link.before))

    def clocks(self):
        """Every calendar on which some time is counted."""
        found = {self.clock(), *map(self.clock, self.rows)}
        found.update(self.lag_clock(link) for link in self.plain_links() if link.lag)
        found.update(clock(ELAPSED) for row in self.rows.values() if DELAY in row)
        return found

    def program(self):
        return self.settings.get("rules", "cpmopt")

    def members(self):
        return [name for name, row in self.rows.items() if "parent" in row]

    def plain_links(self):
        """The links, with a summary's replaced by one for each of its members."""

        def work(name):
            return self.members() if name == SUMMARY else [name]

        return [
            link._replace(before=before, after=after)
            for link in self.links
            for before in work(link.before)
            for after in work(link.after)
        ]

    def edited(self, cells):
        """A copy with other cells, given by id and header. None clears a cell."""
        rows = {}
        for name, row in self.rows.items():
            merged = row | cells.get(name, {})
            rows[name] = {header: cell for header, cell in merged.items() if cell is not None}
        return replace(self, rows=rows)

    def csv(self):
        rows, all_links = self._table()
        used = (header for row in rows.values() for header in row)
        headers = dict.fromkeys(["id", "duration", "predecessors", *used])
        if DELAY in headers:  # which only a saved plan has
            headers |= dict.fromkeys(SAVED_MARKS)

        file = io.StringIO()
        writer = csv.DictWriter(file, headers, lineterminator="\n")
        writer.writeheader()
        for name, row in rows.items():
            links = ";".join(str(link) for link in all_links if link.after == name)
            cells = {header: text(cell) for header, cell in row.items()}
            writer.writerow({"id": name, "predecessors": links, **cells})
        return file.getvalue()

    def _table(self):
        """The rows and links of the file, with those that are no work."""
        rows = {SUMMARY: {}} | self.rows if self.members() else dict(self.rows)
        links = list(self.links)
        if self.effort:
            first, last = self.effort
            rows[EFFORT] = {"duration": 1, "activity_type": "level of effort"}
            links += [Link(first, EFFORT, "SS"), Link(last, EFFORT, "FF")]
        return rows, links

    def main_file(self):
        return PROJECT_FILE if self.settings else FILE

    def files(self):
        """The text of each file, by name. Rules need a project file."""
        files = {FILE: self.csv()}
        if self.settings:
            settings = {"activities": FILE} | self.settings
            files[PROJECT_FILE] = "".join(f'{name} = "{each}"\n' for name, each in settings.items())
        return files

    def options(self):
        """How the file is to be read."""
        options = {
            "start": MONDAY,
            "workweek": self.workweek,
            "holiday": self.holiday,
            "data_date": self.data_date,
            "lag_calendar": self.lag_calendar,
        }
        return {name: text(value) for name, value in options.items() if value}

    def scarcity(self):
        """The options that limit and price the scarce resource."""
        limits = [f"{self.scarce}={self.limit}"] if self.limit else []
        if dated := self.dated_limit:
            span = f"from {text(dated.first)} to {text(dated.last)}"
            limits.append(f"{self.scarce}={dated.units} {span}")
        price = self.peak_cost and f"{self.scarce}={text(self.peak_cost)}"
        options = {"limit": ";".join(limits), "peak_cost": price}
        return {name: value for name, value in options.items() if value}

    def read(self):
        with remembering({name: content.encode() for name, content in self.files().items()}):
            return cpmopt.read(self.main_file(), **self.options())

    def arguments(self, command, options):
        """The command line that asks a question of the file."""
        arguments = [command, self.main_file()]
        for name, value in (self.options() | options).items():
            flag = f"--{name.replace('_', '-')}"
            arguments += [flag] if value is True else [flag, text(value)]
        return arguments


def text(cell):
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    if isinstance(cell, float):
        return f"{cell:.2f}".removesuffix(".00")
    return str(cell)


def is_started(row):
    return "actual_start" in row


def is_finished(row):
    return "actual_finish" in row


def is_mandatory(row):
    return is_manual(row) or row.get("constraint", "").startswith("mandatory")


def is_manual(row):
    return row.get("constraint") == "manual"


def is_as_late_as_possible(row):
    return row.get("constraint") == "as late as possible"


def days_left(row):
    return 0 if is_finished(row) else row.get("remaining_duration", row["duration"])
