"""What every search shares: each design is assessed once, stored as a run, and found again on resuming."""

import hashlib
import json
import secrets
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict, TypeVar

from shorelink.core.errors import InfeasibleError, InputError, suggest
from shorelink.flows.case import Case, blamed_on, case_of
from shorelink.flows.decide.batches import Batch, assess_batch, batched
from shorelink.flows.decide.caveats import shared_warnings, shortest_record_years
from shorelink.flows.decide.designs import Design, recorded, sharing_order
from shorelink.flows.decide.extras import Extras, extras_of, stored_extras
from shorelink.flows.decide.keeping import Keeper
from shorelink.flows.decide.screen import Screen
from shorelink.flows.decide.second_core import SecondCore
from shorelink.flows.decide.workers import fingerprint
from shorelink.flows.engines import Tell, silently
from shorelink.flows.needs import check_figure, require
from shorelink.flows.plan import plan
from shorelink.flows.prefect_setup import choose_engine
from shorelink.flows.runner import Runner
from shorelink.schemas.figures import split_objective
from shorelink.schemas.records import Run
from shorelink.schemas.sweeps import Candidate, Sweep, SweepKind
from shorelink.schemas.tables.economics import SUMMARY
from shorelink.warehouse.store import Warehouse

T = TypeVar("T")
StudySource = str | PathLike[str] | Mapping[str, Any] | Case
Outcome = dict[str, Any]
"""A design's `summary` row, null where it did not succeed, with `status`, `error`, `sweep_id` and `varied`.

It also holds its run's `warnings`, the objective, and the figures that third parties' stages add.
"""

_NEEDS = {
    "optimise": ("links", "cables", "device_types"),
    "sensitivity": ("costs", "cash_flows", "device_types"),
    "marginal": (
        "summary",
        "costs",
        "cash_flows",
        "links",
        "sections",
        "cables",
        "device_types",
        "equipment",
    ),
}


class Options(TypedDict, total=False):
    """The keyword arguments that every search takes; `Setup` has their meanings and defaults."""

    overrides: Mapping[str, Any] | None
    warehouse: str | PathLike[str]
    engine: str
    dask: str | None
    force: bool
    store: str
    progress: Callable[[int, int], None] | None
    tell: Tell


@dataclass(frozen=True)
class Setup:
    overrides: Mapping[str, Any] | None = None
    """Changes to the study that hold for every design."""
    warehouse: str | PathLike[str] = "shorelink.duckdb"
    engine: str = "auto"
    dask: str | None = None
    """`local`, or a scheduler's address."""
    force: bool = False
    """Whether to start afresh and reuse nothing that is stored."""
    store: str = "all"
    """`summary` keeps each design's figures and lineage without its series, which `reproduce` rebuilds."""
    progress: Callable[[int, int], None] | None = None
    """Is told how many designs are done, of those asked for so far."""
    tell: Tell = silently

    def load(self, study: StudySource) -> Case:
        if isinstance(study, Case):
            return study.vary(self.overrides) if self.overrides else study
        return case_of(study, self.overrides, Warehouse(self.warehouse).path)


