"""The `shorelink` command."""

import atexit
import gc
import sys

import typer

from shorelink.cli import assess, cable, decide, inspect, lineage, query, report, serve, upkeep
from shorelink.cli.compiling import watch_compiling
from shorelink.cli.options import note
from shorelink.core.errors import InputError

app = typer.Typer(
    help="Which cables, topology and number of devices pay best at an offshore wave, wind or tidal site.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for module in (assess, inspect, cable, decide, report, query, lineage, upkeep, serve):
    app.add_typer(module.commands)


def main() -> None:
    # Searching the libraries' objects for cycles, during their import and at exit, would take a fifth of a run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    watch_compiling()
    try:
        app(prog_name="shorelink")
    except InputError as error:
        note(f"error: {error}")
        sys.exit(2)
