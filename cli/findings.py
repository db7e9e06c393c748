"""What the searches found, as text."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

from shorelink.cli.columns import aligned
from shorelink.flows.decide.objectives import objective_named, rounded
from shorelink.schemas.tables.economics import SUMMARY

Found = Mapping[str, Any]
_MOST_ROWS, _MOST_FURTHER = 50, 4


def _value(value: Any) -> str:
    if value is None:
        return "-"
    return f"{value:,.10g}" if isinstance(value, float) else str(value)


def _number(value: float | None, form: str = ",.0f", scale: float = 1.0) -> str:
    return "-" if value is None else format(value * scale, form)


def _settings(settings: Found) -> str:
    return ", ".join(f"{key} = {_value(value)}" for key, value in settings.items())


def _figures(outcomes: Sequence[Found], objective: str = "npv") -> list[list[str]]:
    """A row for each figure: its label, then its value in each design."""
    currency = next((outcome["currency"] for outcome in outcomes if outcome["currency"]), "")
    large = any(abs(outcome["capex"] or 0) >= 1e6 for outcome in outcomes)
    unit, money = (f"M{currency}", (",.2f", 1e-6)) if large else (currency, (",.0f", 1.0))
    figures = {
        "net MWh/year": ("net_mwh_per_year", ",.0f", 1.0),
        "peak C": ("max_conductor_c", ".1f", 1.0),
        f"capex {unit}": ("capex", *money),
        f"NPV {unit}": ("npv", *money),
        f"LCOE {currency}/MWh": ("lcoe_per_mwh", ",.1f", 1.0),
    }
    usual = {name for name, _, _ in figures.values()}
    added = [
        n
        for o in outcomes
        for n, value in o.items()
        if n not in SUMMARY.names and type(value) in (int, float)
    ]
    further = dict.fromkeys([objective_named(objective).column, *added])
    figures |= {name: (name, ",.6g", 1.0) for name in islice(further, _MOST_FURTHER) if name not in usual}
    return [
        [label, *(_number(outcome.get(name), form, scale) for outcome in outcomes)]
        for label, (name, form, scale) in figures.items()
    ]


def sweep_text(outcomes: Sequence[Found], objective: str = "npv") -> str:
    goal = objective_named(objective)
    shown, several = outcomes, len({outcome["study"] for outcome in outcomes}) > 1
    if len(outcomes) > _MOST_ROWS:
        shown = sorted(
            outcomes, key=lambda o: (not o["within_limits"], o[goal.column] is None, -(goal.merit(o) or 0))
        )
        shown = shown[:_MOST_ROWS]
    columns = [["run", *(outcome["run_id"] for outcome in shown)]]
    columns += [["study", *(outcome["study"] for outcome in shown)]] * several
    columns += [[key, *(_value(outcome["varied"][key]) for outcome in shown)] for key in shown[0]["varied"]]
    figures = _figures(shown, objective)
    sides = "<" * len(columns) + ">" * len(figures) + "<"
    columns += [*figures, ["", *map(_remark, shown)]]
    counts = Counter("out of limits" if o["within_limits"] is False else o["status"] for o in outcomes)
    sweep_id = outcomes[0]["sweep_id"]
    lines = [
        aligned(list(zip(*columns, strict=True)), sides),
        "",
        f"Sweep {sweep_id}: {', '.join(f'{count:,} {status}' for status, count in counts.items())}."
        + (f" The {_MOST_ROWS} best by {goal.label} are shown." if len(shown) < len(outcomes) else ""),
        f"""All of it: shorelink sql "select * from designs where sweep_id = '{sweep_id}'\"""",
    ]
    return "\n".join(lines)


def _remark(outcome: Found) -> str:
    if outcome["status"] != "ok":
        return f"{outcome['status']}: {' '.join(outcome['error'].split())}"
    return str(outcome["binding_limit"]) if outcome["within_limits"] is False else ""


def _effort(found: Found) -> str:
    if found["search"] == "exhaustive":
        return f"all {found['designs']:,} designs"
    return f"{found['candidates']:,} candidates: {found['screened']:,} screened, {found['designs']:,} assessed in full"


def _robustness(found: Found) -> list[str]:
    goal, weighed = objective_named(found["objective"]), found["robustness"]
    (soil, ambient, resource), designs = weighed["ranges"].values(), weighed["designs"]
    rows = [
        [
            row["run_id"],
            *("-" if row[name] is None else rounded(row[name]) for name in ("value", "worst", "regret")),
            _number(row["thermal_margin_k"] and round(row["thermal_margin_k"]), ",.0f"),
            "no" if row["breach"] else "yes",
        ]
        for row in designs
    ]
    heading = ["run", goal.label, "at worst", "largest regret", "least margin K", "within limits"]
    return [
        f"The finalists if the site differs, with soil resistivity x{soil[0]:g} to x{soil[1]:g}, "
        f"ambient {ambient[0]:+g} to {ambient[1]:+g} K and resource x{resource[0]:g} to x{resource[1]:g}:",
        aligned([heading, *rows], "<>>>>>", "  "),
        "Regret is how far a design trails the best finalist under the same conditions.",
        *[f"At the worst, in the best design, {designs[0]['breach']}."] * bool(designs[0]["breach"]),
        weighed["advice"] or "None of the others is nearly as good and much safer.",
    ]


