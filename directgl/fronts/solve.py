"""What every front does once it has read its arguments: join a method, an evaluator and a checkpoint."""

import os
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

from .. import methods
from ..core.interrupts import plain_interrupts
from ..core.journal import Journal
from ..core.limits import Limits
from ..core.method import Method, Task
from ..core.run import Run, Watcher
from ..evaluate import Model, open_evaluator
from .schemes import solve_by_scheme
from .spmd import solve_on_ranks, wants_spmd

Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Plan:
    """A run, as the user asked for it."""

    method: str
    task: Task
    limits: Limits
    options: Mapping[str, Any] | None = None
    watchers: Sequence[Watcher] = ()
    checkpoint: Path | None = None
    label: str | None = None  # the problem's name, if it has one; only the checkpoint's header sees it

    def create_method(self) -> Method:
        return methods.create(self.method, self.task, self.options)

    def start(self, method: Method) -> Run:
        journal = None if self.checkpoint is None else Journal(self.checkpoint, self._header(method))
        try:
            return Run(method, self.limits, self.watchers, journal)
        except BaseException:  # a notebook keeps the traceback, and with it the file's lock
            if journal:
                journal.close()
            raise

    def _header(self, method: Method) -> dict[str, Any]:
        space = self.task.space
        return {
            "lower": space.lower,
            "upper": space.upper,
            "integral": space.integral,
            "constraints": self.task.constraints,
            "several_objectives": self.task.several_objectives,
            "problem": self.label,
            "method": methods.canonical_name(self.method),
            "settings": method.options.for_sampling(),
        }


@plain_interrupts()
def solve(plan: Plan, model: Model, workers: Any = 1, watched: bool = False) -> Run:
    """Run to the end. `watched` asks for results point by point, as a progress bar needs."""
    if wants_spmd(plan, workers):
        return solve_on_ranks(plan, model, workers)
    method = plan.create_method()
    if getattr(method.options, "scheme", None):
        return solve_by_scheme(plan, method, model, workers)
    model = replace(model, order=method.order, tolerance=method.tolerance)
    watched = watched or plan.checkpoint is not None or plan.limits.maxtime < float("inf")
    with closing(open_evaluator(model, workers, watched)) as evaluator, closing(plan.start(method)) as run:
        run.runner = evaluator.runner()
        while run.pending is not None:
            run.tell(evaluator.evaluate(run.pending))
    return run
