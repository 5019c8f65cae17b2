"""One contender on one problem, and the scores of many such heats."""

import contextlib
import math
import time
import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.checks import suggestion
from ...core.method import Task
from ...core.space import Space
from ...evaluate import count_workers
from ...fronts.minimize import minimize
from ...methods import METHODS, create
from ..entrants import Entrant
from ..layout import Table
from ..results import ResultsFile, Row
from ..workers import finish
from .landscapes import FAMILIES, Landscape
from .peers import PEERS, import_cma

TARGETS = tuple(np.logspace(2, -8, 51).tolist())


class _Over(Exception):
    """The budget is spent, or the last target reached."""


class Meter:
    """The objective as a contender sees it. A target is reached when the point that looks best meets it."""

    def __init__(self, landscape: Landscape, budget: int) -> None:
        self._landscape, self._budget = landscape, budget
        self.spent = 0
        self.reached: list[int] = []  # the evaluations that each target took
        self._least_shown = math.inf

    def batch(self, points: Array) -> Array:
        errors = self._landscape.error(points[: self._budget - self.spent])
        shown = self._landscape.shown(errors)
        for error, value in zip(errors.tolist(), shown.tolist(), strict=True):
            self.spent += 1
            if value < self._least_shown:
                self._least_shown = value
                while len(self.reached) < len(TARGETS) and error <= TARGETS[len(self.reached)]:
                    self.reached.append(self.spent)
        if self.spent == self._budget or len(self.reached) == len(TARGETS):
            raise _Over
        return shown

    def point(self, x: Any) -> float:
        return float(self.batch(np.array(x, dtype=float, ndmin=2))[0])


@dataclass(frozen=True)
class Heat:
    """It gives a row per target, so that a data profile counts each target as a problem."""

    contender: str  # a peer, or a method with its options
    family: str
    name: str
    n: int
    instance: int
    budget: int

    goals = TARGETS

    def row(
        self, target: float, status: str = "", note: str = "", cost: int = 0, seconds: float = 0.0
    ) -> Row:
        who = self.contender, self.name, self.n, f"{self.family} {self.instance} to {target:.1e}"
        return Row(*who, "target", self.budget, "exact", math.inf, status, cost, 0, seconds, math.inf, note)

    def run(self) -> list[Row]:
        landscape = FAMILIES[self.family](self.name, self.n, self.instance)
        meter, started = Meter(landscape, self.budget), time.process_time()
        with contextlib.suppress(_Over), warnings.catch_warnings():
            if self.contender in PEERS:
                warnings.simplefilter("ignore")
                PEERS[self.contender](meter.point, landscape.bounds, self.budget, self.instance)
            else:
                entrant = Entrant.of(self.contender)
                settings: dict[str, Any] = {"maxfev": self.budget, "vectorized": True}
                minimize(meter.batch, landscape.bounds, entrant.method, options=entrant.options, **settings)
        seconds = round(time.process_time() - started, 3)
        outcomes = [("solved", cost) for cost in meter.reached] + [("maxfev", meter.spent)] * len(TARGETS)
        return [
            self.row(target, status, "", cost, seconds)
            for target, (status, cost) in zip(TARGETS, outcomes, strict=False)
        ]


def contender(name: str) -> str:
    """A peer's or a method's name as listed, or an error."""
    plain = name.partition(":")[0].lower().replace("_", "-")
    if plain in PEERS and ":" not in name:
        return plain
    if plain not in map(str.lower, METHODS):
        raise ValueError(f"there is no method or peer {name!r}. {suggestion(name, [*METHODS, *PEERS])}")
    return str(Entrant.of(name))


def run_heats(heats: Sequence[Heat], workers: int, results: str | None, progress: bool) -> list[Row]:
    """The rows of all heats. Those that the results file holds are not run again."""
    from tqdm import tqdm

    workers, file = count_workers(workers), None if results is None else ResultsFile(results)
    known = {row.key: row for row in file.rows if row.status != "failed"} if file else {}
    due: Any = [heat for heat in heats if any(heat.row(target).key not in known for target in TARGETS)]
    for name, n in dict.fromkeys((heat.contender, heat.n) for heat in due):
        _require_able(name, n)
    if file and due:
        file.append([])  # fails now if it cannot be written
    with contextlib.closing(finish(due, workers)) as finished:
        for rows in tqdm(finished, total=len(due), unit="run", disable=not progress):
            if file:
                file.append(rows)
            known.update((row.key, row) for row in rows)
    return [known[heat.row(target).key] for heat in heats for target in TARGETS]


def _require_able(name: str, n: int) -> None:
    """Raise now what its first heat would, perhaps after hours of the others'."""
    if name == "bipop-cma":
        import_cma()
    elif name not in PEERS:
        entrant = Entrant.of(name)
        create(entrant.method, Task(Space.from_bounds([(0, 1)] * n)), entrant.options)


def scores(rows: Sequence[Row], by: str) -> Table:
    """The share of targets reached: a column per contender, and a row per "size" or per "problem"."""
    contenders = list(dict.fromkeys(row.method for row in rows))
    reached: dict[tuple[str, str], list[bool]] = defaultdict(list)
    for row in rows:
        reached[f"n = {row.n}" if by == "size" else row.problem, row.method].append(row.solved)
    for row in rows:
        reached["all", row.method].append(row.solved)
    cells = [
        [label, *(f"{np.mean(reached[label, name]):.3f}" for name in contenders)]
        for label in dict.fromkeys(label for label, _ in reached)
    ]
    heats = rows[len(TARGETS) - 1 :: len(TARGETS)]  # the last target's row counts all of a heat's evaluations
    cells.append(["CPU µs", *(_pace([row for row in heats if row.method == name]) for name in contenders)])
    notes = [
        "Scores are the share of 51 targets, from 1e2 to 1e-8, that were reached.",
        "CPU time is per evaluation, the objective's included.",
    ]
    return Table(["", *contenders], cells, notes=notes)


def _pace(heats: Sequence[Row]) -> str:
    return f"{1e6 * sum(row.seconds for row in heats) / max(sum(row.evaluations for row in heats), 1):.0f}"
