"""Runs a `Relay` against a compiled objective. The loop calls both by address, so it knows neither."""

from time import perf_counter
from typing import Any

import numpy as np

from ..core.arrays import Array, Indices
from ..core.compiling import Pinned, kernel
from ..core.intrinsics import call_at
from ..core.memo import Memo
from ..core.point_table import Table, enter
from ..core.relay import Allowance, Leg, Relay
from .compiled import scalar_address
from .model import Model

_SECONDS_PER_LEG = 0.02  # time limits and Ctrl-C are noticed between legs
_MOST_NUMBERS_PER_LEG = 1 << 16  # more would have to come from the system each time
_NO_TABLE = np.empty(0, np.int32)


class CompiledRunner:
    """A `Runner` for a problem with one compiled objective and no constraints."""

    def __init__(self, model: Model) -> None:
        objective = model.objective
        self._objective = scalar_address(objective.function, objective.args), objective.args
        self._steps: dict[Any, Pinned] = {}  # a method may make many relays of one step
        self._size = 4

    @staticmethod
    def suits(model: Model) -> bool:
        plain = not (model.constraints or model.undefined_on or model.objective.several)
        return plain and model.objective.loop is not None

    def __call__(self, relay: Relay, allowance: Allowance, memo: Memo | None) -> Leg:
        most, n = relay.points.shape
        size = int(min(max(self._size, 2 * relay.count), allowance.evaluations))
        ends = np.empty(int(min(self._size, allowance.iterations)), np.int64)
        if memo is None:
            table, points, f, start = _NO_TABLE, np.empty((size, n)), np.empty(size), 0
        else:
            table, points, f, start = memo.lend(size)
        scratch = np.empty(n), np.empty(most), np.empty((most, 0))
        relay.address = relay.address or self._address(relay, *scratch[1:])

        began = perf_counter()
        method = relay.address, relay.state, relay.points, relay.count
        log = table, points, f, start, start + size
        inputs: Any = *self._objective, *method, *log, ends, allowance.floor, *scratch
        relay.count, stop, done = _run(*inputs)
        if perf_counter() - began > _SECONDS_PER_LEG:
            self._size = max(self._size // 2, 1)
        elif relay.count:
            self._size = min(2 * self._size, _MOST_NUMBERS_PER_LEG // n)
        if memo is None:
            return Leg(points[:stop], f[:stop], ends[:done])
        memo.take_back(stop)
        return Leg(points[start:stop].copy(), f[start:stop].copy(), ends[:done] - start)

    def _address(self, relay: Relay, f: Array, c: Array) -> int:
        step = self._steps.setdefault(relay.step, Pinned(relay.step))
        if not step.address:
            step.prepare(relay.state, f, c, relay.points)
        return step.address


@kernel
def _run(
    objective: int,
    args: Any,
    step: int,
    state: Any,
    batch: Array,
    count: int,
    table: Table,
    points: Array,
    f: Array,
    used: int,
    room: int,
    ends: Indices,
    floor: float,
    x: Array,
    batch_f: Array,
    batch_c: Array,
) -> tuple[int, int, int]:
    """Returns the count of the batch now due, the rows of `points` in use, and the iterations done."""
    done, low = 0, False
    while count and not low and done < len(ends) and used + count <= room:
        for member in range(count):
            for axis in range(len(x)):
                points[used, axis] = x[axis] = batch[member, axis]
            row = enter(table, points, used) if len(table) else used
            if row == used:
                f[row] = call_at(objective, 0.0, x, args)
                low |= f[row] <= floor
                used += 1
            batch_f[member] = f[row]
        count = call_at(step, count, state, (batch_f, batch_c, batch))
        ends[done] = used
        done += 1
    return count, used, done
