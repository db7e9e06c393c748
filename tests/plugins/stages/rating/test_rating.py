import math
from datetime import date, timedelta

import numpy as np
import pytest

from shorelink.core.cable import catalogue
from shorelink.core.cable.rating import rate
from shorelink.core.errors import InfeasibleError, InputError
from shorelink.plugins.cables.documents import as_toml, catalogue_document

MONTHS_C = [7, 6, 7, 8, 10, 13, 15, 16, 15, 13, 11, 9]
SHEET = {"r_ohm_per_km": 0.1, "x_ohm_per_km": 0.115, "c_nf_per_km": 230, "rating_a": 520, "cost_per_m": 350}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Ten devices at a constant 1 MW, on the makers' basis."""
    power = tmp_path_factory.mktemp("rating") / "power.csv"
    power.write_text("t (s),power (kW)\n0,1000\n3600,1000\n")
    return {
        "site": {"sea_temperature_c": 20},
        "devices": {"d": {"model": "power_series", "file": str(power), "rated_kw": 1000}},
        "array": {"count": 10, "voltage_kv": 20, "ends": "none", "max_sizes": 99},
        "export": {"length_km": 10, "ends": "none", "mixed_sizes": False},
        "grid": {"fault_level_mva": 0},
        "economics": {"price_year": 2013, "network_prices": "literature"},
    }


@pytest.fixture
def rated(assess, study):
    return lambda overrides=None, until="rating": assess(study, overrides, until)


def export(run):
    return run.table("cables").filter(link="export").row(0, named=True)


def export_months(run, column):
    return run.table("ratings").filter(link="export")[column].to_numpy()


def test_auto_takes_the_cheapest_that_carries_each_link(rated):
    cables, sizes = rated().table("cables"), catalogue.suited(20, False)
    for row in cables.iter_rows(named=True):
        enough = [
            e for e in sizes if rate(catalogue.build(e), e.installation).rating_a >= row["design_current_a"]
        ]
        cheapest = min(enough, key=lambda entry: entry.cost_per_m)
        assert (row["cable"], row["cost_per_m"]) == (cheapest.name, pytest.approx(cheapest.cost_per_m))
    assert cables["cable"].n_unique() == 4


def test_a_ring_is_sized_for_its_worst_fault(rated):
    cables = rated({"array.layout": "ring", "array.strings": 2}).table("cables")
    assert cables.filter(link="hub-a1")["design_current_a"][0] == pytest.approx(
        10e3 / (math.sqrt(3) * 20), rel=1e-3
    )


@pytest.mark.parametrize(
    ("compensation", "share"),
    [("none", 1), ("shore", 1), ("offshore", 1), ("both", 0.5), ("equal_current", 0.5)],
)
def test_charging_current_counts_by_the_compensation(rated, compensation, share):
    keys = {"export.length_km": 100, "export.voltage_kv": 132, "export.compensation": compensation}
    row = export(rated(keys | {"cables.mine": SHEET, "export.cable": "mine"}))
    charging_a = share * 100 * math.pi * 230e-9 * 100 * 132e3 / math.sqrt(3)
    assert row["design_current_a"] == pytest.approx(
        math.hypot(10e3 / (math.sqrt(3) * 132), charging_a), rel=0.003
    )
    room_a = math.sqrt(max(0, row["rating_a"] ** 2 - charging_a**2))
    assert row["rating_mw"] == pytest.approx(math.sqrt(3) * 0.132 * room_a, rel=0.003)


def test_power_factor_raises_the_current(rated):
    row = export(rated({"grid.power_factor": 0.9, "export.length_km": 0.1}))
    assert row["design_current_a"] == pytest.approx(10e3 / (math.sqrt(3) * 20 * 0.9), rel=0.01)


def test_close_circuits_share_the_load_and_heat_each_other(rated):
    keys = {"export.circuits": 2, "export.cable": "20kV-3x95-Cu"}
    far, near = (export(rated(keys | {"export.circuit_spacing_m": s})) for s in (1000, 0.5))
    assert far["design_current_a"] == pytest.approx(5e3 / (math.sqrt(3) * 20), rel=0.005)
    assert near["rating_a"] < 0.92 * far["rating_a"]


def test_dc_takes_a_pair_of_poles(rated):
    row = export(rated({"export.kind": "hvdc_vsc", "export.voltage_kv": 80}))
    assert (row["cable"], row["x_ohm_per_km"], row["limit_c"]) == ("80kV-2x35-Cu-DC", 0, 70)
    assert row["design_current_a"] == pytest.approx(10e3 / 80)


