"""The `report` command."""

from pathlib import Path
from typing import Annotated

import typer

from shorelink.cli.options import DEFAULT_WAREHOUSE, WarehouseFile, note
from shorelink.cli.query import opened
from shorelink.core.errors import InputError

commands = typer.Typer()


@commands.command()
def report(
    run: Annotated[
        str | None, typer.Argument(metavar="[RUN]", help="A run id, a unique prefix of one, or 'latest'.")
    ] = None,
    sweep: Annotated[
        str | None,
        typer.Option(
            metavar="ID", help="A sweep, optimisation or other search instead: its id, or 'latest'."
        ),
    ] = None,
    history: Annotated[
        str | None, typer.Option(metavar="NAME", help="All the runs of the study with this name instead.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="By default run-ID, sweep-ID or history-NAME.html.")
    ] = None,
    warehouse: WarehouseFile = DEFAULT_WAREHOUSE,
) -> None:
    """Write one HTML file, which works offline and prints, on a run, a search or a study's history."""
    if sum(subject is not None for subject in (run, sweep, history)) != 1:
        raise InputError("give one of RUN, --sweep ID and --history NAME, as in `shorelink report latest`.")
    from shorelink.report import reports

    store = opened(warehouse)
    if sweep is not None:
        print(reports.sweep_report(sweep, output, warehouse=warehouse))
    elif history is not None:
        print(reports.history_report(history, output, warehouse=warehouse))
    elif run is not None:
        stored = store.run(run)
        print(reports.run_report(stored.run_id, output, warehouse=warehouse))
        if stored.status != "ok":
            note(
                f"warning: run {stored.run_id} has no results, so the report gives only the cause and the study."
            )
        elif run == "latest" and (search := stored.record.run.sweep_id):
            note(
                f"The latest run is one design of a search. `shorelink report --sweep {search}` covers them all."
            )
        elif run == "latest":
            note(f"The report is on run {stored.run_id}, of the study {stored.study}.")
