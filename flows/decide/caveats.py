"""The warnings and the record's length of a search's designs, summed up for the whole search."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from shorelink.core.sea.caveat import PART_OF_A_YEAR

Designs = Sequence[Mapping[str, Any]]


def shared_warnings(designs: Designs) -> list[str]:
    """The warnings that every good design of a study has. Among several studies, each names its study."""
    by_study: dict[str, list[list[str]]] = defaultdict(list)
    for design in designs:
        if design["status"] == "ok":
            by_study[design["study"]].append(design["warnings"])
    return [
        f"{study}: {text}" if len(by_study) > 1 else text
        for study, (first, *others) in by_study.items()
        for text in first
        if all(text in texts for texts in others)
    ]


def sweep_warnings(designs: Designs) -> list[str]:
    """The shared warnings, and the first of those that only some designs have."""
    shared = shared_warnings(designs)
    known = {*shared, *(text.partition(": ")[2] for text in shared)}
    own = [
        (d["run_id"], texts)
        for d in designs
        if (texts := [text for text in d["warnings"] if text not in known])
    ]
    if not own:
        return shared
    partial = [(run_id, text) for run_id, texts in own for text in texts if text.startswith(PART_OF_A_YEAR)]
    run_id, text = partial[0] if partial else (own[0][0], own[0][1][0])
    return [
        *shared,
        f"{len(own):,} of the designs have further warnings, which --json lists. Run {run_id}: {text}",
    ]


def shortest_record_years(designs: Designs) -> float | None:
    return min((design["record_years"] for design in designs if design.get("record_years")), default=None)
