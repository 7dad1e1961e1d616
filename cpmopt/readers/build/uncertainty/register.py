"""A register's rows as risks."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from cpmopt.model.calendar import ELAPSED, unit_minutes
from cpmopt.model.project import LEVEL_OF_EFFORT, Activity, Project
from cpmopt.model.uncertainty import UNIFORM, Register, Risk, Triple
from cpmopt.readers.build.uncertainty.amounts import (
    Amount,
    Percentage,
    amounts,
    are_changes,
    factor,
    parse_distribution,
)
from cpmopt.readers.diagnostics import Diagnostics, Hints, RowFault
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.tables.naming import read_table, report_columns
from cpmopt.readers.tables.register import IMPACTS, REGISTER
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.cells import unguard
from cpmopt.readers.values.numbers import BadValueError, is_nothing, is_total, parse_number
from cpmopt.readers.values.spans import Span
from cpmopt.support.errors import InputError
from cpmopt.support.wording import nearest, quoted

_TRADE = "trade:"
_LEAST_SHARE = 0.5  # an unsigned percentage below it is far more likely meant as a rise
_LIKE_FACTORS = (0.5, 2)  # bare numbers within these, such as 0.9 and 1.2, may be meant as factors


class _Impact(NamedTuple):
    triple: Triple | None = None
    unit: str | None = None
    is_elapsed: bool = False


class _Targets:
    """Finds the activities that a cell names."""

    def __init__(self, project: Project) -> None:
        self._activities = project.activities[: project.work_count]
        self._by_id: dict[str, Sequence[int]] = {
            **{summary.id: summary.members for summary in project.summaries},
            **{activity.id: [index] for index, activity in enumerate(self._activities)},
        }
        self._by_name = defaultdict(list)
        for summary in project.summaries:
            self._by_name[summary.name.casefold()].append(summary.id)
        for activity in self._activities:
            self._by_name[activity.name.casefold()].append(activity.id)

    def parse(self, cell: str) -> tuple[list[int], list[int]]:
        """The activities that are named one by one, and those that are named as a group."""
        text = unguard(cell.strip())
        alone: list[int] = []
        grouped: list[int] = []
        for word in self._words(text):
            found = self._find(word)
            is_one = len(found) == 1 and self._is_called(self._activities[found[0]], word)
            (alone if is_one else grouped).extend(found)
        return alone, grouped

    def _words(self, text: str) -> Iterator[str]:
        """The names in a list. An id or a name may hold a comma or a space itself."""
        if self._is_known(text):
            yield text
            return
        for separator in r"[;\n]", ",":
            if len(parts := re.split(separator, text)) > 1:
                for part in filter(None, map(str.strip, parts)):
                    yield from self._words(part)
                return
        yield from text.split() if all(map(self._is_known, text.split())) else [text]

    def _is_known(self, word: str) -> bool:
        return word in self._by_id or word.casefold() in self._by_name

    @staticmethod
    def _is_called(activity: Activity, word: str) -> bool:
        return word == activity.id or word.casefold() == activity.name.casefold()

    def _find(self, word: str) -> Sequence[int]:
        if word in self._by_id:
            return self._by_id[word]
        if word.lower() in ("all", "*"):
            return range(len(self._activities))
        if word.lower().startswith(_TRADE):
            return self._of_trade(word[len(_TRADE) :].strip())

        ids = self._by_name.get(word.casefold(), [])
        if len(ids) > 1:
            raise BadValueError(f"has {quoted(word)}, which is the name of several. Give the id.")
        if not ids:
            hint = nearest(word, self._by_id) or " Give ids, summaries, trade:NAME or all."
            raise BadValueError(f"names {quoted(word)}, which is no activity.{hint}")
        return self._by_id[ids[0]]

    def _of_trade(self, trade: str) -> list[int]:
        trades = list(map(_trades, self._activities))
        wanted = trade.casefold()
        found = [row for row, own in enumerate(trades) if wanted in map(str.casefold, own)]
        if not found:
            hint = nearest(trade, set().union(*trades)) or " Check the column 'trade'."
            raise BadValueError(f"names no trade of the project: {quoted(trade)}.{hint}")
        return found


def _trades(activity: Activity) -> set[str]:
    estimate = activity.estimate
    names = {estimate.trade, *(name for name, _ in estimate.resources or ())}
    return set(filter(None, names))


def with_register(project: Project, grid: Grid | None) -> Project:
    """The project with the risks in a table in place of its own, or with none."""
    register = _read(grid, project) if grid else Register()
    return replace(project, uncertainty=replace(project.uncertainty, register=register))


def _read(grid: Grid, project: Project) -> Register:
    """The risks in a table, with any faults held back."""
    diagnostics = Diagnostics(Hints(**project.notation))
    try:
        table = read_table(grid, REGISTER, diagnostics)
    except InputError as error:
        return Register(problems=tuple(error.problems))
    report_columns(table, diagnostics)

    labels = zip(table.cells("name"), table.cells("probability"), strict=True)
    rows = [row for row, (name, chance) in enumerate(labels) if chance or not is_total(name)]
    if len(rows) < len(table):
        diagnostics.notice(f"{grid.label}: the totals row was skipped.")
    if not rows:
        diagnostics.notice(f"{grid.label} lists no risks.")

    risks = _Reader(Values(table.only(rows), diagnostics), project).risks()
    return Register(risks, diagnostics.all_problems(), tuple(diagnostics.notices))


class _Reader:
    """Reads the columns, and then checks each row as a whole."""

    def __init__(self, values: Values, project: Project) -> None:
        self.table = values.table
        self.diagnostics = values.diagnostics
        self.project = project

        self.names = [unguard(name.strip()) for name in values.texts("name")]
        chances = values.with_decimal("probability", self._probability)
        self.probabilities = values.parse("probability", chances)
        self.targets = values.parse("activities", _Targets(project).parse)
        columns = (amounts(values, name, project.unit) for name in IMPACTS)
        self.impacts = list(zip(*columns, strict=True))
        self.costs = values.numbers("cost", signed=True)
        self.distributions = values.parse("distribution", parse_distribution)

    def risks(self) -> tuple[Risk, ...]:
        # A faulty cell reads as blank, which would be reported too.
        faulty = {each.line for each in self.diagnostics.problems if isinstance(each, RowFault)}
        risks = []
        for row, line in enumerate(self.table.lines):
            if line in faulty or self.diagnostics.doubts:
                continue
            try:
                risks.append(self._risk(row))
            except BadValueError as error:
                self.diagnostics.problems.append(f"{self.table.place(row)}: {error}")
        return tuple(risks)

    def _probability(self, cell: str, decimal: str | None) -> float:
        has_sign = cell.rstrip().endswith("%")
        try:
            number = parse_number(cell.rstrip("% ") if has_sign else cell, decimal)
        except BadValueError:
            if any(map(str.isdigit, cell)):
                raise
            raise BadValueError("is no probability. Write one such as 30% or 0.3.") from None

        is_percent = has_sign or "%" in self.table.columns["probability"].header
        if is_percent and not has_sign and 0 < number < 1:
            raise BadValueError(f"may be {number:g}% or {100 * number:g}%. Write the % sign.")
        probability = number / 100 if is_percent else number
        if not 0 <= probability <= 1:
            raise BadValueError("is no probability. Write 0 to 1, or 0% to 100% with the sign.")
        return probability

    def _risk(self, row: int) -> Risk:
        name, probability = self.names[row], self.probabilities[row]
        if not name:
            raise BadValueError("the risk has no name. Give one.")
        if name in self.names[:row]:
            raise BadValueError(f"{quoted(name)} stands twice. Give each risk its own name.")
        if probability is None:
            raise BadValueError(f"{quoted(name)} has no probability. Give one, such as 30%.")

        impact = self._impact(row)
        if impact.triple is None and not self.costs[row]:
            self._note(row, "has neither an impact nor a cost, and so changes nothing")

        _, likely, _ = self.impacts[row]
        distribution = self.distributions[row] or (None if likely else UNIFORM)
        return Risk(
            name=name,
            probability=probability,
            activities=self._activities(row, impact) if impact.triple else (),
            impact=impact.triple,
            unit=impact.unit,
            cost=0 if self._has_passed(row) else self.costs[row] or 0,
            distribution=distribution if impact.triple else None,
            stated_activities=str(self.table.cells("activities")[row]),
        )

    def _has_passed(self, row: int) -> bool:
        """Whether all the work that a risk names is finished, so that it can cost no more."""
        alone, grouped = self.targets[row] or ([], [])
        named = [self.project.activities[index] for index in (*alone, *grouped)]
        has_passed = bool(named) and all(activity.finished for activity in named)
        if has_passed and self.costs[row]:
            self._note(row, "names only finished work, so its cost is left out")
        return has_passed

    def _note(self, row: int, text: str) -> None:
        self.diagnostics.caveat(f"{self.table.place(row)}: {quoted(self.names[row])} {text}.")

    def _impact(self, row: int) -> _Impact:
        cells = self.impacts[row]
        spans = [cell for cell in cells if isinstance(cell, Span)]
        if any(isinstance(cell, Percentage) for cell in cells):
            return _Impact(self._factors(row, spans))
        if not spans:
            return _Impact()

        if len({span.elapsed for span in spans}) > 1:
            raise BadValueError("the impacts mix working and elapsed time. Use one of them.")
        units = {term.unit for span in spans for term in span.terms}
        unit = units.pop() if len(units) == 1 else "day"
        calendar = ELAPSED if spans[0].elapsed else self.project.calendar
        size = unit_minutes(unit, calendar)
        lengths = [
            cell.minutes(calendar) / size if isinstance(cell, Span) else None for cell in cells
        ]

        triple = self._triple(row, lengths)
        self._note_bare_numbers(row, triple, unit)
        return _Impact(triple, unit, spans[0].elapsed)

    def _factors(self, row: int, spans: Sequence[Span]) -> Triple:
        cells = self.impacts[row]
        is_change = are_changes(cells)
        if spans and not (is_change and all(span.terms[0].amount == 0 for span in spans)):
            raise BadValueError("the impacts mix percentages and lengths of time. Use one of them.")

        def as_factor(cell: Amount | None) -> float | None:
            if isinstance(cell, Percentage):
                return factor(cell, is_change=is_change)
            return cell and 1  # a plain 0 among changes

        triple = self._triple(row, list(map(as_factor, cells)))
        if triple.low < 0:
            raise BadValueError("a duration cannot fall by more than 100%. Correct the low impact.")
        share = f"{100 * triple.likely:g}%"
        if triple.likely < _LEAST_SHARE and not is_change:
            raise BadValueError(
                f"an impact of {share} would cut durations to that share. Write "
                f"{1 + triple.likely:.0%} for {share} longer, or {triple.likely - 1:.0%} for a cut."
            )
        if triple.likely < 1 and not is_change:
            self._note(
                row, f"cuts durations to {share}. For {share} longer, write {1 + triple.likely:.0%}"
            )
        return triple

    def _triple(self, row: int, values: Sequence[float | None]) -> Triple:
        low, likely, high = values
        if likely is None:
            if low is None or high is None:
                raise BadValueError("the impact has only one bound. Give the likely one too.")
            likely = (low + high) / 2

        triple = Triple(likely if low is None else low, likely, likely if high is None else high)
        if list(triple) != sorted(triple):
            shown = ", ".join(quoted(self.table.cells(name)[row]) for name in IMPACTS)
            raise BadValueError(f"the impacts {shown} are out of order. Give low, likely and high.")
        return triple

    def _note_bare_numbers(self, row: int, triple: Triple, unit: str) -> None:
        columns = (self.table.columns[name] for name in IMPACTS if name in self.table)
        filled = (each for each in columns if not is_nothing(each.cells[row]))
        if not all(each.cells[row][-1].isdigit() and not each.unit for each in filled):
            return
        least, most = _LIKE_FACTORS
        if least <= triple.low and triple.high <= most and any(each % 1 for each in triple):
            self._note(row, f"adds {unit}s. To multiply durations, write 120% and not 1.2")
        elif unit != "day":
            self._note(row, f"adds {unit}s, as the project's durations are in those")

    def _activities(self, row: int, impact: _Impact) -> tuple[int, ...]:
        """The unfinished work that the risk strikes. A milestone must be named itself."""
        if self.targets[row] is None:
            raise BadValueError("the risk has an impact but no activities. Give their ids, or all.")
        alone, grouped = self.targets[row] or ([], [])
        to_do, planned = self.project.to_do, self.project.activities
        struck = {index for index in grouped if to_do[index].duration != 0}
        for index in alone:
            is_open = not planned[index].finished and planned[index].kind != LEVEL_OF_EFFORT
            if is_open and (impact.unit or to_do[index].duration != 0):
                struck.add(index)
            else:
                self._note(row, f"cannot lengthen {planned[index].id}, which has no work left")
        if not struck and not alone:
            self._note(row, "strikes no work that remains")

        if impact.is_elapsed and any(planned[each].calendar is not ELAPSED for each in struck):
            raise BadValueError(
                "the impact is elapsed time, and the work is not. Give working time."
            )
        return tuple(sorted(struck))