def test_the_hottest_section_governs_and_is_named(rated):
    sections = [
        {"name": "sea", "laying": "seabed", "ambient_c": MONTHS_C},
        {"name": "landfall", "length_km": 0.5, "laying": "duct", "burial_depth_m": 10, "ambient_c": MONTHS_C},
        {"name": "land", "length_km": 1, "ambient_c": 12},
    ]
    run = rated({"export.sections": sections})
    sea_c, landfall_c, land_c = export_months(run, "ambient_c").reshape(3, 12)
    assert list(sea_c) == MONTHS_C and np.ptp(landfall_c) < 0.2 and set(land_c) == {12}
    assert export(run)["governing_section"] == "landfall"
    assert export(run)["rating_a"] == export_months(run, "rating_a").min()


@pytest.mark.parametrize(
    ("land", "route", "warned"),
    [({}, {}, 1), ({"ambient_c": 0}, {}, 0), ({}, {"export.ambient_c": 0}, 0), ({"on_land": False}, {}, 0)],
)
def test_land_that_takes_the_temperature_of_the_sea_is_named_once(rated, land, route, warned):
    sections = [{"name": "sea"}, {"name": "field", "length_km": 1, "on_land": True} | land]
    warnings = rated({"export.sections": sections, "export.circuits": 2} | route).warnings
    assert (
        sum('"field" is on land' in text and "export.sections.1.ambient_c" in text for text in warnings)
        == warned
    )


@pytest.mark.parametrize("year", [2001, 1985])
def test_an_ambient_series_of_any_year_matches_its_months(rated, tmp_path, year):
    days = [date(year, 1, 1) + timedelta(day) for day in range(365)]
    (tmp_path / "air.csv").write_text(
        "date,temperature\n" + "".join(f"{d},{MONTHS_C[d.month - 1]}\n" for d in days)
    )
    series, months = (rated({"export.ambient_c": given}) for given in (str(tmp_path / "air.csv"), MONTHS_C))
    assert export_months(series, "ambient_c") == pytest.approx(export_months(months, "ambient_c"), abs=0.2)


@pytest.mark.parametrize("table", ["export", "export.sections.0"])
def test_an_ambient_series_takes_reading_keys(rated, tmp_path, table):
    rows = [f"2020-{m:02}-15,{site},{f}\n" for m in range(1, 13) for site, f in (("beach", 50), ("town", 77))]
    (tmp_path / "soil.csv").write_text("time,site,TS_100\n" + "".join(rows))
    keys = {"export.sections": [{"name": "all"}], f"{table}.ambient_c": str(tmp_path / "soil.csv")}
    with pytest.raises(InputError, match=rf"{table}\.ambient_file\.columns\.ambient_c"):
        rated(keys)
    mend = {"columns": {"ambient_c": "TS_100"}, "units": {"ambient_c": "F"}, "select": {"site": "beach"}}
    assert export_months(rated(keys | {f"{table}.ambient_file": mend}), "ambient_c") == pytest.approx(10)


@pytest.mark.parametrize(
    ("rows", "words"), [("2001-01-01,5\n2001-01-09,5", "gap"), ("2001-01-01,5\n2001-02-01,280", "line 3")]
)
def test_a_useless_ambient_series_is_refused(rated, tmp_path, rows, words):
    (tmp_path / "air.csv").write_text(f"time,ambient_c\n{rows}\n")
    with pytest.raises(InputError, match=f"air.csv.*{words}"):
        rated({"export.ambient_c": str(tmp_path / "air.csv")})


@pytest.mark.parametrize("r_ohm_per_km", [0.1, 0])
def test_a_datasheet_cable_keeps_its_figures_and_follows_the_ambient(rated, r_ohm_per_km):
    keys = {"cables.mine": SHEET | {"r_ohm_per_km": r_ohm_per_km, "tan_delta": 0}, "export.cable": "mine"}
    row = export(rated(keys))
    assert {name: row[name] for name in SHEET} == pytest.approx(SHEET | {"r_ohm_per_km": r_ohm_per_km})
    cooler = export(rated(keys | {"site.sea_temperature_c": 10}))
    assert cooler["rating_a"] == pytest.approx(520 * math.sqrt(80 / 70), rel=0.002)


