import json
import shutil
from itertools import product

import pytest

from shorelink.core.errors import InfeasibleError, InputError
from shorelink.flows.case import load_case
from shorelink.flows.decide.default_space import default_space
from shorelink.flows.decide.farm_scale import Farm
from shorelink.flows.decide.gains import gains
from shorelink.flows.decide.objectives import OBJECTIVES
from shorelink.flows.decide.optimise import optimise
from shorelink.flows.decide.study_file import write_study

GRID = {
    "export.cable": [f"20kV-3x{area}-Cu" for area in (35, 70, 120, 240)],
    "rating.policy": ["none", "static", "dynamic"],
}


@pytest.mark.parametrize(("objective", "budget"), [("npv", 12), ("lcoe", 11)])
def test_it_finds_what_exhaustive_search_finds(study, assess, objective, budget):
    every = [
        assess(study, dict(zip(GRID, values, strict=True))).summary for values in product(*GRID.values())
    ]
    allowed = [summary for summary in every if summary["within_limits"]]
    best = max(allowed, key=lambda s: s["npv"] if objective == "npv" else -s["lcoe_per_mwh"])
    found = optimise(study, GRID, objective=objective, budget=budget)
    assert len(allowed) < len(every)
    assert (found["search"] == "exhaustive") == (budget == 12)
    assert found["winner"]["npv"] == best["npv"] and found["designs"] <= budget


def test_with_no_options_it_beats_the_best_nameplate_design_and_says_why(study, warehouse, assess, tmp_path):
    (tmp_path / "out").mkdir()
    found = optimise(
        study,
        keep=["array", "export.kind", "export.voltage_kv", "export.spares"],
        budget=3,
        output="out/best.toml",
    )
    winner, nameplate = found["winner"], found["conventional"]
    assert nameplate["npv"] >= assess(study, {"rating.policy": "static"}).summary["npv"]
    assert nameplate["curtailed_mwh_per_year"] < 1e-4 * nameplate["net_mwh_per_year"]
    assert winner["within_limits"] and winner["npv"] > found["as_written"]["npv"]
    assert found["gain"] == winner["npv"] - nameplate["npv"] >= 0
    assert assess(tmp_path / "out/best.toml").summary["npv"] == winner["npv"]
    stored = warehouse.query(
        "select kind, objective, winner_run_id, baseline_run_id, findings from sweeps"
    ).row(0)
    assert stored[:4] == ("optimise", "npv", winner["run_id"], nameplate["run_id"])
    assert json.loads(stored[4]) == found


def test_a_conventional_design_that_wins_has_its_edges_named(study):
    """The kept voltage of the export is one that the study leaves unsaid."""
    kept = [f"export.{key}" for key in ("kind", "voltage_kv", "spares", "circuits", "compensation")]
    kept += ["array.voltage_kv", "array.layout", "array.strings"]
    farm = {"array.count": 3, "array.voltage_kv": 33, "grid.export_limit_mw": 100}
    found = optimise(study, keep=kept, budget=2, overrides=farm | {"economics.price_per_mwh": 200})
    assert found["winner"] == found["conventional"] and found["winner"]["devices"] == 4
    assert found["edges"] == ["array.count"]


def test_more_devices_are_no_gain_over_the_conventional_design(study):
    found = optimise(study, {"array.count": [6, 8]}, overrides={"rating.policy": "static"})
    assert found["winner"]["devices"] == found["conventional"]["devices"] == 8 and found["gain"] == 0
    assert any("array.count from 6 to 8" in note for note in found["notes"])


def test_it_names_the_settings_that_differ_from_the_studys_own(study):
    """The export's voltage is left to its default, which is the array's 20 kV, so it does not differ."""
    grid = {"array.count": [6, 8], "array.layout": ["ring"], "export.voltage_kv": [20]}
    found = optimise(study, grid, overrides={"array.layout": "string", "array.strings": 2})
    assert "From the study's own network, it changes array.layout from string to ring." in found["notes"]


def test_an_objective_that_ignores_energy_says_what_is_lost(study):
    found = optimise(study, {"array.count": [2, 4, 6]}, objective="network_lifetime_cost")
    assert found["winner"]["devices"] == 2 and found["edges"] == ["array.count"]
    assert any("MWh a year less than the study as written" in note for note in found["notes"])


@pytest.mark.parametrize("charge", [None, 0.15])
@pytest.mark.parametrize("column", ["npv", "lcoe_per_mwh", "network_lifetime_cost", "net_mwh_per_year"])
def test_named_causes_account_for_the_gain(study, assess, column, charge):
    base = {"economics.fixed_charge_rate": charge}
    changes = {
        "array.count": 8,
        "array.layout": "ring",
        "export.voltage_kv": 33,
        "export.cable": "33kV-3x35-Cu",
    }
    winner, baseline, goal = assess(study, base | changes), assess(study, base), OBJECTIVES[column]
    parts = {part["cause"]: part["gain"] for part in gains(winner, baseline, goal)}
    assert sum(parts.values()) == pytest.approx(
        goal.sign * (winner.summary[column] - baseline.summary[column])
    )
    assert abs(parts.get("the rest", 0)) < 0.02 * max(map(abs, parts.values()))


