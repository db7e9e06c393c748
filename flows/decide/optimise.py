"""The best design within every limit, beside the conventional one."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from shorelink.core.cable import catalogue
from shorelink.core.errors import InfeasibleError, InputError
from shorelink.flows.case import Case
from shorelink.flows.decide import explanation, robustness
from shorelink.flows.decide.candidates import candidates, fronts
from shorelink.flows.decide.constraints import parse_constraint
from shorelink.flows.decide.default_space import default_space
from shorelink.flows.decide.designs import Design, admitted, as_grid, known_values, value_of
from shorelink.flows.decide.exploration import Exploration
from shorelink.flows.decide.farm_scale import Farm
from shorelink.flows.decide.judging import Standard
from shorelink.flows.decide.objectives import objective_named
from shorelink.flows.decide.screen import STRETCHES, Screen
from shorelink.flows.decide.search import Options, Outcome, Search, Setup, StudySource
from shorelink.flows.decide.space import Space, stated_space, values_tried
from shorelink.flows.decide.study_file import check_writable, write_study
from shorelink.flows.decide.variations import MOST_DESIGNS

BUDGET = 500
_FEW_CONVENTIONAL = 8
_LONG_SAMPLE = 6 * STRETCHES


class _Answer(NamedTuple):
    found: Exploration
    design: Design
    nameplate: Design
    written: Outcome | None
    robustness: dict[str, Any]
    edges: list[str]


def optimise(
    study: StudySource,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    objective: str = "npv",
    keep: Iterable[str] = (),
    constraints: Iterable[str] = (),
    ranges: Mapping[str, Iterable[float]] | None = None,
    budget: int = BUDGET,
    output: str | PathLike[str] | None = None,
    **options: Unpack[Options],
) -> dict[str, Any]:
    """Searches `vary`, or else every sensible network for the farm in which the keys of `keep` stay as they are.

    `constraints` bound any figures, as in "capex<=4e8". `ranges` gives the low and high `soil`, `ambient` and
    `resource` over which the best few are weighed. At most `budget` designs are assessed in full, beside the
    conventional ones and the study's own. The winner is written to `output`, if that is given.
    """
    setup, goal, grid, kept = Setup(**options), objective_named(objective), as_grid(vary or {}), list(keep)
    bounds = [
        parse_constraint(text) for text in ([constraints] if isinstance(constraints, str) else constraints)
    ]
    spans = robustness.stated_ranges(ranges)
    if not 1 <= budget <= MOST_DESIGNS:
        raise InputError(f"a budget of {budget:,} designs cannot be. Give one from 1 to {MOST_DESIGNS:,}.")
    if output:
        check_writable(Path(output))
    case = admitted(setup.load(study), grid)
    for key in kept:
        value_of(case, key)
        if key in grid:
            raise InputError("is both kept and varied. Choose one.", key)
    question = [kept, budget, list(map(str, bounds)), spans]
    search = Search("optimise", [case], grid, setup, goal.name, question, [it.figure for it in bounds])
    standard = Standard(search, case, goal, bounds)
    if grid:
        space = stated_space(grid)
    else:
        farm = Farm.of(search.details(Design(case.study.name, {}), until="power"))
        space = default_space(case.study, farm, kept, goal)
    start = Design(case.study.name, space.settings(space.lattice.starts[0]))
    search.check(Design(case.study.name, {}), start)

    answer = search.run(
        lambda: _explore(standard, space, _screens(search, start), budget, spans, None if grid else kept)
    )
    found, (winner, baseline) = answer.found, search.assess([answer.design, answer.nameplate])
    rows = candidates(standard, found, winner)
    levels = Counter(row.level for row in rows)
    findings = {
        "objective": goal.name,
        "constraints": list(map(str, bounds)),
        "search": found.ending,
        "designs": levels["assessed"],
        "screened": levels["assessed"] + levels["screened"] if found.descent else 0,
        "candidates": len(rows),
        "screen_error": found.screen_error(),
        "winner": winner,
        "conventional": baseline,
        "as_written": answer.written,
        **explanation.comparison(standard, answer.design, answer.nameplate),
        "edges": answer.edges,
        "robustness": answer.robustness,
        "fronts": fronts(standard, found),
        "notes": [
            *_cautions(found, answer.edges, winner),
            *explanation.notes(standard, winner, baseline, answer.written),
        ],
        "study_file": str(output) if output else None,
    }
    tried = values_tried(row.settings for row in rows if row.level != "composed")
    findings = search.conclude(findings, winner, baseline, tried, rows)
    if output:
        _write(
            case,
            answer.design,
            Path(output),
            f"Run {winner['run_id']} of {case.study.name}, for the best {goal.label}.",
        )
    return findings


def _screens(search: Search, start: Design) -> Callable[[int], Screen]:
    """Makes a screen of so many stretches when it is first asked for. It takes the whole record where designs
    differ in their record, or where a stage cannot work on a sample."""

    @cache
    def screen(stretches: int) -> Screen:
        if not any(
            key.startswith(("resource.", "stages.")) and key != "resource.scale" for key in start.varied
        ):
            with suppress(InputError):
                sampled = Screen.of(search.details(start, until="power"), stretches)
                statuses = (search.screen([start], each)[0]["status"] == "ok" for each in (sampled, Screen()))
                if next(statuses) or not next(statuses):
                    return sampled
        return Screen()

    return screen


def _explore(
    standard: Standard,
    space: Space,
    screens: Callable[[int], Screen],
    budget: int,
    ranges: robustness.Ranges,
    kept: list[str] | None,
) -> _Answer:
    """`kept` is None for the user's own grid. The default space also holds the study's and the conventional design."""
    search, case = standard.search, standard.case
    found = Exploration(standard, space, lambda: screens(STRETCHES), budget, budget)
    finalists = robustness.finalists(standard, found) if not found.scores[found.best].shortfall else []
    own = Design(case.study.name, known_values(case, found.winner["varied"]))
    written = None
    if kept is not None or explanation.farm_changes(standard, found.winner):
        (written,) = search.assess([own])

    def enter(design: Design, outcome: Outcome) -> None:
        score = standard.score(outcome)
        if not score.shortfall and (not finalists or score.rank > standard.score(finalists[0][1]).rank):
            finalists.insert(0, (design, outcome))

    if kept is not None and written and (case.study.export.kind != "hvdc_lcc" or "export.kind" in kept):
        enter(own, written)
    if not finalists:
        raise _nothing_qualifies(standard, found)
    point = space.lattice.starts[0] if finalists[0][0] is own else found.best
    # A rival that lost with cables to suit it will not win with those for nameplate.
    rivals = found.descent.promising if found.descent else space.lattice.rivals
    usual = Exploration(
        standard,
        space.nameplate(point, case.study, rivals),
        lambda: screens(STRETCHES),
        budget,
        _FEW_CONVENTIONAL,
        found.descent if point == found.best else None,
    )
    nameplate = usual.full.design(usual.best)
    if kept is not None and usual.winner["status"] == "ok":
        # A search spells out a kept key that the study leaves to its default, such as the export's voltage.
        allowed = (known_values(each, kept) for each in (case, case.vary(space.settings(found.best))))
        if known_values(case.vary(nameplate.varied), kept) in allowed:
            enter(nameplate, usual.winner)
    weighed = robustness.weigh(standard, finalists, screens(_LONG_SAMPLE), ranges)
    best, edges = finalists[0][0], space.edges(point)
    if best is own:
        edges = []
    elif best is nameplate:  # It has the farm that the search chose, and a network of its own.
        edges = [name for name in edges if space.choices[name].role == "farm"] + usual.space.edges(usual.best)
    return _Answer(found, best, nameplate, written, weighed, edges)


def _nothing_qualifies(standard: Standard, found: Exploration) -> InfeasibleError:
    """What was tried is stored first, so that `candidates` says why each design fell."""
    rows, nearest = candidates(standard, found, {"run_id": None}), found.winner
    standard.search.record_candidates(rows)
    tried = sum(row.level != "composed" for row in rows)
    settings = ", ".join(f"{key} = {value}" for key, value in nearest["varied"].items() if value is not None)
    loosen = "the constraints or the limits" if standard.constraints else "the limits"
    return InfeasibleError(
        f"none of the {tried:,} designs tried works within the limits. In the nearest, {standard.breach(nearest)}. "
        f"That design has {settings}. Widen the search with --vary, or {loosen} under [grid] and [rating].",
        file=standard.case.source,
    )


def _cautions(found: Exploration, edges: list[str], winner: Outcome) -> list[str]:
    notes = []
    for name in edges:
        first, *_, last = (option for option in found.space.choices[name].options if option is not None)
        notes.append(f"{name} is at the end of the range tried, {first} to {last}.")
    if entry := catalogue.entries().get(str(winner["varied"].get("export.cable"))):
        ends = {entry.family.smallest_mm2: "smallest", entry.family.largest_mm2: "largest"}
        notes += [
            f"{entry.name} is the catalogue's {end} cable for its voltage."
            for mm2, end in ends.items()
            if mm2 == entry.area_mm2
        ]
    if found.ending == "budget":
        notes.append("The budget ran out before the search had settled. Raise --budget.")
    return notes


def _write(case: Case, design: Design, path: Path, remark: str) -> None:
    written = known_values(case, design.varied)
    changed = {key: value for key, value in design.varied.items() if value != written[key]}
    write_study(case.vary({**changed, "name": f"{case.study.name[:195]}-best"}), path, remark)
