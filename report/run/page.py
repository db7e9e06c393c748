"""The report of one run: the answer, and then the evidence in the order of the assessment."""

from contextlib import nullcontext

from shorelink.report.blocks import Notice, Page, Section
from shorelink.report.figures import basis
from shorelink.report.run import (
    answer,
    assumptions,
    cables,
    checklist,
    energy,
    extras,
    layout,
    lineage,
    loading,
    margins,
    money,
    outages,
    profiles,
    single_line,
    site,
    uncertainty,
    wakes,
)
from shorelink.report.run.results import Results
from shorelink.report.wording import moment
from shorelink.warehouse.loading import record as stored_record
from shorelink.warehouse.statements import Connection
from shorelink.warehouse.store import Warehouse, run_id_of
from shorelink.warehouse.stored_run import StoredRun


def run_page(warehouse: Warehouse, name: str) -> Page:
    """The file is opened once, as opening it costs more than reading a table."""
    with warehouse.reading() as connection:
        run = StoredRun(stored_record(connection, run_id_of(name)), lambda: nullcontext(connection))
        return _page(Results(run), connection)


def _page(results: Results, connection: Connection) -> Page:
    run = results.run
    details = [f"Run {run.run_id}", moment(run.started)]
    if search := run.record.run.sweep_id:
        details.append(f"One design of search {search}")
    assumed = results.section("assumptions", "Assumptions", assumptions.settings_of_run)
    if run.status != "ok":
        title = "This design cannot work" if run.status == "infeasible" else "This run failed"
        notice = Notice(title, [run.error or "No cause was recorded."], "bad")
        sections = [Section("answer", "Answer", [notice]), assumed]
        return Page("Assessment without results", run.study, details, sections, f"run-{run.run_id}")
    if prices := basis(results.summary):
        details.append(f"Amounts in {prices}")
    sections = [
        results.section(
            "answer",
            "Answer",
            answer.headlines,
            answer.limit,
            checklist.limits,
            single_line.diagram,
            answer.design,
            answer.warnings,
            answer.terms,
        ),
        results.section("site", "Site", site.record, site.distributions, site.coverage, site.seasons),
        results.section(
            "layout",
            "Layout",
            layout.plan,
            cables.links,
            cables.sections,
            cables.equipment,
            checklist.fault_levels,
        ),
        results.section("energy", "Energy", energy.waterfall, energy.months, energy.devices, wakes.by_device),
        results.section(
            "loading",
            "Cable loading",
            profiles.along_cables,
            margins.surroundings,
            margins.cross_section,
            loading.record,
            loading.hottest_days,
            margins.wear,
            cables.ratings,
        ),
        results.section("outages", "Outages", outages.expected, outages.distribution, outages.by_link),
        results.section(
            "money", "Money", money.by_item, money.spread, money.cash_flow, money.costs, money.years
        ),
        results.section("uncertainty", "Uncertainty", uncertainty.levels, uncertainty.parts),
        extras.section(results),
        assumed,
        lineage.section(results, connection),
    ]
    return Page("Assessment", run.study, details, sections, f"run-{run.run_id}")
