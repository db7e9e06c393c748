"""A search and a sweep on twenty hourly years of 100 devices, timed as a user runs them."""

import json
import tempfile
from pathlib import Path

from command import Timing, timed
from figure import Figure
from study import FARM


def _sweep(study: Path, designs: int) -> Timing:
    lengths = f"--vary=export.length_km=10:{10 + (designs - 1) / 10}:0.1"
    return timed("sweep", study, "--engine=local", "--store=summary", lengths)


def measure(shared: Path) -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        study, brief = Path(folder, "study.toml"), Path(folder, "brief.toml")
        study.write_text(FARM.format(years=20, count=100, strings=10, circuits=1))
        # A summary's size depends on neither years nor lives. The file grows in steps of megabytes, so it takes many.
        brief.write_text(FARM.format(years=1, count=100, strings=10, circuits=1) + "lives = 2000\n")
        _sweep(study, 1)  # compiles what a long record needs, which would otherwise be taken off the next 20
        one, more = _sweep(study, 1), _sweep(study, 21)
        first, many = _sweep(brief, 1), _sweep(brief, 301)
        search = timed("optimise", study, "--engine=local", "--json")
    return [
        Figure("Search on 20 hourly years of 100 devices", search.seconds, "s", at_most=120),
        Figure("Its candidates", json.loads(search.output)["candidates"], "", at_least=10_000),
        Figure("Its peak memory", search.peak_gb, "GB", at_most=2),
        Figure("Its storage", search.stored_mb, "MB", at_most=300),
        Figure("A design of that farm in a sweep", (more.seconds - one.seconds) / 20, "s", at_most=0.5),
        Figure(
            "Its storage with `--store summary`",
            1000 * (many.stored_mb - first.stored_mb) / 300,
            "kB",
            at_most=100,
            detail="over 300 designs, on one year of the record",
        ),
    ]