def _fronts(found: Found) -> list[str]:
    """A few points of each front, against its best."""
    goal, currency, lines = objective_named(found["objective"]), found["winner"]["currency"], []
    for name, rows in (
        ("capital", found["fronts"]["capital"][::-1]),
        ("thermal margin", found["fronts"]["thermal_margin"]),
    ):
        shown = [
            rows[place]
            for place in sorted({round(share * (len(rows) - 1) / 3) for share in (1, 2, 3)})
            if place > 0
        ]
        steps = [
            f"Spending {rounded(rows[0]['capex'] - row['capex'])} {currency} less capital"
            if name == "capital"
            else f"A thermal margin of {row['thermal_margin_k']:.0f} K"
            for row in shown
        ]
        costs = [goal.worded(abs(row["value"] - rows[0]["value"]), currency) for row in shown]
        lines += [
            f"  {step} makes {goal.label} {cost} worse." for step, cost in zip(steps, costs, strict=True)
        ]
    return ["Trade-offs, against the best design:", *lines] if lines else []


def optimum_text(found: Found) -> str:
    goal, pair = objective_named(found["objective"]), (found["conventional"], found["winner"])
    rows = [
        ["", "conventional", "best"],
        ["run", *(outcome["run_id"] for outcome in pair)],
        *([c["key"], _value(c["conventional"]), _value(c["winner"])] for c in found["changes"]),
        *_figures(pair, goal.name),
        ["within limits", *("yes" if outcome["within_limits"] else "no" for outcome in pair)],
    ]
    lines = [f"The best {goal.label} for {pair[1]['study']}, from {_effort(found)}", ""]
    lines += [aligned(rows, "<>>", "  "), ""]
    if found["gain"]:
        size = goal.worded(abs(found["gain"]), pair[1]["currency"])
        lines.append(
            f"The best design is {size} {'better' if found['gain'] > 0 else 'worse'}{':' if found['gains'] else '.'}"
        )
        lines += [f"  {sentence}" for sentence in found["explanation"]]
    elif found["gain"] == 0:
        lines.append("Nothing that was tried beats the conventional design.")
    lines += [*found["notes"], f"Its nearest limit: {pair[1]['binding_limit']}."]
    lines += [f"It keeps to {', '.join(found['constraints'])}."] * bool(found["constraints"])
    if error := found["screen_error"]:
        largest, spread = (goal.worded(error[name], pair[1]["currency"]) for name in ("largest", "spread"))
        lines.append(
            f"For the designs assessed in full, the screening estimates were off by up to {largest}. "
            f"Those errors are within {spread} of each other, which is what matters for the ranking."
        )
    lines += ["", *_robustness(found), "", *_fronts(found)]
    return "\n".join(
        [
            *lines,
            f"Wrote {found['study_file']}. To see every design: shorelink report --sweep {found['sweep_id']}",
        ]
    )


def threshold_text(found: Found) -> str:
    if found["value"] is None:
        return f"No threshold in {found['key']}: {found['reason'].rstrip('.')}."
    label, value = objective_named(found["objective"]).label, found["value"]
    claim = f"{_settings(found['option'])} wins on {label}" if found["option"] else f"{label} is positive"
    if isinstance(value, int):
        place = f"{value:,} or {'more' if found['option_wins'] == 'above' else 'less'}"
    else:
        place = f"{found['option_wins']} {float(f'{value:.4g}'):,.10g}"
    return "\n".join([f"{claim} where {found['key']} is {place}.", *found["notes"]])


def sensitivity_text(found: Found) -> str:
    goal, base = objective_named(found["objective"]), found["base"]
    centre = base[goal.column]
    if centre is None:
        return (
            f"The study has no {goal.label}: {base['lcoe_reason'] or 'it sells nothing in some lifetimes'}."
        )

    def moved(value: float | None) -> str:
        if value is None:
            return "-"
        return "0" if math.isclose(value, centre) else "+" * (value > centre) + rounded(value - centre)

    def short(value: Any) -> str:
        return _value(float(f"{value:.4g}") if isinstance(value, float) else value)

    rows = [["key", "low", "high", "at low", "at high", ""]] + [
        [
            r["key"],
            short(r["low"]),
            short(r["high"]),
            moved(r["at_low"]),
            moved(r["at_high"]),
            r["reason"] or "",
        ]
        for r in found["keys"]
    ]
    title = f"Change in {goal.label} from {goal.worded(centre, base['currency'])}, one key at a time"
    return f"{title}\n\n{aligned(rows, '<>>>><', '  ')}"


def marginal_text(found: Found) -> str:
    currency = found["currency"]
    rows = [
        ("devices", found["extra_devices"] or None, "+,d", ""),
        ("capital cost", found["extra_capex"], "+,.0f", currency),
        ("net energy", found["extra_mwh_per_year"], "+,.0f", "MWh/year"),
        ("cash flow", found["extra_cash_flow_per_year"], "+,.0f", f"{currency}/year"),
        ("NPV", found["npv"], "+,.0f", currency),
        ("NPV for each extra device", found["npv_per_extra_device"], "+,.0f", currency),
        ("IRR", found["irr"], ".1%", ""),
        ("break-even price", found["break_even_price_per_mwh"], ",.1f", f"{currency}/MWh"),
    ]
    table = [[label, format(value, form), unit] for label, value, form, unit in rows if value is not None]
    base = "the built farm, whose cables stay" if found["built"] else "the base design"
    lines = [f"{_settings(found['option'])}, against {base}", "", aligned(table, "<><", "  "), ""]
    if (years := found["break_even_years"]) is None:
        lines.append(f"No break-even: {found['reason']}.")
    else:
        event = "saving is used up" if found["extra_capex"] < 0 else "outlay is repaid"
        lines.append(f"The {event} after {years:.1f} years, with discounting.")
    if found["extra_devices"] > 0 and not found["built"]:
        lines.append(
            "Cables left to `auto` were sized anew. For devices on the existing cables, add --built."
        )
    return "\n".join(lines)
