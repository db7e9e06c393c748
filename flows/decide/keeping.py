"""A search's use of the warehouse. Opening the file costs as much as a stage, so it is opened seldom."""

import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

from shorelink.core.errors import InputError, suggest
from shorelink.schemas.records import Content, Run, StageResult
from shorelink.warehouse.access import WarehouseError
from shorelink.warehouse.store import Warehouse

_SAVE_EVERY_S = 5.0
_LONGEST_WAIT_S = 30.0
_SAVING_SHARE = 0.1
_MOST_UNSAVED_BYTES = 50 * 2**20
_STORES = ("all", "summary")
_MOST_SUMMARY_ROWS = 1000


def without_series(run: Run) -> Run:
    """The run without the rows of its series, nor of any other long table. Their hashes stay."""

    def light(content: Content) -> Content:
        table = content.table
        series = any(column.type == "time" and column.name in table.key for column in table.columns)
        long = len(content.frame) > (1 if series else _MOST_SUMMARY_ROWS)
        return replace(content, frame=content.frame.clear(), kept=False) if long else content

    results = (replace(r, contents={name: light(c) for name, c in r.contents.items()}) for r in run.results)
    return replace(run, results=tuple(results))


class Keeper:
    """Saves runs many at a time, and looks up only the stages that are known to be stored."""

    def __init__(self, warehouse: Warehouse, store: str = "all") -> None:
        if store not in _STORES:
            raise InputError(f'--store has no choice "{store}". {suggest(store, _STORES)}')
        self._warehouse, self._whole = warehouse, store == "all"
        self._keys: set[str] = set()
        with suppress(WarehouseError):  # absent, or held
            self._keys.update(warehouse.query("SELECT DISTINCT key FROM _store.executions")["key"])
        self._unsaved: list[Run] = []
        self._sizes: dict[str, float] = {}
        self._due: float | None = None
        self._interval_s = _SAVE_EVERY_S
        self._saving: Future[None] | None = None
        self.held = False

    def recall(self, key: str) -> StageResult | None:
        return self._warehouse.recall(key) if key in self._keys else None

    def add(self, run: Run) -> None:
        self._unsaved.append(run := run if self._whole else without_series(run))
        for content in (content for result in run.results for content in result.contents.values()):
            if content.hash not in self._sizes:
                self._sizes[content.hash] = content.frame.estimated_size()
        self._due = self._due or time.monotonic() + self._interval_s
        if time.monotonic() > self._due or sum(self._sizes.values()) > _MOST_UNSAVED_BYTES:
            self._begin_saving()

    def save(self) -> None:
        """Returns once every run is stored."""
        self._begin_saving()
        self._await_saving()

    def _begin_saving(self) -> None:
        """On another core, while the search goes on."""
        self._await_saving()
        if self._unsaved:
            pool = ThreadPoolExecutor(1)
            self._saving = pool.submit(self._store, self._unsaved)
            pool.shutdown(wait=False)
        self._unsaved, self._sizes, self._due = [], {}, None

    def _await_saving(self) -> None:
        if self._saving:
            self._saving.result()
            self._saving = None

    def _store(self, runs: list[Run]) -> None:
        started = time.monotonic()
        self.held = not self._warehouse.save(runs)
        self._keys.update(result.execution.key for run in runs for result in run.results)
        self._interval_s = min(
            max((time.monotonic() - started) / _SAVING_SHARE, _SAVE_EVERY_S), _LONGEST_WAIT_S
        )
