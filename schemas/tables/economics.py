"""Tables of the `economics` stage."""

from shorelink.schemas.table import Column, Table


def _energy(name: str, description: str, optional: bool = False) -> Column:
    return Column(f"{name}_mwh_per_year", "float", description, "MWh/year", optional=optional)


def _price(name: str, description: str) -> Column:
    return Column(name, "float", description, "currency/MWh", nullable=True)


SUMMARY = Table(
    "summary",
    "The assessment in one row. Energies and money are means over the simulated lifetimes; a P90 is adverse.",
    (
        Column("installed_mw", "float", "Nameplate power", "MW", low=0),
        Column(
            "coverage",
            "float",
            "Share of the record that was measured; the least of any device type",
            low=0,
            high=1,
        ),
        _energy("gross", "Energy that the devices could make"),
        _energy("downtime", "Lost while devices are unavailable"),
        _energy("curtailed", "Curtailed for the cables or the grid's export limit"),
        _energy("electrical_loss", "Lost in cables and equipment"),
        _energy("outage_loss", "Lost to faults of cables and plant"),
        _energy("net", "For sale: gross less these four and degradation"),
        Column("capacity_factor", "float", "Net energy over a year at nameplate power"),
        Column("max_conductor_c", "float", "Highest conductor temperature of any link", "C"),
        Column("capex", "float", "Capital cost, not discounted", "currency", low=0),
        Column("npv", "float", "Net present value", "currency"),
        Column("irr", "float", "Internal rate of return of the expected cash flows", "1/year", nullable=True),
        _price(
            "lcoe_per_mwh", "Levelised cost of energy, by discounting or by the study's fixed charge rate"
        ),
        Column("currency", "text", "Currency of every amount"),
        Column("price_year", "int", "Year of the prices"),
        Column("devices", "int", "Number of devices", low=0),
        Column("within_limits", "bool", "Whether the design keeps to every limit; see the table limits"),
        Column("binding_limit", "text", "Each limit that is broken, or else the one that binds, in words"),
        Column(
            "network_capex",
            "float",
            "The part of capex for cables, switchgear and stations",
            "currency",
            low=0,
        ),
        Column(
            "network_lifetime_cost",
            "float",
            "That, with discounted upkeep and electrical losses (EquiMar)",
            "currency",
        ),
        Column("opex_per_year", "float", "Upkeep and expected repairs", "currency/year", low=0),
        Column("revenue_per_year", "float", "Mean revenue", "currency/year"),
        _price("price_per_mwh", "Discounted revenue over discounted energy"),
        _price(
            "break_even_price_per_mwh", "First-year tariff, escalating as in the study, for an NPV of zero"
        ),
        Column("payback_years", "float", "Discounted payback", "years", nullable=True, low=0),
        _energy("net_p50", "Median of a simulated lifetime's mean net energy"),
        _energy("net_p90", "Mean net energy that 90% of simulated lifetimes reach"),
        Column("npv_p50", "float", "Median NPV", "currency"),
        Column("npv_p90", "float", "NPV that 90% of simulated lifetimes reach", "currency"),
        _price("lcoe_p50_per_mwh", "Median LCOE"),
        _price("lcoe_p90_per_mwh", "LCOE that 90% of simulated lifetimes stay within"),
        Column("yearly_variation", "float", "Standard deviation of a year's energy over its mean", low=0),
        Column(
            "yearly_variation_source", "text", "Where that comes from", choices=("study", "record", "guess")
        ),
        Column("irr_reason", "text", "Why irr is null", nullable=True),
        Column("payback_reason", "text", "Why payback_years is null", nullable=True),
        Column("lcoe_reason", "text", "Why the LCOE and the break-even price are null", nullable=True),
        Column(
            "record_years",
            "float",
            "Years measured at the site, or a synthetic site's length",
            "years",
            low=0,
            optional=True,
        ),
        _energy("interaction_loss", "Lost to wakes and shadowing, before gross", optional=True),
        _energy("degradation", "Lost as the devices age, as a mean over the life", optional=True),
        _energy(
            "price_stop", "The part of net energy that is given up while the price is negative", optional=True
        ),
        Column(
            "net_p90_one_year_mwh", "float", "Net energy that 90% of single years reach", "MWh", optional=True
        ),
    ),
    one_row=True,
)

COSTS = Table(
    "costs",
    "Every cost, by item. The amounts of kind `capital` add up to summary.capex.",
    (
        Column(
            "kind", "text", "Paid to build, each year, or at the end", choices=("capital", "yearly", "final")
        ),
        Column("part", "text", "What it belongs to", choices=("devices", "network", "project")),
        Column("item", "text", "What is paid for"),
        Column("subject", "text", "The device type, cable or place", nullable=True),
        Column("quantity", "float", "How much of it", low=0),
        Column("unit", "text", "Unit of the quantity"),
        Column("unit_cost", "float", "Cost of one unit", "currency", low=0),
        Column("amount", "float", "Quantity times unit cost", "currency", low=0),
        Column("present_value", "float", "All its payments, discounted", "currency", low=0),
        Column("setting", "text", "The study key that sets it"),
        Column("defaulted", "bool", "Whether it is a default, and not the study's own figure"),
        Column("source", "text", "Where the unit cost comes from"),
        Column("source_unit_cost", "float", "The unit cost as the source gives it", nullable=True, low=0),
        Column("source_currency", "text", "The source's currency", nullable=True),
        Column("source_price_year", "int", "The source's price year", nullable=True),
    ),
)

CASH_FLOWS = Table(
    "cash_flows",
    "Expected cash flows in real terms: capital from year 0, and the rest at the end of each year of operation.",
    (
        Column("year", "int", "Project year", low=0),
        Column("net_mwh", "float", "Energy sold", "MWh"),
        _price("price_per_mwh", "Mean price that the energy fetches; null before operation"),
        Column("revenue", "float", "Revenue", "currency"),
        Column("capex", "float", "Capital cost", "currency", low=0),
        Column("upkeep", "float", "Upkeep", "currency", low=0),
        Column("repairs", "float", "Repairs of cables, transformers and converters", "currency", low=0),
        Column("decommissioning", "float", "Decommissioning", "currency", low=0),
        Column("cash_flow", "float", "Revenue less these four", "currency"),
        Column("discount_factor", "float", "Present value of one unit", low=0),
        Column("cumulative_npv", "float", "Discounted cash flows so far", "currency"),
    ),
    key=("year",),
)

VALUE_QUANTILES = Table(
    "value_quantiles",
    "The spread over simulated lifetimes, from every part of `uncertainty`. Each column is ranked alone.",
    (
        Column(
            "percent", "int", "Share of lifetimes that do at least as well: 90 is P90", "%", low=0, high=100
        ),
        _energy("net", "A life's mean net energy"),
        Column("npv", "float", "Net present value", "currency"),
        _price("lcoe_per_mwh", "Levelised cost of energy; null for a lifetime that sells nothing"),
        Column("net_one_year_mwh", "float", "The net energy of any one year", "MWh", optional=True),
    ),
    key=("percent",),
)

UNCERTAINTY = Table(
    "uncertainty",
    "The parts of the spread in net energy, as standard deviations over its mean. They add in squares.",
    (
        Column("part", "text", "The cause"),
        Column("one_year_std", "float", "For a single year", low=0),
        Column("life_std", "float", "For the mean over the project's life", low=0),
        Column("setting", "text", "The study key that sets it"),
        Column("defaulted", "bool", "Whether it is a default, and not the study's own figure"),
        Column("source", "text", "Where it comes from"),
    ),
    key=("part",),
    optional=True,
)