def test_a_resistance_in_the_wrong_unit_is_doubted(rated):
    runs = [
        rated({"cables.mine": SHEET | {"r_ohm_per_km": r}, "export.cable": "mine"}) for r in (0.1, 0.0001)
    ]
    assert [any("unlikely pair" in warning for warning in run.warnings) for run in runs] == [False, True]


def test_a_cable_file_is_laid_as_the_route_says(rated, repository):
    own = {"cables.tb.file": str(repository / "tests/core/cable/cases/tb880-2.toml"), "export.cable": "tb"}
    route = {"export.voltage_kv": 30, "export.ambient_c": 15, "export.soil_k_m_per_w": 0.7}
    assert export(rated(own | route))["rating_a"] == pytest.approx(838.34, abs=0.01)
    assert export(rated(own))["rating_a"] < 750


def test_a_single_core_file_needs_a_formation(rated, tmp_path):
    document = catalogue_document("80kV-2x95-Cu-DC") | {"frequency_hz": 50, "installation": {}}
    (tmp_path / "one.toml").write_text(as_toml(document))
    with pytest.raises(InputError, match="three single-core cables"):
        rated({"cables.one.file": str(tmp_path / "one.toml"), "export.cable": "one"})


@pytest.mark.parametrize(
    "keys",
    [
        {"export.cable": "20kV-3x50-Cu"},
        {"export.cable": "20kV-3x50-Cu", "export.laying": "duct"},
        {"export.cable": "20kV-3x35-Al", "export.laying": "seabed", "rating.limit_c": 60},
        {"export.cable": "mine", "cables.mine": SHEET | {"rating_a": 200}},
    ],
)
def test_the_thermal_stage_holds_the_limit_at_the_rated_current(rated, keys):
    run = rated(keys | {"rating.policy": "static"}, "thermal")
    last = run.table("delivery").row(-1, named=True)
    assert last["export_current_a"] == pytest.approx(export(run)["rating_a"], rel=1e-3)
    assert last["export_conductor_c"] == pytest.approx(export(run)["limit_c"], abs=0.2)
    assert any("below its nameplate current" in warning for warning in run.warnings)


def test_a_limit_above_the_cables_own_is_used_with_a_warning(rated):
    run = rated({"rating.limit_c": 105})
    assert export(run)["limit_c"] == 105 and any("above the 90 C" in warning for warning in run.warnings)


@pytest.mark.parametrize(
    ("keys", "kind", "key", "words"),
    [
        ({"array.count": 40, "array.strings": 4}, InfeasibleError, "export.cable", "Raise export.voltage_kv"),
        ({"array.count": 40}, InfeasibleError, "array.cable", "array.strings"),
        (
            {"export.voltage_kv": 220, "export.length_km": 300},
            InfeasibleError,
            "export.cable",
            "compensation",
        ),
        ({"export.voltage_kv": 400}, InfeasibleError, "export.cable", "no cable for 400 kV"),
        (
            {"array.cable": "10kV-3x95-Cu"},
            InfeasibleError,
            "array.cable",
            '"10kV-3x95-Cu" is a 10 kV cable, below',
        ),
        ({"export.cable": "80kV-2x95-Cu-DC"}, InfeasibleError, "export.cable", "is a DC cable"),
        ({"export.cable": "20kV-3x96-Cu"}, InputError, "export.cable", "Did you mean"),
        ({"export.burial_depth_m": 0.01}, InputError, "export.burial_depth_m", "does not cover"),
        (
            {"rating.limit_c": 45, "export.ambient_c": 45},
            InfeasibleError,
            "rating.limit_c",
            "with no current",
        ),
        ({"cables.mine.rating_a": 300}, InputError, "cables.mine", "add r_ohm_per_km"),
    ],
)
def test_refusals_name_the_key_and_the_mend(rated, keys, kind, key, words):
    with pytest.raises(kind, match=words) as caught:
        rated(keys)
    assert caught.value.key == key


def test_a_laid_cable_takes_the_place_of_auto(rated):
    cables = rated({"rating.laid": [{"link": "a1-a2", "cable": "20kV-3x500-Cu"}]}).table("cables")
    assert cables.filter(cable="20kV-3x500-Cu")["link"].to_list() == ["a1-a2"]
    with pytest.raises(InputError, match=r'rating\.laid\.0: no link is named "a1-a22"'):
        rated({"rating.laid": [{"link": "a1-a22", "cable": "20kV-3x500-Cu"}]})
    with pytest.raises(InputError, match='has no section "beach"'):
        rated({"rating.laid": [{"link": "export", "section": "beach", "cable": "20kV-3x500-Cu"}]})