def space_of(assess, study, changes=None, keep=(), objective="npv"):
    case = load_case(study, changes)
    farm = Farm.of(assess(study, changes, until="power"))
    return case, default_space(case.study, farm, keep, OBJECTIVES[objective])


def along_each_axis(space):
    lattice = space.lattice
    points = (
        p for start in lattice.starts for axis in range(len(start)) for p in lattice.around(start, [axis])
    )
    return [space.settings(point) for point in points]


def varying(designs):
    return {key for key in designs[0] if len({settings[key] for settings in designs}) > 1}


def test_the_default_space_covers_every_kind_of_choice(study, assess):
    owc = {"devices.d": {"model": "owc", "width_m": 20, "rated_kw": 500}, "resource.synthetic": {}}
    sections = {"export.sections": [{"name": "sea"}, {"name": "beach", "length_km": 0.5}]}
    case, space = space_of(assess, study, owc | sections)
    designs = along_each_axis(space)
    assert all(case.vary(settings) for settings in designs)
    assert varying(designs) >= {
        *(f"export.{key}" for key in ("kind", "voltage_kv", "cable", "compensation", "circuits", "spares")),
        *(f"export.{key}" for key in ("sections.1.cable", "end_cable", "material", "design_load")),
        *(
            f"array.{key}"
            for key in ("voltage_kv", "layout", "strings", "material", "max_sizes", "design_load")
        ),
        "rating.policy",
        "devices.d.generator_kw",
    }
    assert {settings["export.cable"][-2:] for settings in designs} >= {"Cu", "Al"}
    held = along_each_axis(space_of(assess, study, owc, objective="network_lifetime_cost")[1])
    assert not varying(held) & {"array.count", "array.spacing_m", "devices.d.generator_kw"}
    assert {s["export.cable"] for s in held} == {"auto"} and min(s["export.design_load"] for s in held) == 1


def test_the_default_space_follows_from_the_farm_and_has_lcc_only_on_request(study, assess):
    lcc = {"export.kind": "hvdc_lcc", "export.voltage_kv": 80, "export.circuits": 4, "array.voltage_kv": 33}
    lcc |= {"array.layout": "ring", "array.strings": 2, "rating.policy": "none"}
    plain, other = (space_of(assess, study, changes)[1] for changes in (None, lcc))
    assert plain.choices == other.choices and plain.lattice == other.lattice
    assert {system.kind for system in other.choices["export"].options} == {"ac", "hvdc_vsc"}
    kept = space_of(assess, study, lcc, ["export.kind"])[1]
    assert {system.kind for system in kept.choices["export"].options} == {"hvdc_lcc"}


def test_count_and_spacing_join_only_where_the_model_pushes_back(study, assess):
    mills = {
        "devices.d": {"model": "wind_turbine", "rated_kw": 2000, "rotor_diameter_m": 80, "hub_height_m": 80}
    }
    mills |= {"resource.synthetic": {}}
    farm = {"array.count", "array.spacing_m"}
    assert farm <= space_of(assess, study, mills)[1].choices.keys()
    assert not farm & space_of(assess, study)[1].choices.keys()
    assert farm & space_of(assess, study, {"grid.export_limit_mw": 9})[1].choices.keys() == {"array.count"}


@pytest.mark.parametrize(
    ("keep", "stated", "highest_kv"),
    [((), {}, 20), ((), {"voltage_kv": 33}, 33), (("export.cable", "array.cable"), {}, 20)],
)
def test_a_quoted_cable_is_tried_only_where_its_datasheet_holds(study, assess, keep, stated, highest_kv):
    quote = {"r_ohm_per_km": 0.1, "rating_a": 520, "cost_per_m": 100} | stated
    _, space = space_of(
        assess, study, {"cables.mine": quote, "array.cable": "mine", "export.cable": "mine"}, keep
    )
    moving = [
        n for n, name in enumerate(space.choices) if name == "export" or name.endswith(("_kv", "quote"))
    ]
    designs = [space.settings(point) for point in space.lattice.around(space.lattice.starts[0], moving)]
    for role in ("export", "array"):
        quoted = [design for design in designs if design.get(f"{role}.cable", "mine") == "mine"]
        assert quoted == designs or not keep
        assert role == "array" or {design["export.kind"] for design in quoted} == {"ac"}
        assert max(design[f"{role}.voltage_kv"] for design in quoted) == highest_kv


@pytest.mark.parametrize(("objective", "devices"), [("npv", 4), ("lcoe", 8)])
def test_a_loss_is_said_to_favour_building_less_only_where_it_did(study, objective, devices):
    cheap = {"economics.price_per_mwh": 1}
    found = optimise(study, {"array.count": [4, 8]}, objective=objective, overrides=cheap)
    (note,) = (note for note in found["notes"] if "loses money" in note)
    assert found["winner"]["devices"] == devices and ("building less" in note) == (devices == 4)