class Search:
    """The designs of some studies, under one `sweep_id`."""

    def __init__(
        self,
        kind: SweepKind,
        cases: Sequence[Case],
        space: Mapping[str, Any],
        setup: Setup,
        objective: str | None = None,
        question: Any = None,
        figures: Sequence[str] = (),
    ) -> None:
        """`question` is whatever else tells this search from another of the same space. `figures` are
        those that each outcome must hold, beside the objective."""
        self._setup, self._cases = setup, _by_name(cases)
        self._figures = [*([split_objective(objective)[1]] if objective else []), *figures]
        for case in cases:
            _check_needs(case, kind, self._figures)
        # prefect-dask is the way to Dask, unless the user asks for no Prefect.
        self._engine = choose_engine("prefect" if setup.dask and setup.engine == "auto" else setup.engine)
        self._warehouse = Warehouse(Path(setup.warehouse))
        self._warehouse.check()
        self._keeper = Keeper(self._warehouse, setup.store)
        self._runner = Runner(self._keeper, force=setup.force)
        self._code = fingerprint(cases[0].registry)
        salt = secrets.token_hex() if setup.force else None
        asked = [kind, space, objective, question, self._code, salt, setup.store, *map(_inputs, cases)]
        sweep_id = hashlib.sha256(json.dumps(asked, default=str).encode()).hexdigest()[:12]
        self._record = Sweep(
            sweep_id, kind, ", ".join(self._cases), datetime.now(UTC), objective, recorded(space)
        )
        self._outcomes: dict[str, Outcome] = {}
        self._screened: dict[tuple[Screen, str], Outcome] = {}
        self._extras: dict[str, Extras] = {}
        self._asked: set[str] = set()
        self._assessor: Callable[[Sequence[Batch]], Iterator[list[Run]]] = self._in_process
        self._second_core: SecondCore | None = None

    @property
    def sweep_id(self) -> str:
        return self._record.sweep_id

    def check(self, *designs: Design) -> None:
        """Refuses a mistake that all these designs share, which is then the study's and not theirs."""
        errors = []
        for design in designs:
            try:
                self._runner.check(self._cases[design.study].vary(design.overrides))
                return
            except InfeasibleError:
                return
            except InputError as error:
                errors.append(error)
        if len(set(map(str, errors))) == 1:
            raise errors[0]

    def details(self, design: Design, until: str | None = None) -> Run:
        """A design with all its tables, or those up to a stage. It is not stored by this."""
        return self._runner.assess(self._cases[design.study].vary(design.overrides), until, stored=False)

    def extras(self, outcome: Outcome) -> Extras:
        return self._extras.get(outcome["run_id"], Extras())

    def run(self, body: Callable[[], T]) -> T:
        """Calls `body`, which may `assess`, on the chosen engine."""
        with ExitStack() as stack:
            cluster = None
            if self._setup.dask:
                from shorelink.flows.decide.cluster import connected

                self._setup.tell("connecting to Dask")
                cluster = stack.enter_context(connected(self._setup.dask, self._code))
                self._assessor = partial(cluster.assess, engine="local")

            def with_assessor(assessor: Callable[[Sequence[Batch]], Iterator[list[Run]]]) -> T:
                self._assessor = assessor
                # The second process ends first, as the last saving needs the most memory.
                with self._storing(), closing(SecondCore(self._code)) as second_core:
                    self._second_core = None if cluster else second_core
                    return body()

            if self._engine == "local":
                return with_assessor(self._assessor)
            from shorelink.flows.decide.flow import search_as_flow

            self._setup.tell("starting Prefect")
            return search_as_flow(self._record, self._runner, cluster, with_assessor, self._setup.tell)

    def assess(self, designs: Sequence[Design]) -> list[Outcome]:
        self._asked |= {design.identity for design in designs}
        fresh = {d.identity: d for d in designs if d.identity not in self._outcomes}.values()
        left = len(fresh)
        self._report(left)
        for runs in self._runs(fresh):
            for run in runs:
                self._keeper.add(replace(run, sweep_id=self.sweep_id))
                self._keep(self._row(run))
            self._report(left := left - len(runs))
        return [self._outcomes[design.identity] for design in designs]

    def screen(self, designs: Sequence[Design], screen: Screen) -> list[Outcome]:
        """The designs' outcomes on a screen. Nothing is stored."""
        fresh = {d.identity: d for d in designs if (screen, d.identity) not in self._screened}.values()
        left = len(fresh)
        for runs in self._runs(fresh, screen):
            for run in runs:
                self._screened[screen, Design(run.study, run.varied).identity] = self._outcome(self._row(run))
            self._report(0, left := left - len(runs))
        return [self._screened[screen, design.identity] for design in designs]

    def record_candidates(self, candidates: Sequence[Candidate]) -> None:
        """For a search that reaches no answer."""
        self._warehouse.save_sweep(replace(self._record, candidates=candidates))

    def conclude(
        self,
        findings: dict[str, Any],
        winner: Outcome | None = None,
        baseline: Outcome | None = None,
        space: Mapping[str, Any] | None = None,
        candidates: Sequence[Candidate] = (),
    ) -> dict[str, Any]:
        """Stores what was found, so that a report needs only the warehouse."""
        leader: Mapping[str, Any] = winner or baseline or {}
        designs = list(self._outcomes.values())
        warnings = [*findings.get("warnings", leader.get("warnings", ())), *shared_warnings(designs)]
        findings = {"sweep_id": self.sweep_id, **findings, "warnings": list(dict.fromkeys(warnings))}
        findings["record_years"] = shortest_record_years(designs)
        self._warehouse.save_sweep(
            replace(
                self._record,
                winner_run_id=winner["run_id"] if winner else None,
                baseline_run_id=baseline["run_id"] if baseline else None,
                space=recorded(space) if space else self._record.space,
                findings=findings,
                candidates=candidates,
            )
        )
        return findings

    def _runs(self, designs: Collection[Design], screen: Screen | None = None) -> Iterable[list[Run]]:
        batches = [
            Batch(case, sharing_order(case, own), screen)
            for name, case in self._cases.items()
            if (own := [design for design in designs if design.study == name])
        ]
        if screen and (other := self._second_core):
            return (runs for batch in batches for runs in other.share(batch, self._assessor))
        return self._assessor(batches) if batches else ()

    def _row(self, run: Run) -> dict[str, Any]:
        row = run.summary | run.figures_with(*self._figures)
        if run.status == "ok" and (absent := [name for name in self._figures if name not in row]):
            raise InputError(
                f'no table of one row has the figure "{absent[0]}". {suggest(absent[0], run.figures)}'
            )
        if self._record.kind == "optimise":
            self._extras[run.run_id] = extras_of(run)
        warnings = list(dict.fromkeys(run.warnings))
        return row | {"warnings": warnings, "status": run.status, "error": run.error, "varied": run.varied}

    def _in_process(self, batches: Sequence[Batch]) -> Iterator[list[Run]]:
        return (assess_batch(self._runner, batch, "local") for batch in batched(batches, 1))

    @contextmanager
    def _storing(self) -> Iterator[None]:
        """Takes up what an earlier attempt stored, and stores what has finished however this one ends."""
        for row in self._warehouse.sweep_runs(self.sweep_id, *self._figures):
            if row["status"] != "failed":
                self._keep(row)
        if self._outcomes:
            self._extras = (
                stored_extras(self._warehouse, self.sweep_id) if self._record.kind == "optimise" else {}
            )
            self._setup.tell(f"resuming {self.sweep_id}: {len(self._outcomes):,} designs are already stored")
        else:
            self._warehouse.save_sweep(self._record)
        try:
            yield
        finally:
            self._keeper.save()
        if self._keeper.held:
            self._setup.tell(
                f"{self._warehouse.path} is held by another program. The runs are safe beside it; the next "
                "command merges them."
            )

    def _outcome(self, row: Mapping[str, Any]) -> Outcome:
        return dict.fromkeys(("run_id", "study", *SUMMARY.names, *self._figures)) | {
            **row,
            "sweep_id": self.sweep_id,
        }

    def _keep(self, row: Mapping[str, Any]) -> None:
        self._outcomes[Design(row["study"], row["varied"]).identity] = self._outcome(row)

    def _report(self, left: int, left_to_screen: int = 0) -> None:
        if self._setup.progress:
            asked = len(self._asked) + len(self._screened)
            self._setup.progress(asked - left, asked + left_to_screen)


def _check_needs(case: Case, kind: SweepKind, figures: Sequence[str]) -> None:
    with blamed_on(case.source):
        stages = [step.stage for step in plan(case)]
        require(stages, kind, *_NEEDS.get(kind, ()))
        if kind == "optimise" and all(stage.name != "verdict" for stage in stages):
            require(stages, kind, "summary.within_limits")
        for figure in figures:
            check_figure(stages, figure)


def _by_name(cases: Sequence[Case]) -> dict[str, Case]:
    named: dict[str, Case] = {}
    for case in cases:
        if (other := named.setdefault(case.study.name, case)) is not case:
            cause = f'{other.source} is called "{case.study.name}" too. Give each study its own name.'
            raise InputError(cause, "name", case.source)
    return named


def _inputs(case: Case) -> Any:
    files = {
        reference: [(file.name, file.sha256) for file in found] for reference, found in case.files.items()
    }
    return case.study.model_dump(mode="json"), files
