"""The slip by kind of change, found by applying one kind after another to the old revision."""

from collections.abc import Iterator, Sequence
from copy import copy

from cpmopt.analysis.diff.edits import Edit, when_shown
from cpmopt.analysis.diff.logic_edits import Logic
from cpmopt.analysis.diff.matching import Revisions
from cpmopt.analysis.diff.progress_drivers import lateness
from cpmopt.analysis.diff.trial import Assemble, Trial, pairs_on_loops
from cpmopt.cpm.clock import clock, snap
from cpmopt.model.calendar import Calendar
from cpmopt.model.statement import Statement
from cpmopt.model.time import Days, Instant, Minutes
from cpmopt.results.diff import Alteration, Effect
from cpmopt.support.numbers import tidy
from cpmopt.support.wording import counted, listed

# Each change that is tried alone takes a pass, so fewer are tried in a large project.
TRIAL_ROWS = 30_000  # activities times trials, for one kind
LEAST_TRIALS, MOST_TRIALS = 4, 60


class Attribution:
    """Takes the steps in turn. Its minutes are those of the new revision's calendar."""

    def __init__(self, revisions: Revisions, logic: Logic, assemble: Assemble) -> None:
        self._revisions = revisions
        self._logic = logic
        self._assemble = assemble
        self._calendar = revisions.new.frame.calendar
        self._counting = self._calendar
        rows = len(revisions.new.activities)
        self._trials = min(MOST_TRIALS, max(LEAST_TRIALS, TRIAL_ROWS // rows))

        self._first = self._last = Trial(revisions.old, revisions.old.frame)
        self.minutes: dict[str, Minutes] = {}
        self.drivers: list[Effect] = []
        self.notices: list[str] = []

    def days(self, minutes: Minutes) -> Days:
        return tidy(minutes / self._calendar.day_minutes)

    def count_on(self, calendar: Calendar) -> None:
        """Count the next steps in the working days of a calendar."""
        self._counting = calendar

    def _position(self, instant: Instant) -> float:
        own = self._counting
        return clock(own).position(instant) * self._calendar.day_minutes / own.day_minutes

    def between(self, first: Instant, last: Instant) -> Minutes:
        return self._position(last) - self._position(first)

    def take(self, kind: str, edits: Sequence[Edit], outcome: Statement | None = None) -> None:
        """Apply the edits of one kind. `outcome` is the statement after them, where it is known."""
        before = self._last
        after = self._after(edits, outcome) if edits else before
        self._last = after
        if after is before:
            self.minutes[kind] = 0
            return

        # From the first finish, so that a step onto another calendar takes up the difference.
        so_far = self.between(self._first.finish, after.finish)
        minutes = self.minutes[kind] = snap(so_far - sum(self.minutes.values()))

        listed_edits = [edit for edit in edits if edit.changes]
        if kind == "progress":
            found = list(self._progress_effects(before, after))
        elif len(listed_edits) == 1:
            found = [(listed_edits[0].changes[0], minutes)]
        else:
            found = list(self._effects(listed_edits, before, after))
        self.name(kind, found, minutes, len(listed_edits))

    def name(
        self, kind: str, found: Sequence[tuple[Alteration, Minutes]], whole: Minutes, count: int
    ) -> None:
        """Keep the changes that moved the finish, and one entry for the days that they leave."""
        named = [(change, minutes) for change, minutes in found if minutes]
        named.sort(key=lambda pair: -abs(pair[1]))
        if rest := snap(whole - sum(minutes for _, minutes in named)):
            others = max(0, count - len(named))
            text = counted(others, "further change") if others else "no single change"
            named.append((Alteration(None, text, "rest", None, None, kind), rest))
        self.drivers += (Effect(**vars(each), days=self.days(minutes)) for each, minutes in named)

    def _after(self, edits: Sequence[Edit], outcome: Statement | None) -> Trial:
        statement = outcome or self._last.statement.copy()
        for edit in () if outcome else edits:
            edit.apply(statement)
        return Trial.of(statement, self._assemble) or self._without_loops(statement)

    def _without_loops(self, statement: Statement) -> Trial:
        """Added work may run against a link that the new revision drops, which then goes now."""
        stale = [pair for pair in self._logic.stale_links() if pair in statement.links]
        on_loops = pairs_on_loops(statement, self._assemble)
        for pairs in [pair for pair in stale if pair in on_loops], stale:
            for pair in pairs:
                statement.links.pop(pair, None)
            if trial := Trial.of(statement, self._assemble):
                ids = [" to ".join(self._revisions.label(key)[0] for key in pair) for pair in pairs]
                self.notices.append(
                    f"The new scope would form a loop with the old links {listed(ids)}, so their "
                    "removal counts with it."
                )
                return trial

        self.notices.append(
            "The new scope cannot stand on the old links, and counts with the links."
        )
        unscheduled = copy(self._last)
        unscheduled.statement = statement
        return unscheduled

    def _effects(
        self, edits: Sequence[Edit], before: Trial, after: Trial
    ) -> Iterator[tuple[Alteration, Minutes]]:
        """Apply the likeliest edits one at a time, each on top of those before it."""
        on_path = before.on_path | after.on_path

        def nearness(edit: Edit) -> float:
            """The share of its rows that are on the longest path, before or after."""
            return sum(key in on_path for key in edit.rows) / len(edit.rows) if edit.rows else 1

        ranked = sorted(edits, key=lambda edit: (-nearness(edit), -edit.size))
        current = before
        for edit in ranked[: self._trials]:
            if nearness(edit) < 1 and not self.between(current.finish, after.finish):
                return
            statement = current.statement.copy()
            edit.apply(statement)
            if trial := Trial.of(statement, self._assemble):
                yield edit.changes[0], self.between(current.finish, trial.finish)
                current = trial

    def _progress_effects(self, old: Trial, half: Trial) -> Iterator[tuple[Alteration, Minutes]]:
        for end, minutes in lateness(old, half, self._position):
            index = end // 2
            activity = half.project.activities[index]
            if activity.progress is None:  # it is late only because it has not begun
                end = 2 * index
            if minutes * (half.ends[end] - old.ends[end]) <= 0:  # the other end shows it better
                end = 2 * index if end % 2 else 2 * index + 1
            name = "finish" if end % 2 else "start"
            was, now = (when_shown(each.project, each.ends[end]) for each in (old, half))
            label = self._revisions.label(half.keys[index])
            yield Alteration(*label, name, was, now, "progress"), minutes
