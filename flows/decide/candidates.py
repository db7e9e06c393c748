"""What became of each design that a search considered, and the fronts among them."""

import math
from collections.abc import Iterator
from typing import Any

from shorelink.core.search.fronts import front
from shorelink.core.search.lattice import Point
from shorelink.flows.decide.designs import recorded
from shorelink.flows.decide.exploration import Exploration
from shorelink.flows.decide.judging import Standard
from shorelink.flows.decide.search import Outcome
from shorelink.schemas.sweeps import Candidate

_BEHIND = "another design does better"
_BOUNDED = "it could not win even if nothing were lost and its cables cost half as much"
_BROKEN_PART = "its export or its array could not work, or broke a limit, when screened with another"
_DOUBTED = "it would break a limit, allowing for the error in screening similar designs"


def candidates(standard: Standard, found: Exploration, winner: Outcome) -> list[Candidate]:
    """Each design once, at the furthest level that it reached."""
    rows: dict[str, Candidate] = {}
    for row in _rows(standard, found, winner):
        rows.setdefault(repr(row.settings), row)
    return list(rows.values())


def _rows(standard: Standard, found: Exploration, winner: Outcome) -> Iterator[Candidate]:
    column, descent, screened = standard.goal.column, found.descent, found.screened.outcomes

    def ran(point: Point, outcome: Outcome, full: bool) -> Candidate:
        fate, reason = "beaten", _BEHIND
        if breach := standard.breach(outcome):
            fate, reason = "limit" if outcome["status"] == "ok" else outcome["status"], breach
        elif full and outcome["run_id"] == winner["run_id"]:
            fate, reason = "won", "it is the best within every limit"
        elif descent and not full and descent.scores[point].shortfall:
            fate, reason = "limit", _DOUBTED
        elif descent and not full and point in descent.bounded:
            fate, reason = "bounded", _BOUNDED
        return Candidate(
            settings=outcome["varied"],
            level="assessed" if full else "screened",
            fate=fate,
            reason=reason,
            estimate=screened[point][column] if point in screened else None,
            value=outcome[column] if full else None,
            capex=outcome["capex"],
            thermal_margin_k=standard.search.extras(outcome).thermal_margin_k,
            run_id=outcome["run_id"] if full else None,
        )

    for full, scores, outcomes in (
        (True, found.scores, found.full.outcomes),
        (False, descent.scores if descent else {}, screened),
    ):
        for point in sorted(scores, key=lambda point: scores[point].rank, reverse=True):
            yield ran(point, outcomes[point], full)
    for point, merit in (descent.estimates() if descent else {}).items():
        settings = recorded(found.space.settings(point))
        if merit is None:
            yield Candidate(settings, "composed", "limit", _BROKEN_PART)
        else:
            yield Candidate(settings, "composed", "beaten", _BEHIND, standard.goal.sign * merit)


def fronts(standard: Standard, found: Exploration) -> dict[str, list[dict[str, Any]]]:
    """Among the designs within every limit: those that no cheaper one beats, and those that no cooler one does.

    All figures are of one level, so they are the screen's where there was one.
    """
    scores, outcomes = found.broadest
    points = sorted((p for p in scores if not scores[p].shortfall), key=lambda point: scores[point].changes)
    rows = [
        {
            "value": outcomes[point][standard.goal.column],
            "capex": outcomes[point]["capex"],
            "thermal_margin_k": standard.search.extras(outcomes[point]).thermal_margin_k,
            "varied": outcomes[point]["varied"],
            "run_id": found.full.outcomes[point]["run_id"] if point in found.scores else None,
        }
        for point in points
    ]
    merits = [scores[point].merit for point in points]
    by_margin = front(merits, [-round(max(row["thermal_margin_k"] or 0.0, 0.0)) for row in rows])
    return {
        "capital": [rows[place] for place in front(merits, [row["capex"] or math.inf for row in rows])],
        "thermal_margin": [
            rows[place] for place in by_margin[::-1] if rows[place]["thermal_margin_k"] is not None
        ],
    }
