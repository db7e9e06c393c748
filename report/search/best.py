"""The answer of a sweep or an optimisation: the best design, and why it is."""

from collections import Counter
from collections.abc import Iterator

from shorelink.report import charts
from shorelink.report.blocks import Block, Cell, Listing, Notice, Prose, Tiles
from shorelink.report.charts import ranking
from shorelink.report.figures import FIGURES, HEADLINES, Row, limit_notice
from shorelink.report.search.designs import Designs, described, listing
from shorelink.report.search.stored import StoredSearch
from shorelink.report.wording import NOTHING, capitalised, counted, setting

_COMPARED = ("net_mwh_per_year", "max_conductor_c", "capex", "lcoe_per_mwh", "npv", "npv_p90", "irr")


def tally(designs: Designs) -> str:
    outcomes = {"infeasible": "unable to work", "failed": "failed", "ok": "within the limits"}
    counts = Counter(
        "beyond a limit" if d.get("within_limits") is False else outcomes[d["status"]] for d in designs
    )
    return f"{counted(len(designs), 'design')}: {', '.join(f'{n:,} {what}' for what, n in counts.most_common())}."


def figures_of(design: Row) -> Iterator[Block]:
    yield Tiles([figure.tile(design) for figure in HEADLINES])
    yield from limit_notice(design)


def of_sweep(search: StoredSearch, designs: Designs) -> Iterator[Block]:
    ranked = search.ranked(designs)
    if not search.qualifies(ranked[0]):
        yield Notice("No design works within the limits", [tally(designs)], "bad")
        return
    best = ranked[0]
    lines = [f"{described(search, best)}. It is run {best['run_id']}, of {tally(designs)}"]
    yield Notice(f"The best {search.goal.label} within the limits", lines, "")
    yield from figures_of(best)
    leaders = {design["study"]: design for design in reversed(ranked) if search.qualifies(design)}
    if 1 < len(leaders) < len(designs):
        yield listing(search, search.ranked(list(leaders.values())), "The best design of each study")


def of_optimisation(search: StoredSearch, found: Row) -> Iterator[Block]:
    goal, winner, conventional = search.goal, found["winner"], found["conventional"]
    gain, scale = found["gain"], goal.scale([found["gain"]], winner["currency"])
    verdict = f"The best design for {goal.label}"
    if gain:
        verdict += (
            f" is {scale.worded(abs(gain))} {'better' if gain > 0 else 'worse'} than the conventional one"
        )
    elif gain == 0 and found.get("as_written"):
        verdict += " has conventional cables"
    elif gain == 0:
        verdict = f"Nothing that was tried beats the conventional design on {goal.label}"
    yield Notice(verdict, [f"The best is run {winner['run_id']}, from {_effort(search, found)}"], "")
    yield from figures_of(winner)
    if constraints := found.get("constraints"):
        yield Prose(f"It keeps to {', '.join(constraints)}.")
    if cautions := [*found["notes"], *found["warnings"]]:
        yield Notice("Bear in mind", cautions)
    changes = [[c["key"], setting(c["conventional"]), setting(c["winner"]), ""] for c in found["changes"]]
    yield side_by_side(search, ("Conventional", "Best"), conventional, winner, changes)
    if gain and (parts := found["gains"]):
        yield _gains(search, parts, winner["currency"])
        yield Notice("In words", found["explanation"], "", half=True)


def _effort(search: StoredSearch, found: Row) -> str:
    if found["search"] == "exhaustive":
        return f"all {counted(found['designs'], 'design')}."
    words = f"a search through {counted(found['designs'], 'design')}."
    if found.get("screened"):
        words = (
            f"{counted(found['candidates'], 'candidate')}, of which {found['screened']:,} were screened and "
            f"{found['designs']:,} assessed in full."
        )
    if error := found.get("screen_error"):
        scale = search.goal.scale([error["largest"]], found["winner"]["currency"])
        words += (
            f" For those, the screening estimates were off by up to {scale.worded(error['largest'])}, and their "
            f"errors are within {scale.worded(error['spread'])} of each other."
        )
    return f"{words} A better one may lie among those that were not tried."


def side_by_side(
    search: StoredSearch, names: tuple[str, str], before: Row, after: Row, changes: list[list[str]]
) -> Listing:
    rows: list[list[str | Cell]] = [[Cell(key, code=True), *rest] for key, *rest in changes]
    for figure in {
        column: FIGURES.get(column, search.goal) for column in (*_COMPARED, search.goal.column)
    }.values():
        old, new = before.get(figure.column), after.get(figure.column)
        scale = figure.scale_over([before, after])
        change = NOTHING if old is None or new is None else scale.text(new - old, signed=new != old)
        rows.append([f"{figure.label}, {scale.unit}".rstrip(", "), scale.text(old), scale.text(new), change])
    within = (
        {True: "yes", False: "no", None: NOTHING}[design.get("within_limits")] for design in (before, after)
    )
    rows.append(["Within limits", *within, ""])
    rows.append(["Run", *(Cell(design["run_id"], code=True) for design in (before, after)), ""])
    return Listing("Side by side", ["", *names, "Change"], "<>>>", rows)


def _gains(search: StoredSearch, parts: list[Row], currency: str) -> Block:
    scale = search.goal.scale([part["gain"] for part in parts], currency, 4)
    gains = scale.all(part["gain"] for part in parts)
    return ranking(
        "Where the difference comes from",
        [capitalised(part["cause"].removeprefix("the ")) for part in parts],
        gains,
        [scale.text(part["gain"], signed=True) for part in parts],
        f"Gain in {search.goal.label}, {scale.unit}",
        [charts.TEAL if part["gain"] > 0 else charts.RED for part in parts],
    )
