"""Shares a long search's screen with a second process on this machine. Results are the same with it or without."""

import gc
import os
import pickle
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from shorelink.flows.case import Case
from shorelink.flows.decide.batches import Batch, assess_batch
from shorelink.flows.decide.designs import Design
from shorelink.flows.decide.workers import Fingerprint, fingerprint
from shorelink.flows.runner import Runner
from shorelink.plugins.registry import installed
from shorelink.schemas.records import Run

_WORTH_IT_AFTER_S = 3.0
"""A shorter screen ends before the process would be ready."""
_MEMORY_BYTES = 100 * 2**20
_FRUGAL = {"POLARS_MAX_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MALLOC_MMAP_THRESHOLD_": str(2**20)}
"""The process keeps to one core, and glibc hands its large arrays back to the system once they are freed."""


class SecondCore:
    """The process takes no work until it is warm. If it cannot start, has other plugins or dies, it is done without."""

    def __init__(self, ours: Fingerprint) -> None:
        self._ours, self._thread = ours, ThreadPoolExecutor(1)
        self._process: subprocess.Popen[bytes] | None = None
        self._warm: Future[list[Run] | None] | None = None
        self._case: Case | None = None
        self._screened_s = 0.0

    def close(self) -> None:
        if self._process:
            with suppress(OSError), self._process:
                self._process.kill()
                self._thread.shutdown()

    def share(
        self, batch: Batch, own: Callable[[Sequence[Batch]], Iterator[list[Run]]]
    ) -> Iterator[list[Run]]:
        """`own` takes designs from the front of the batch, and the process from the back."""
        started, waiting = time.monotonic(), deque(batch.designs)
        theirs: Future[list[Run]] | None = None
        while mine := _taken(waiting.popleft, len(waiting) // 8 or 1):
            if self._warm is None and self._screened_s + time.monotonic() - started > _WORTH_IT_AFTER_S:
                self._warm = self._thread.submit(self._start, replace(batch, designs=mine[:1]))
            if theirs is None and waiting and self._warm and self._warm.done() and self._warm.result():
                theirs = self._thread.submit(self._work_off, batch, waiting)
            yield from own([replace(batch, designs=mine)])
        if theirs:
            yield theirs.result()
            if waiting:
                yield from own([replace(batch, designs=list(waiting))])
        self._screened_s += time.monotonic() - started

    def _start(self, trial: Batch) -> list[Run] | None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        if (cores or 1) < 2:
            return None
        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | _FRUGAL | {"PYTHONPATH": os.pathsep.join(sys.path)},
            )
        return self._ask(trial)

    def _work_off(self, batch: Batch, waiting: deque[Design]) -> list[Run]:
        runs: list[Run] = []
        while designs := _taken(waiting.pop, 1):
            if (answer := self._ask(replace(batch, designs=designs))) is None:
                waiting += designs
                break
            runs += answer
        return runs

    def _ask(self, batch: Batch) -> list[Run] | None:
        if not (self._process and self._process.stdin and self._process.stdout):
            return None
        try:
            case, self._case = None if batch.case is self._case else batch.case, batch.case
            self._process.stdin.write(
                pickle.dumps((self._ours, case, batch.designs, pickle.dumps(batch.screen)))
            )
            self._process.stdin.flush()
            runs: list[Run] = pickle.load(self._process.stdout)
        except Exception:  # A plugin's objects may refuse to be pickled in any way.
            self._process.kill()
            return None
        return runs


def _taken(take: Callable[[], Design], most: int) -> list[Design]:
    """The other thread may take the last one first."""
    found: list[Design] = []
    with suppress(IndexError):
        while len(found) < most:
            found.append(take())
    return found


def _serve() -> None:
    """Answers until its input ends. What plugins print is kept out of the answers."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    gc.set_threshold(100_000)
    runner, ours, screen_of = (
        Runner(memory_bytes=_MEMORY_BYTES),
        fingerprint(installed()),
        lru_cache(2)(pickle.loads),
    )
    case: Any = None
    while True:
        theirs, new_case, designs, screen = pickle.load(sys.stdin.buffer)
        if theirs != ours:
            return
        case = new_case or case
        answers.write(pickle.dumps(assess_batch(runner, Batch(case, designs, screen_of(screen)), "local")))
        answers.flush()


if __name__ == "__main__":
    _serve()
