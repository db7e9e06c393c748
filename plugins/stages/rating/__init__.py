"""The `rating` stage: the cable of each link, and its continuous rating in each section and month."""

from collections import defaultdict
from collections.abc import Mapping

import polars as pl

from shorelink.core.cable.outside.doubts import doubts
from shorelink.core.cable.selection import Choice, SizingRules
from shorelink.core.cable.types import CableType
from shorelink.core.network.layout import listed
from shorelink.plugins.stage import Stage, StageContext
from shorelink.plugins.stages.plausibility import warn_of_unusual
from shorelink.plugins.stages.rating import faults
from shorelink.plugins.stages.rating.rules import check_laid, sizing_rules, warn_of_land_at_sea_temperature
from shorelink.schemas.codecs.cables import CABLE_TABLES, encode_cables
from shorelink.schemas.codecs.network import decode_network
from shorelink.schemas.study.economics import PRICE_SETTINGS
from shorelink.schemas.study.surroundings import Surroundings
from shorelink.schemas.tables.faults import FAULT_LEVELS
from shorelink.schemas.tables.limits import LIMITS

_DOUBT = 20
"""The factor by which a datasheet's loss may differ from the heat that its rating implies."""


def run(ctx: StageContext) -> Mapping[str, pl.DataFrame]:
    warn_of_unusual(ctx, "rating")
    rules, network = sizing_rules(ctx), decode_network(ctx.tables, ctx.warn)
    check_laid(ctx, network)
    choices, levels, limits = faults.choose(ctx, network, rules)
    _warn_of_short_cables(ctx, choices, rules)
    _warn_of_doubtful_surroundings(ctx, choices)
    warn_of_land_at_sea_temperature(ctx, network)
    _warn_of_doubtful_cables(ctx, list(dict.fromkeys(s.kind for c in choices for s in c.cable.sections)))
    tables = encode_cables(choices, ctx.tables["resource"]["time"], rules.cost_per_m)
    return {**tables, FAULT_LEVELS.name: levels, LIMITS.name: ctx.limits(limits)}


def _warn_of_short_cables(ctx: StageContext, choices: list[Choice], rules: SizingRules) -> None:
    """But not of those that carry the share of nameplate current that the study's `design_load` asks for."""
    short: dict[str, list[Choice]] = defaultdict(list)
    for choice in choices:
        if not choice.suffices and choice.rating_a <= rules.load(choice.link) * choice.design_current_a:
            short[choice.cable.governing.kind.name].append(choice)
    for name, group in short.items():
        worst = min(group, key=lambda choice: choice.rating_a / max(choice.design_current_a, 1e-9))
        more = f" It is short on {len(group)} links." if len(group) > 1 else ""
        if len(worst.link.sections) > 1:
            more = f' The section "{worst.cable.governing.name}" governs.{more}'
        ctx.warn(
            f'{name} is rated {worst.rating_a:,.0f} A on link "{worst.link.id}", below its nameplate '
            f"current of {worst.design_current_a:,.0f} A.{more}"
        )


def _warn_of_doubtful_surroundings(ctx: StageContext, choices: list[Choice]) -> None:
    """Of the sections that govern. An end of the usual sizes is a guess already, and draws no warning."""
    links: dict[str, list[str]] = defaultdict(list)
    for choice in choices:
        section = choice.cable.governing
        if section.laying.kind != "j_tube" or section.laying.j_tube:
            for doubt in doubts(section.kind.cable, section.installation):
                links[doubt].append(choice.link.id)
    for doubt, names in links.items():
        ctx.warn(f"On the cable of {listed(names)}, {doubt}")


