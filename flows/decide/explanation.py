"""The winner beside the conventional design: what differs, what that gains, and what to bear in mind."""

from collections.abc import Iterator
from typing import Any

from shorelink.flows.decide.designs import Design, Settings, known_values, recorded
from shorelink.flows.decide.gains import explained, gains
from shorelink.flows.decide.judging import Standard
from shorelink.flows.decide.objectives import rounded
from shorelink.flows.decide.search import Outcome
from shorelink.flows.decide.space import role_of
from shorelink.flows.needs import lacking
from shorelink.flows.plan import plan
from shorelink.schemas.records import Run

_TOLD_BY_THE_CABLES = (".design_load", ".material", ".max_sizes")
_NOTICEABLE_LOSS = 0.001


def comparison(standard: Standard, design: Design, nameplate: Design) -> dict[str, Any]:
    search, goal = standard.search, standard.goal
    winner, (best, usual) = search.details(design), search.assess([design, nameplate])
    found: dict[str, Any] = {"gain": None, "gains": [], "explanation": [], "warnings": winner.warnings}
    ours, theirs = _built(winner, design.varied), {}
    if usual["status"] == "ok":
        baseline = search.details(nameplate)
        theirs = _built(baseline, nameplate.varied)
        if usual[goal.column] is not None:
            found["gain"] = goal.sign * (best[goal.column] - usual[goal.column])
            stages = [step.stage for step in plan(standard.case)]
            if goal.built_in and not lacking(stages, "summary", "costs", "cash_flows"):
                parts = gains(winner, baseline, goal)
                found |= {"gains": parts, "explanation": explained(parts, goal, best["currency"])}
    keys = [key for key in ours | theirs if ours.get(key) != theirs.get(key)]
    changes = [{"key": key, "conventional": theirs.get(key), "winner": ours.get(key)} for key in keys]
    return {"changes": changes} | found


def _built(run: Run, varied: Settings) -> dict[str, Any]:
    """The design's settings, with what `auto` and other defaults came to."""
    links = run.table("links").select("link", "role", "voltage_kv").rows()
    cables = dict(run.table("cables").select("link", "cable").rows())
    settings: dict[str, Any] = recorded(varied) | {"rating.policy": run.resolved["rating"]["policy"]}
    settings = {
        key: value for key, value in settings.items() if not key.endswith((*_TOLD_BY_THE_CABLES, "cable"))
    }
    export, settings["export.voltage_kv"] = next((link, kv) for link, role, kv in links if role == "export")
    for role in ("export", "array"):
        settings[f"{role}.cable"] = ", ".join(
            dict.fromkeys(cables[link] for link, of, _ in links if of == role)
        )
    own = dict(run.table("section_cables").filter(link=export).select("section", "cable").rows())
    keys = {s["name"]: f"export.sections.{n}.cable" for n, s in enumerate(run.resolved["export"]["sections"])}
    for section, cable in own.items():
        if cable != cables[export]:
            settings[keys.get(section, "export.end_cable")] = cable
    return settings


def farm_changes(standard: Standard, winner: Outcome) -> dict[str, tuple[Any, Any]]:
    """The keys in which the winner's farm is not the study's, each with both values."""
    farm = {key: value for key, value in winner["varied"].items() if role_of(key) == "farm"}
    return _changes(standard, farm)


def _network_changes(standard: Standard, winner: Outcome) -> dict[str, tuple[Any, Any]]:
    """Likewise for the network, but for how its cables are chosen."""
    network = {
        key: value
        for key, value in winner["varied"].items()
        if role_of(key) != "farm" and value is not None and not key.endswith((*_TOLD_BY_THE_CABLES, "cable"))
    }
    return _changes(standard, network)


def _changes(standard: Standard, settings: Settings) -> dict[str, tuple[Any, Any]]:
    written = recorded(known_values(standard.case, settings))
    for key in (key for key in settings if key.endswith(".generator_kw") and written[key] is None):
        written[key] = known_values(standard.case, [rated := key.replace("generator_kw", "rated_kw")])[rated]
    if written.get("export.voltage_kv", 0) is None:
        written["export.voltage_kv"] = standard.case.study.array.voltage_kv
    return {key: (written[key], value) for key, value in settings.items() if value != written[key]}


def _listed(changes: dict[str, tuple[Any, Any]]) -> str:
    return ", ".join(
        f"{key} from {'its default' if old is None else old} to {new}" for key, (old, new) in changes.items()
    )


def notes(standard: Standard, winner: Outcome, baseline: Outcome, written: Outcome | None) -> Iterator[str]:
    """`written` is the study's own design, if it was assessed."""
    goal, written = standard.goal, written if written and written["status"] == "ok" else None
    if baseline["status"] != "ok":
        yield f"The conventional design cannot be built: {baseline['error']}"
    elif breach := standard.breach(baseline):
        yield f"The conventional design breaks a limit: {breach}."
    if changes := farm_changes(standard, winner):
        yield (
            f"The best design changes {_listed(changes)}. The conventional design has the same changes, so they "
            "add nothing to the gain over it."
        )
    if (
        written
        and written[goal.column] is not None
        and (gain := goal.sign * (winner[goal.column] - written[goal.column]))
    ):
        size, broken = (
            goal.worded(abs(gain), winner["currency"]),
            ", which breaks a limit" * bool(standard.breach(written)),
        )
        yield f"The best design is {size} {'better' if gain > 0 else 'worse'} than the study as written{broken}."
        if network := _network_changes(standard, winner):
            yield f"From the study's own network, it changes {_listed(network)}."
    usual, whose = (
        (written, "the study as written") if written and changes else (baseline, "the conventional design")
    )
    lost_mwh = (usual["net_mwh_per_year"] or 0) - winner["net_mwh_per_year"]
    if not goal.values_energy and lost_mwh > _NOTICEABLE_LOSS * winner["net_mwh_per_year"]:
        yield (
            f"It delivers {rounded(lost_mwh)} MWh a year less than {whose}, and {goal.label} does not count that "
            f"in full. Its NPV is {rounded(winner['npv'])} {winner['currency']}, against {rounded(usual['npv'])}."
        )
    if winner["npv"] < 0:
        shrunk = goal.column.startswith("npv") and (winner["devices"] or 0) < (usual["devices"] or 0)
        yield f"The best design loses money at this price{', and NPV favours building less' * shrunk}."
    if quoted := [name for name, own in standard.case.study.cables.items() if own.cost_per_m is not None]:
        yield (
            f"Your own prices ({', '.join(quoted)}) stand beside the catalogue's defaults, so a saving on cable "
            "may reflect only that. Compare quotations with --vary."
        )
