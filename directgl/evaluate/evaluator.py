"""What an evaluator is, and the one that works in this process."""

from collections.abc import Iterable, Iterator
from time import perf_counter

from ..core.arrays import Array
from ..core.relay import Runner
from ..core.values import SECONDS_PER_PIECE, Piece
from .model import Model
from .relay import RelayRunner

_WHOLE = slice(None)


class Evaluator:
    """Turns a batch into values. It knows no method."""

    def evaluate(self, points: Array) -> Iterable[Piece]:
        """Pieces that cover the batch, as they finish. A run that is out of time drops the rest."""
        raise NotImplementedError

    def runner(self) -> Runner | None:
        """What takes up a method's relays, if this evaluator can."""
        return None

    def close(self) -> None:
        """Release whatever the evaluator itself started."""


class InProcess(Evaluator):
    """If `watched`, by a checkpoint, a time limit or a progress bar, results are handed over promptly."""

    def __init__(self, model: Model, watched: bool = False) -> None:
        self._model, self._watched = model, watched
        self._by_clock = watched and model.python_calls > 0 and not model.vectorized
        # Compiled code does not notice Ctrl-C, so it always works in pieces.
        self._in_pieces = model.python_calls == 0 and not model.vectorized
        self._size = 4

    def evaluate(self, points: Array) -> Iterable[Piece]:
        if self._by_clock or (self._in_pieces and len(points) > self._size):
            return self._pieces(points)
        return ((_WHOLE, self._model.evaluate(points)),)

    def runner(self) -> Runner | None:
        model = self._model
        plain = not (model.constraints or model.undefined_on or model.objective.several)
        # A leg is lost if the objective fails in it, which a checkpoint can bear only where that is cheap.
        return RelayRunner(model.objective) if plain and (model.objective.loop or not self._watched) else None

    def _pieces(self, points: Array) -> Iterator[Piece]:
        done = 0
        while done < len(points):
            deadline = perf_counter() + SECONDS_PER_PIECE
            if self._by_clock:
                values = self._model.evaluate_until(points[done:], deadline)
            else:
                values = self._model.evaluate(points[done : done + self._size])
                in_time = perf_counter() < deadline
                self._size = max(self._size, 2 * len(values.f)) if in_time else max(self._size // 4, 1)
            yield slice(done, done + len(values.f)), values
            done += len(values.f)
