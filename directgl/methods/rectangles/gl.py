"""DIRECT-G, -L and -GL (Stripinis, Paulavičius and Žilinskas, 2018), and aggressive selection."""

from functools import cached_property
from typing import Any

from ...core.arrays import Indices
from ...core.method import Event, Steps, Task
from ...core.record import Point
from . import selection
from .base import RectangleMethod
from .division import Backoff
from .express import Express
from .heaps import HeapRanking
from .ranking import ALL, DISTANCE, VALUE


class _Fronts(RectangleMethod):
    """`select` defines each method. Where it can, `Express` runs the same iterations in compiled code."""

    by_distance = True

    def __init__(self, task: Task, options: Any) -> None:
        super().__init__(task, options)
        self._anchor = self.best_centre
        self._backoff = Backoff()

    @cached_property
    def _express(self) -> Express | None:
        values: Any = self.ranking(VALUE, self.value_members)
        if not isinstance(values, HeapRanking) or self.options.len_tol or self.options.vol_tol:
            return None
        distances: Any = self.ranking(DISTANCE) if self.by_distance else None
        return Express(values, distances, by_value=self.value_members == ALL)

    def end_iteration(self) -> Steps[None]:
        yield Event.ITERATION
        if self._backoff.is_due() and self._express:
            self._express.start(self._anchor)
            self._backoff.note(self._express.relay.count > 0)
            if self._express.relay.count:
                yield from self._hurry(self._express)

    def _hurry(self, express: Express) -> Steps[None]:
        relay, state, welcome = express.relay, express.state, True
        try:
            while True:
                welcome = welcome and (yield relay)
                if not relay.count:
                    return
                express.step((yield relay.points[: relay.count].copy()).f)
                if not relay.count:
                    break
                if (leader := express.catch_up()) != self.best_box:
                    self.best_box, self._best = leader, Point(state.best_x.copy(), state.plans.item(0)[-1])
                yield Event.ITERATION
        finally:
            express.catch_up()
            self._anchor, self.best_box = state.anchor.copy(), -1
            self.update_incumbent()
        yield Event.ITERATION


class G(_Fronts):
    """Global: divide each box that is better than all larger ones."""

    value_members = ALL
    by_distance = False

    def select(self) -> Indices:
        return self.fronts_by_age(self.value_champions)


class L(_Fronts):
    """Local: divide each box that is nearer to the incumbent than all larger ones."""

    def select(self) -> Indices:
        return self.fronts_by_age(self.nearest(self.best_centre))


class GL(_Fronts):
    """Both fronts. As in the original program, distances are to the incumbent of one iteration earlier."""

    value_members = ALL

    def select(self) -> Indices:
        nearest, self._anchor = self.nearest(self._anchor), self.best_centre
        return selection.fronts(self.value_champions, nearest, self.grid.full_depth)


class Aggressive(RectangleMethod):
    """Divide the best box of every size, the largest first, which makes large batches for many workers."""

    value_members = ALL

    def select(self) -> Indices:
        return selection.every_champion(self.value_champions, self.grid.full_depth)
