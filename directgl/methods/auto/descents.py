"""SLSQP, started in new places, and given up where it can no longer find a new best point."""

import itertools
import math

import numpy as np

from ...core.arrays import Array, Mask
from ...core.method import Batches
from ..local.slsqp import slsqp
from ..lockstep import in_lockstep
from .scene import Scene

MOST_VARIABLES = 400  # an iteration of SLSQP costs n³
# Lengths in the unit cube. SLSQP mends too long a first step quickly, and too short a one slowly.
# But an exploring descent must not leap back into the widest basin.
POLISHING_STEP = 30.0
EXPLORING_STEP = 0.3
SAME_BASIN = 0.01
HOPELESS = 0.03  # two iterations close less than this share of the gap to the best value
MOST_INFEASIBLE = 30  # iterations in a row
REMEMBERED = 200  # local minima


class Descents:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self.affordable = scene.n <= MOST_VARIABLES
        self.reliability = 1.0  # the recent share of descents that were not blocked
        self._ends = np.empty((0, scene.n))
        self._end_values = np.empty(0)
        self._integers = scene.free[scene.space.integral[scene.free]]
        samplers = [self._anywhere, self._hop, self._anywhere, self._crossed]
        if len(self._integers):  # a descent cannot move them, so they depend on hops
            samplers += [self._hop] * 4
        self._samplers = itertools.cycle(samplers)

    def polish(self) -> Batches[None]:
        """Descend from the best point."""
        yield from self._descend(self._scene.best.x, POLISHING_STEP)

    def turn(self) -> Batches[None]:
        abreast = min(math.ceil(12 / self._scene.n), 4)  # short gradients alone would leave workers idle
        yield from in_lockstep([self._explore() for _ in range(abreast)])

    def _explore(self) -> Batches[None]:
        """Descend from the best point of a small sample."""
        scene, sampler = self._scene, next(self._samplers)
        sample = sampler()
        scores = yield from scene.evaluate(sample)
        row = scores.order()[0]
        if sampler != self._anywhere and scene.f_min < scores.f[row]:
            # Next to a constraint, most good moves break it at first, and SLSQP can mend that.
            tempting = np.flatnonzero((scores.objective < scene.f_min) & (scores.violation < np.inf))
            row = scene.random.choice(tempting) if len(tempting) else row
        if scores.violation[row] < np.inf:
            yield from self._descend(scene.place(sample[row]), EXPLORING_STEP)

    def _anywhere(self) -> Array:
        return self._scene.random.random((2 * self._scene.n, self._scene.n))

    def _hop(self) -> Array:
        """The best point with a few variables drawn anew, or with a few integers moved by one."""
        scene, random = self._scene, self._scene.random
        if len(self._integers) and random.random() < 0.75:
            x = scene.best.x.copy()
            moved = self._integers[self._a_few(1, len(self._integers))[0]]
            x[moved] += random.choice([-1, 1], len(moved))
            return np.clip(scene.locate(x), 0.0, 1.0)[np.newaxis]
        return np.where(self._a_few(1, scene.n), random.random(scene.n), scene.locate(scene.best.x))

    def _crossed(self) -> Array:
        """Copies of the best point, each with a few variables from another local minimum."""
        scene = self._scene
        if scene.n <= 2 or len(self._ends) == 0:
            return self._hop()
        best = scene.locate(scene.best.x)
        donors = self._ends[scene.random.integers(len(self._ends), size=2 * scene.n)]
        children = np.where(self._a_few(2 * scene.n, scene.n), donors, best)
        new = np.abs(children - best).max(axis=1) > SAME_BASIN
        return children[new] if new.any() else self._hop()

    def _a_few(self, rows: int, n: int) -> Mask:
        """In each row, marks one variable of n, and on average about one more."""
        marked = self._scene.random.random((rows, n)) < 1 / n
        marked[np.arange(rows), self._scene.random.integers(n, size=rows)] = True
        return marked

    def _descend(self, start: Array, first_step: float) -> Batches[None]:
        scene = self._scene
        trail: list[float] = []

        def in_vain(x: Array, f: float) -> bool:
            trail.append(f)
            return self._is_too_slow(trail) or (f < math.inf and self._is_known(x, f))

        found, blocked = yield from slsqp(
            scene.space, start, 0.0, scene.tolerance, scene.tolerance, first_step=first_step, give_up=in_vain
        )
        self.reliability += 0.3 * ((not blocked) - self.reliability)
        if found:
            self._ends = np.vstack([self._ends[-REMEMBERED:], scene.locate(found.x)])
            self._end_values = np.append(self._end_values[-REMEMBERED:], found.f)

    def _is_too_slow(self, trail: list[float]) -> bool:
        f = trail[-1]
        if len(trail) > min(10 * self._scene.n + 50, 300):
            return True
        if f == math.inf:
            return len(trail) > MOST_INFEASIBLE and min(trail[-MOST_INFEASIBLE:]) == math.inf
        return len(trail) > 2 and abs(trail[-3] - f) < HOPELESS * (f - self._scene.f_min)

    def _is_known(self, x: Array, f: float) -> bool:
        lower = self._ends[self._end_values <= f]
        return len(lower) > 0 and np.abs(lower - self._scene.locate(x)).max(axis=1).min() < SAME_BASIN
