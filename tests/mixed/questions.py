"""Every question that is asked of a case, and the failures of its answers."""

import shlex
from functools import cached_property
from math import ceil
from typing import NamedTuple

import cpmopt
from mixed import brute_force, claims, invariants
from mixed.case import RESOURCE, days_left, is_finished
from mixed.draws import draw_faults
from mixed.generator import generate, generate_limited
from mixed.revisions import revision_faults
from mixed.round_trip import round_trip_faults

TIME_LIMIT = 20  # seconds; far more than any case needs
LEAST_PRICE = 0.01
OBJECTIVES = {"crash": "cost", "crew": "crew", "supervise": "supervision"}


class Failure(NamedTuple):
    kind: str
    seed: int
    detail: str
    command: str
    files: str

    def __str__(self):
        return f"seed {self.seed}: {self.kind}: {self.detail}\n{self.command}\n{self.files}"


def failures_of(seed):
    return Examination(generate(seed)).failures()


def limited_failures_of(seed):
    return Examination(generate_limited(seed)).failures()


class Examination:
    def __init__(self, case):
        self.case = case
        self.found = {}  # the first failure of each kind
        self.answered = {}  # the options of each command that gave a plan

    def failures(self):
        self._hold("schedule", {}, self._schedule)
        if "schedule" not in self.answered:
            return list(self.found.values())

        if not self.case.scarce:
            self._hold("risk", {}, lambda *_: draw_faults(self.case.read(), self.case.seed))
            self._hold("diff", {}, lambda *_: revision_faults(self.case))
        if self.case.scarce and not self._has_users():
            return []

        scarcity = self.case.scarcity() if self.case.scarce else {}
        commands = ["crew", "supervise"] if self.case.has_crews else ["crash"]
        if self._has_a_choice():
            for command in commands:
                self._hold(command, self._terms(command) | scarcity, self._durations)
            command = commands[self.case.seed % len(commands)]
            self._hold("curve", {"objective": OBJECTIVES[command]} | scarcity, self._curve)
            if self.case.asks_fractional:
                self._hold(command, self._terms(command) | {"fractional": True}, self._fractional)

        if self.case.budget_share is not None and not self.case.has_crews and self.trials:
            terms = self.case.terms | scarcity | {"budget": self._budget()}
            self._hold("crash", terms, self._fastest)

        if self._has_users() and not scarcity:
            flatten = {"flatten": RESOURCE, "deadline": ceil(self.schedule.duration) + 1}
            self._hold("level", flatten, self._flatten)
            self._hold("level", {"limit": f"{RESOURCE}={self.case.limit}"}, self._limit)

        saved = self.case.saved_command.replace("optimiser", commands[-1])
        saved = saved if saved in self.answered else "schedule"
        self._hold(saved, self.answered[saved], self._round_trip, f" -o {self.case.saved_as}")
        return list(self.found.values())

    def _hold(self, command, options, check, saving=""):
        try:
            faults = list(check(command, options))
        except Exception as error:  # every case is valid input, so even an InputError is a fault
            faults = [(f"raises {type(error).__name__}", error)]

        line = f"cpmopt {shlex.join(self.case.arguments(command, options))}{saving}"
        files = "\n".join(self.case.files().values())
        variant = "".join(f" --{name}" for name in ("budget", "fractional") if name in options)
        variant += " under limits" if self.case.scarce else ""
        for fault, detail in faults:
            kind = f"{command}{variant}{saving}: {fault}"
            failure = Failure(kind, self.case.seed, str(detail), line, files)
            self.found.setdefault(kind, failure)

    def _has_users(self):
        rows = self.case.rows.values()
        return any(("resources" in row or "trade" in row) and days_left(row) for row in rows)

    def _has_a_choice(self):
        rows = self.case.rows.values()
        return not self.case.has_crews or any("work" in r and not is_finished(r) for r in rows)

    def _terms(self, command):
        terms = {} if command == "crew" else dict(self.case.terms)  # its overhead is not money
        if self.case.days_sooner is not None or "overhead" not in terms:
            terms["deadline"] = max(1, ceil(self.schedule.duration) - (self.case.days_sooner or 0))
        return terms

    def _budget(self):
        totals = [claims.total(self.case, "crash", self.case.terms, each) for each in self.trials]
        amount = min(totals) + self.case.budget_share * (max(totals) - min(totals))
        return round(max(amount, 0) + LEAST_PRICE, 2)

    @cached_property
    def project(self):
        return self.case.read()

    @cached_property
    def schedule(self):
        return cpmopt.schedule(self.project)

    @cached_property
    def trials(self):
        if self.case.scarce:
            return list(brute_force.every_choice_and_order(self.case))
        return list(brute_force.every_choice(self.case))

    @cached_property
    def orders(self):
        return list(brute_force.every_order(self.case))

    def _solve(self, command, options):
        result = getattr(cpmopt, command)(self.project, **options, time_limit=TIME_LIMIT)
        if result.objective is not None and "fractional" not in options:
            self.answered[command] = options
        return result

    def _schedule(self, command, options):
        if self.case.scarce:  # the same seed without limits has the same schedule
            self.answered[command] = options
            return
        yield from invariants.printed_faults(self.case, self.schedule)
        self.answered[command] = options
        yield from invariants.total_float_faults(self.case, self.schedule)

    def _durations(self, command, options):
        plan = self._solve(command, options)
        return claims.duration_faults(self.case, command, options, plan, self.trials)

    def _fractional(self, command, options):
        plan = self._solve(command, options)
        return claims.fractional_faults(self.case, command, options, plan, self.trials)

    def _fastest(self, command, options):
        plan = self._solve(command, options)
        return claims.budget_faults(self.case, command, options, plan, self.trials)

    def _curve(self, command, options):
        priced_as = next(name for name in OBJECTIVES if OBJECTIVES[name] == options["objective"])
        curve = self._solve(command, options)
        return claims.curve_faults(self.case, priced_as, curve, self.trials)

    def _flatten(self, command, options):
        plan = self._solve(command, options)
        return claims.flatten_faults(self.case, options["deadline"], plan, self.orders)

    def _limit(self, command, options):
        return claims.limit_faults(self.case, self._solve(command, options), self.orders)

    def _round_trip(self, command, options):
        return round_trip_faults(self.case, command, options)
