"""Evaluates on workers that belong to the user: an executor, a Dask client or a map function."""

import contextlib
import os
import queue
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from time import perf_counter
from typing import Any, NamedTuple

from ..core.arrays import Array
from ..core.values import Piece
from .chunks import Answer, Chunks, answer
from .evaluator import Evaluator
from .model import Model
from .pool_maps import with_deaths_noticed
from .travel import Failure, WorkerError, pack, unpack

SMALL_MODEL = 2**16  # bytes that cost nothing to send with every chunk
MODELS_KEPT = 4  # by a worker that several runs share
SECONDS_PER_WAVE = 0.25

_loaded: dict[str, Model] = {}
_loading = threading.Lock()


class Parcel:
    """A model, packed only if it has to leave this process, and then only once."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.token = uuid.uuid4().hex
        self._packed: bytes | None = None

    def packed(self) -> bytes:
        self._packed = self._packed or pack(self.model)
        return self._packed


class Reply(NamedTuple):
    rows: slice
    result: Answer | Failure | None  # None from a worker that has yet to be sent the model


class Errand:
    """A chunk, which plain `pickle` can send whatever the objective is."""

    def __init__(self, parcel: Parcel, rows: slice, points: Array, with_model: bool) -> None:
        self._parcel, self._with_model = parcel, with_model
        self.rows, self.points = rows, points

    def model(self) -> Model | None:
        return self._parcel.model

    def __reduce__(self) -> tuple[Any, ...]:
        packed = self._parcel.packed()
        enclosed = packed if self._with_model or len(packed) <= SMALL_MODEL else None
        return _SentErrand, (self._parcel.token, enclosed, self.rows, self.points)


class _SentErrand(NamedTuple):
    token: str
    packed: bytes | None
    rows: slice
    points: Array

    def model(self) -> Model | None:
        with _loading:
            if self.token not in _loaded and self.packed:
                _loaded[self.token] = unpack(self.packed)
                if len(_loaded) > MODELS_KEPT:
                    del _loaded[next(iter(_loaded))]
            return _loaded.get(self.token)


def run_errand(errand: Errand | _SentErrand) -> Reply:
    try:
        model = errand.model()
        return Reply(errand.rows, None if model is None else answer(model, errand.points))
    except (Exception, SystemExit) as error:
        return Reply(errand.rows, Failure(error))


class Borrowed(Evaluator):
    """The workers are the user's, so they are left open."""

    def __init__(self, model: Model) -> None:
        self._parcel = Parcel(model)
        self._chunks = Chunks(model.vectorized)
        self._owed = 1  # how many of the next errands carry the model

    def _errand(self, points: Array) -> Errand:
        rows = self._chunks.take()
        errand = Errand(self._parcel, rows, points[rows], self._owed > 0)
        self._owed = max(self._owed - 1, 0)
        return errand

    def _settle(self, reply: Reply) -> Iterator[Piece]:
        if isinstance(reply.result, Failure):
            reply.result.throw()
        if reply.result is None:
            self._chunks.put_back(reply.rows)
            self._owed += 1
        else:
            yield self._chunks.settle(reply.rows, reply.result)


class OnExecutor(Borrowed):
    def __init__(self, model: Model, executor: Any) -> None:
        super().__init__(model)
        self._executor = executor
        self._running: dict[Any, slice] = {}

    def evaluate(self, points: Array) -> Iterator[Piece]:
        self._cancel()
        width = self._width()
        self._chunks.begin(len(points), width)
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        while self._chunks.left or self._running:
            while self._chunks.left and len(self._running) < self._backlog(width):
                errand = self._errand(points)
                future = self._submit(errand)
                self._running[future] = errand.rows
                future.add_done_callback(finished.put)
            future = finished.get()
            rows = self._running.pop(future)
            try:
                reply = future.result()
            except Exception as error:
                which = "x" if rows.stop - rows.start == 1 else "the first point"
                error.add_note(f"The task that failed had {which} = {points[rows.start].tolist()}.")
                raise
            yield from self._settle(reply)

    def close(self) -> None:
        self._cancel()

    def _cancel(self) -> None:
        while self._running:
            future, _ = self._running.popitem()
            with contextlib.suppress(Exception):  # a closed Dask client raises, and would hide the cause
                future.cancel()

    def _submit(self, errand: Errand) -> Any:
        return self._executor.submit(run_errand, errand)

    def _width(self) -> int:
        # Executors have no public size. Guessing high costs only smaller chunks.
        size = getattr(self._executor, "_max_workers", None)
        return size if isinstance(size, int) else 256

    def _backlog(self, width: int) -> int:
        return 2 * width


class OnDask(OnExecutor):
    def __init__(self, model: Model, client: Any) -> None:
        if client.asynchronous:
            raise ValueError("workers is an asynchronous Dask client: use one made with asynchronous=False")
        super().__init__(model, client)
        self._parcel.packed()  # Dask would bury the reason why this fails

    def _submit(self, errand: Errand) -> Any:
        return self._executor.submit(run_errand, errand, pure=False)

    def _width(self) -> int:
        return max(sum(self._executor.nthreads().values()), 1)

    def _backlog(self, width: int) -> int:
        return max(4 * width, 256)  # workers may join at any time, and an adaptive cluster grows by backlog


class OnMap(Borrowed):
    """A map may answer only when all is done, so a `watched` run calls it on short waves of a batch."""

    def __init__(self, model: Model, mapper: Callable[..., Iterable[Reply]], watched: bool) -> None:
        super().__init__(model)
        self._map = with_deaths_noticed(mapper)
        self._watched = watched
        self._width = os.cpu_count() or 1  # raised when more are seen at work
        self._wave = self._width

    def evaluate(self, points: Array) -> Iterator[Piece]:
        self._chunks.begin(len(points), self._width)
        while self._chunks.left:
            errands: list[Errand] = []
            while self._chunks.left and not (self._watched and len(errands) >= self._wave):
                errands.append(self._errand(points))
            yield from self._call(errands)

    def _call(self, errands: list[Errand]) -> Iterator[Piece]:
        started, work, replies = perf_counter(), 1e-9, 0
        for reply in self._map(run_errand, errands):
            if not isinstance(reply, Reply):
                raise TypeError(f"workers must act as map(function, items) does, but it gave {reply!r}")
            replies += 1
            work += reply.result.seconds if isinstance(reply.result, Answer) else 0.0
            yield from self._settle(reply)
        if replies != len(errands):
            raise WorkerError(f"the map given as workers returned {replies} results for {len(errands)} items")
        seconds = max(perf_counter() - started, 1e-9)
        self._width = max(self._width, round(work / seconds))
        # At least four items for each worker seen, so that the wave grows until all of them are busy.
        wanted = int(max(4 * work / seconds, SECONDS_PER_WAVE * len(errands) / seconds, 1))
        self._wave = wanted if len(errands) >= self._wave else max(self._wave, wanted)
