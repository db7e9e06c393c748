"""Tables of the `reliability` stage."""

from shorelink.schemas.table import Column, Reference, Table

OUTAGES = Table(
    "outages",
    "Faults of cables and plant over the project's life, in one row.",
    (
        Column("lives", "int", "Project lifetimes simulated", low=1),
        Column(
            "outage_loss_mwh_per_year",
            "float",
            "Expected energy not supplied, out of energy.delivered_mwh_per_year",
            "MWh/year",
        ),
        Column("standard_error_mwh_per_year", "float", "Its standard error", "MWh/year", low=0),
        Column("availability", "float", "Share of the deliverable energy that faults leave"),
        Column("repairs_per_year", "float", "Expected repairs", "1/year", low=0),
        Column("repair_cost_per_year", "float", "Their expected cost", "currency/year", low=0),
        Column("cost_per_repair", "float", "Mean cost of one", "currency", low=0),
        Column("days_per_repair", "float", "Mean time until a fault is fixed", "days", nullable=True, low=0),
    ),
    one_row=True,
)

_OF_A_PART = (
    Column("lost_mwh_per_year", "float", "Expected energy not supplied", "MWh/year", low=0),
    Column("standard_error_mwh_per_year", "float", "Its standard error", "MWh/year", low=0),
    Column("repairs_per_year", "float", "Expected repairs", "1/year", low=0),
    Column("repair_cost_per_year", "float", "Their expected cost", "currency/year", low=0),
    Column("availability", "float", "Share of the time for which it is sound", low=0, high=1),
)

OUTAGE_LINKS = Table(
    "outage_links",
    "Expected faults of each link. Faults that overlap share their loss, so these rows and those of "
    "`outage_equipment` add up to the farm.",
    (Column("link", "text", "Link id"), *_OF_A_PART),
    key=("link",),
    references=(Reference(("link",), "links"),),
)

OUTAGE_EQUIPMENT = Table(
    "outage_equipment",
    "Expected faults of each transformer and converter.",
    (
        Column("node", "text", "The hub whose export it serves"),
        Column("place", "text", "Where it stands, as in `equipment`"),
        Column("kind", "text", "What it is, as in `equipment`"),
        Column("unit", "int", "Its number among the units that share the rating", low=1),
        *_OF_A_PART,
    ),
    key=("node", "place", "kind", "unit"),
    references=(Reference(("node",), "nodes"),),
    optional=True,
)

OUTAGE_QUANTILES = Table(
    "outage_quantiles",
    "The spread of the yearly mean over simulated lifetimes. Each column is ranked on its own, and high is adverse.",
    (
        Column("percent", "int", "Share of lifetimes at or below the value", "%", low=0, high=100),
        Column("lost_mwh_per_year", "float", "Energy not supplied", "MWh/year", low=0),
        Column("repairs_per_year", "float", "Repairs", "1/year", low=0),
        Column("repair_cost_per_year", "float", "Their cost", "currency/year", low=0),
    ),
    key=("percent",),
)

OUTAGE_YEARS = Table(
    "outage_years",
    "Expected faults in each project year.",
    (
        Column("year", "int", "Project year, from 1", low=1),
        Column("lost_mwh", "float", "Expected energy not supplied", "MWh"),
        Column("standard_error_mwh", "float", "Its standard error", "MWh", low=0),
        Column("repairs", "float", "Expected repairs", low=0),
        Column("repair_cost", "float", "Their expected cost", "currency", low=0),
    ),
    key=("year",),
)

OUTAGE_LIVES = Table(
    "outage_lives",
    "Equally likely project lifetimes, taken at even quantiles of all those simulated. "
    "Each has a row for year 1 and for every year with a loss or a repair.",
    (
        Column("life", "int", "Rank of the simulated lifetime, from 0", low=0),
        Column("year", "int", "Project year, from 1", low=1),
        Column("lost_mwh", "float", "Energy not supplied", "MWh"),
        Column("repair_cost", "float", "Cost of repairs", "currency", low=0),
    ),
    key=("life", "year"),
    references=(Reference(("year",), "outage_years"),),
)