def test_it_says_when_a_quotation_stands_beside_default_prices(study):
    quote = {"cables.mine": {"r_ohm_per_km": 0.1, "rating_a": 520, "cost_per_m": 1}}
    found = optimise(study, {"export.cable": ["mine"]}, overrides=quote)
    assert found["gain"] > 0 and "Your own prices (mine)" in found["notes"][-1]


def test_when_no_design_keeps_the_limits_it_says_which_stopped_the_nearest(study, warehouse):
    grid = {"export.cable": ["20kV-3x240-Cu", "20kV-3x800-Cu", "20kV-3x400-Cu"]}
    with pytest.raises(InfeasibleError, match=r"none of the 3 designs.*nearest, the voltage.*20kV-3x800-Cu"):
        optimise(study, grid, overrides={"grid.max_voltage_pu": 1.0001})
    assert warehouse.query("select distinct fate from candidates").rows() == [("limit",)]
    with pytest.raises(InfeasibleError, match=r"capex is .* at most 1,000.*20kV-3x240-Cu"):
        optimise(study, grid, constraints=["capex<=1000"])


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"constraints": ["capex=4"]}, "not FIGURE<=NUMBER"),
        ({"constraints": ["capex<=400 MEUR"]}, "no unit"),
        ({"constraints": ["capex<=nan"]}, "not FIGURE<=NUMBER"),
        ({"constraints": ["capx<=4"]}, 'Did you mean "capex"'),
        ({"ranges": {"soils": (1, 2)}}, 'Did you mean "soil"'),
        ({"ranges": {"resource": (-5, 5)}}, "two factors"),
        ({"ranges": {"ambient": [3]}}, "two changes in K"),
    ],
)
def test_a_bad_constraint_or_range_is_refused_before_any_work(study, warehouse, asked, words):
    with pytest.raises(InputError, match=words):
        optimise(study, **asked)
    assert not warehouse.path.exists()


def test_it_names_a_design_that_is_nearly_as_good_and_keeps_its_limits_in_worse_soil(study, assess):
    """At full power for ever, the temperature in the worst corner is that of a study which states it."""
    (study.parent / "data/power.csv").write_text("t (s),power (kW)\n0,2000\n21600,2000\n")
    fixed = {
        "export.length_km": 1,
        "export.ends": "none",
        "array.ends": "none",
        "array.cable": "20kV-3x500-Cu",
    }
    fixed |= {"rating.policy": "none", "economics.price_per_mwh": 1}
    grid = {"export.cable": [f"20kV-3x{area}-Cu" for area in (95, 120, 150, 185, 240, 300)]}
    found = optimise(study, grid, overrides=fixed, ranges={"soil": (1, 1.5), "ambient": (0, 4)})
    weighed = found["robustness"]
    winner, safer = (
        weighed["designs"][0],
        next(d for d in weighed["designs"] if d["run_id"] == weighed["safer"]),
    )
    assert winner["run_id"] == found["winner"]["run_id"] and "passes its limit" in winner["breach"]
    assert safer["breach"] is None and "keeps every limit" in weighed["advice"]
    worst = {"export.soil_k_m_per_w": 1.5, "array.soil_k_m_per_w": 1.5, "site.sea_temperature_c": 14}
    hottest_c = assess(study, fixed | worst | {"export.cable": safer["varied"]["export.cable"]}).summary[
        "max_conductor_c"
    ]
    assert safer["thermal_margin_k"] == pytest.approx(90 - hottest_c, abs=0.01)
    margins = [(row["thermal_margin_k"], -row["value"]) for row in found["fronts"]["thermal_margin"]]
    assert len(margins) > 2 and margins == sorted(margins) == sorted(margins, key=lambda pair: pair[1])


def test_it_overwrites_no_file_but_its_own(study, warehouse):
    with pytest.raises(InputError, match="in the way"):
        optimise(study, output=study)
    assert not warehouse.path.exists()


def test_a_written_study_finds_globs_under_an_awkward_folder(study, tmp_path):
    moved = shutil.copytree(study.parent, tmp_path / "site [old]") / study.name
    case = load_case(moved, {"devices.d.file": "data/pow*.csv"})
    write_study(case, tmp_path / "best.toml", "a remark")
    ((file,),) = load_case(tmp_path / "best.toml").files.values()
    assert file.name == "site [old]/data/power.csv"


def test_a_hub_s_own_quoted_cable_keeps_the_export_s_voltage_and_kind(study, assess):
    quote = {"r_ohm_per_km": 0.1, "rating_a": 520, "cost_per_m": 100}
    _, space = space_of(assess, study, {"cables.mine": quote, "hubs.hub.cable": "mine"}, ())
    start = space.lattice.starts[0]
    points = [point for axis in range(len(start)) for point in space.lattice.around(start, [axis])]
    designs = [space.settings(point) for point in points]
    assert {(d.get("export.kind", "ac"), d.get("export.voltage_kv") or 20) for d in designs} == {("ac", 20)}