def _warn_of_doubtful_cables(ctx: StageContext, kinds: list[CableType]) -> None:
    sheets = {kind.name: kind.cable.datasheet for kind in kinds if kind.cable.datasheet}
    for name, sheet in sheets.items():
        if sheet.r20_ohm_per_m and not 1 / _DOUBT < sheet.heating20_ohm_per_m / sheet.r20_ohm_per_m < _DOUBT:
            ctx.warn(
                f"cables.{name}: r_ohm_per_km and rating_a are an unlikely pair. The rating implies about "
                f"{sheet.heating20_ohm_per_m * 1000:.2g} ohm/km. Losses follow the one and temperature the other."
            )
    if hot := [kind for kind in kinds if kind.cable.limit_c > kind.own_limit_c]:
        ctx.warn(
            f"rating.limit_c of {hot[0].cable.limit_c:g} C is above the {hot[0].own_limit_c:g} C that "
            f"{hot[0].name} is made for. Leave the key out to give each cable its own limit."
        )


_DUTY_SETTINGS = ("export.compensation", "grid.power_factor", "grid.reactive")
_CHOICE_SETTINGS = (
    *(f"{route}.{key}" for route in ("array", "export") for key in ("cable", "material", "design_load")),
    *("array.max_sizes", "export.end_cable", "export.mixed_sizes", "economics.joint_cost", "rating.laid"),
)
_SETTINGS = (
    *_CHOICE_SETTINGS,
    *(
        f"export.{key}" for key in (*Surroundings.model_fields, "burial_depth_m", "circuit_spacing_m")
    ),  # For messages.
    *("export.sections.*.cable", "array.laying", "export.laying", "site.air_temperature_c"),
    *("cables", "grid.frequency_hz", "rating.limit_c"),
    *("array.ambient_c", "export.ambient_c", "export.sections.*.name", "export.sections.*.ambient_c"),
    *("array.ambient_file", "export.ambient_file", "export.sections.*.ambient_file"),
)
_AMBIENT = (
    *("links.*", "sections.link", "sections.section", "sections.position"),
    *("sections.burial_depth_m", "sections.soil_k_m_per_w", "sections.laying", "sections.end_kind"),
    *("resource.air_c", "study:site.air_temperature_c", "study:array.laying", "study:export.laying"),
    *("resource.time", "resource.sea_c", "resource_summary.step_s", "resource_months.sea_c"),
    *(f"study:{key}" for key in ("array.ambient_c", "export.ambient_c", "export.sections")),
    *("study:array.ambient_file", "study:export.ambient_file"),
)
_LAID = (
    *("cables.cable", "ratings.ambient_c", "links.*", "sections.*"),
    *("study:cables", "study:grid.frequency_hz", "study:rating.limit_c"),
)
_DUTY = (
    *("nodes.*", "device_types.device", "device_types.rated_kw"),
    *(f"study:{key}" for key in _DUTY_SETTINGS),
)

STAGE = Stage(
    name="rating",
    description="Chooses each link's cable, and rates it by IEC 60287 in each section and month.",
    run=run,
    reads=("resource", "resource_summary", "resource_months", "nodes", "links", "sections", "device_types"),
    writes=(*CABLE_TABLES, FAULT_LEVELS, LIMITS),
    settings=(*_SETTINGS, *_DUTY_SETTINGS, *faults.SETTINGS, *PRICE_SETTINGS),
    feeds={
        "cables.*": _LAID,
        "cables.link": ("links.link", "links.position"),
        "cables.cable": (
            *_LAID[1:],
            *_DUTY,
            *faults.SOURCES,
            "study:export.sections",
            *(f"study:{key}" for key in (*_CHOICE_SETTINGS, *PRICE_SETTINGS)),
        ),
        "cables.cost_per_m": (
            "cables.cable",
            "links.*",
            "study:cables",
            *(f"study:{key}" for key in PRICE_SETTINGS),
        ),
        "cables.design_current_a": (*_LAID, *_DUTY),
        "cables.rating_mw": ("cables.rating_a", *_LAID, *_DUTY),
        "ratings.*": (
            "links.link",
            "links.position",
            "sections.link",
            "sections.section",
            "sections.position",
        ),
        "ratings.ambient": _AMBIENT,
        "ambients.*": _AMBIENT,
        "constructions.*": _LAID,
        "ratings.ambient_c": _AMBIENT,
        "ratings.rating_a": _LAID,
        "fault_levels.*": (*_LAID, *_DUTY, *faults.SOURCES),
    },
    checks_input=True,
)
