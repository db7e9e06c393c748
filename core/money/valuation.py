"""A project's expected flows, year by year, and what they are worth."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from shorelink.core.money.discounting import Flows, discount_factors, levelised_cost
from shorelink.core.money.items import CostItem, Kind, Part
from shorelink.core.units import Bools, Floats


def total(items: Iterable[CostItem], kind: Kind, part: Part | None = None) -> float:
    """The sum of the items of one kind. Repairs are left out, as they differ by year."""
    return math.fsum(
        i.amount for i in items if i.kind == kind and part in (None, i.part) and i.item != "repairs"
    )


@dataclass(frozen=True)
class Valuation:
    """Money is in real terms and before tax. Every series runs from year 0, now, to the last."""

    items: tuple[CostItem, ...]
    discount_rate: float
    operating: Bools
    net_mwh: Floats
    prices: Floats
    capex: Floats
    upkeep: Floats
    repairs: Floats
    decommissioning: Floats

    @classmethod
    def of(
        cls,
        items: Iterable[CostItem],
        net_mwh: Flows,
        prices: Flows | float,
        rate: float,
        repairs: Flows | float = 0,
        spending: Sequence[float] = (),
    ) -> Self:
        """From the energy, price per MWh and cost of repairs in each year of operation, and a real `rate`.

        `spending` is the share of the capital paid at the start of each year of construction; with none, all is
        paid at year 0 and operation begins at once. All else falls at a year's end, and removal with the last.
        """
        items, years = tuple(items), np.arange(len(spending) + len(net_mwh) + 1)
        operating, spent = years > len(spending), np.zeros(len(years))
        spent[: len(spending) or 1] = spending or 1

        def by_year(values: Flows | float) -> Floats:
            series = np.zeros(len(years))
            series[operating] = values
            return series

        capex, removal = total(items, "capital") * spent, total(items, "final") * (years == years[-1])
        upkeep = by_year(total(items, "yearly"))
        return cls(
            items,
            rate,
            operating,
            by_year(net_mwh),
            by_year(prices),
            capex,
            upkeep,
            by_year(repairs),
            removal,
        )

    @cached_property
    def factors(self) -> Floats:
        """The present value of one unit in each year."""
        return discount_factors(self.discount_rate, len(self.net_mwh) - 1)

    def present(self, series: Floats | Bools) -> float:
        """The present value of a series."""
        return math.fsum(series * self.factors)

    def yearly(self, series: Floats) -> float:
        """The mean of a series over the years of operation."""
        return float(series[self.operating].mean())

    @cached_property
    def annuity(self) -> float:
        """The present value of one unit in every year of operation."""
        return self.present(self.operating)

    @property
    def start_factor(self) -> float:
        """The present value of one unit when operation begins."""
        return float(self.factors[self.operating.argmax() - 1])

    def present_value(self, item: CostItem) -> float:
        """All the payments for an item, discounted."""
        if item.item == "repairs":
            return self.present(self.repairs)
        paid = self.capex if item.kind == "capital" else self.decommissioning
        if item.kind == "yearly" or not paid.any():
            return item.amount * self.annuity
        return item.amount * self.present(paid / paid.sum())

    @property
    def costs(self) -> Floats:
        return self.capex + self.upkeep + self.decommissioning + self.repairs

    @property
    def revenue(self) -> Floats:
        return self.net_mwh * self.prices

    @property
    def cash_flows(self) -> Floats:
        return self.revenue - self.costs

    @property
    def npv(self) -> float:
        return self.present(self.cash_flows)

    def fixed_charges(self, fixed_charge_rate: float) -> float:
        """A year's charge on the capital with its interest during construction, upkeep, and saving for removal."""
        fund = self.present(self.decommissioning) / self.annuity
        capital = self.present(self.capex) / self.start_factor
        return fixed_charge_rate * capital + self.yearly(self.upkeep) + fund

    def lcoe_per_mwh(self, fixed_charge_rate: float | None = None) -> float | None:
        """Discounted cost over discounted energy, or else by a fixed charge rate. None without energy."""
        if not fixed_charge_rate:
            return levelised_cost(self.discount_rate, self.costs, self.net_mwh)
        costs, net_mwh = (
            self.fixed_charges(fixed_charge_rate) + self.yearly(self.repairs),
            self.yearly(self.net_mwh),
        )
        return costs / net_mwh if net_mwh > 0 else None

    def break_even_price_per_mwh(self, escalation: float = 0.0) -> float | None:
        """The first year's tariff that makes the NPV zero, if it rises by `escalation` a year."""
        rise = (1 + escalation) ** (np.cumsum(self.operating) - 1.0)
        return levelised_cost(self.discount_rate, self.costs, self.net_mwh * rise)

    @property
    def price_per_mwh(self) -> float | None:
        """Discounted revenue over discounted energy. A flat tariff comes back to the last digit."""
        first = float(self.prices[self.operating][0])
        rise = levelised_cost(self.discount_rate, (self.prices - first) * self.net_mwh, self.net_mwh)
        return None if rise is None else first + rise

    def network_lifetime_cost(self, loss_mwh_per_year: float) -> float:
        """EquiMar's global cost: the network's capital and upkeep, and its electrical loss at the price."""
        own = (i for i in self.items if i.part == "network" and i.kind != "final" and i.item != "repairs")
        return math.fsum(map(self.present_value, own)) + loss_mwh_per_year * self.present(self.prices)
