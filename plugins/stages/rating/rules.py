"""The study's keys as the rules by which cables are chosen."""

from functools import cache, partial

from shorelink.core.cable import costs
from shorelink.core.cable.ambient import Ambient
from shorelink.core.cable.outside.parts import IN_AIR
from shorelink.core.cable.selection import SizingRules
from shorelink.core.cable.types import CableType, Service
from shorelink.core.errors import InputError, suggest
from shorelink.core.money.network_prices import LAND_SHARE
from shorelink.core.network.layout import listed
from shorelink.core.network.model import Link, LinkSection, Network
from shorelink.plugins.cables.ambients import Ambients, setting_of
from shorelink.plugins.stage import StageContext
from shorelink.plugins.stages.rating.named import named
from shorelink.schemas.study.array import Array
from shorelink.schemas.study.export import Export, RouteSection

_METALS = {"copper": ("copper",), "aluminium": ("aluminium",), "cheapest": ("copper", "aluminium")}


def sizing_rules(ctx: StageContext) -> SizingRules:
    keys, study = _Keys(ctx), ctx.study
    return SizingRules(
        frequency_hz=study.grid.frequency_hz,
        limit_c=study.rating.limit_c,
        kvar_per_kw=study.grid.kvar_per_kw,
        compensation=lambda link: getattr(keys.route(link), "compensation", "none"),
        ambient=keys.ambient,
        named=keys.cable,
        load=lambda link: keys.route(link).design_load,
        metals=lambda link: _METALS[keys.route(link).material],
        cost_per_m=cache(partial(_cost_per_m, ctx)),
        land_share=LAND_SHARE,
        joint_cost=keys.joint_cost,
        max_sizes=study.array.max_sizes,
        key=keys.key,
    )


def check_laid(ctx: StageContext, network: Network) -> None:
    for number, laid in enumerate(ctx.study.rating.laid):
        key = f"rating.laid.{number}"
        if laid.link not in network.links:
            raise InputError(f'no link is named "{laid.link}". {suggest(laid.link, network.links)}', key)
        names = [section.name for section in network.links[laid.link].sections]
        if laid.section and laid.section not in names:
            raise InputError(
                f'link "{laid.link}" has no section "{laid.section}". It has {listed(names)}.', key
            )


def warn_of_land_at_sea_temperature(ctx: StageContext, network: Network) -> None:
    keys = _Keys(ctx)
    unstated = {
        keys.key(link, section, "ambient_c"): section.name
        for link in network.links.values()
        for section in link.sections
        if section.on_land and section.laying.kind not in IN_AIR and not keys.states_ambient(link, section)
    }
    for key, name in unstated.items():
        ctx.warn(
            f'The section "{name}" is on land, but is rated at the temperature of the sea. '
            f"The ground is usually warmer in summer. Set {key}."
        )


def _cost_per_m(ctx: StageContext, kind: CableType) -> float:
    own = ctx.study.cables.get(kind.name)
    if own and own.cost_per_m is not None:
        return own.cost_per_m
    assert kind.priced_as
    money, prices = ctx.study.economics.money, ctx.study.economics.network_prices
    return money.convert(kind.priced_as.cost_per_m(prices), costs.CURRENCY, costs.PRICE_YEARS[prices])


class _Keys:
    """What the study says of each link and section."""

    def __init__(self, ctx: StageContext) -> None:
        self._ctx, self._study, self._ambients = ctx, ctx.study, Ambients(ctx)
        self._export_of, self._prices = cache(ctx.study.export_of), ctx.study.economics.prices
        self._laid = {(laid.link, laid.section): laid.cable for laid in ctx.study.rating.laid}

    def route(self, link: Link) -> Array | Export:
        return self._export_of(link.to_node) if link.role == "export" else self._study.array

    def key(self, link: Link, section: LinkSection, name: str) -> str:
        """The dotted key that sets `name` for a section: in its own table if it has one, or else in its route's."""
        route, (own, own_key) = self.route(link), self._own(link, section)
        if name == "cable" and link.named_cable:
            return "array.links"
        if name == "cable" and section.end and isinstance(route, Export) and route.end_cable:
            return self._route_key(link, "end_cable")
        if own and (own.cable if name == "cable" else not section.end):
            return f"{own_key}.{name}"
        return self._route_key(link, name)

    def ambient(self, link: Link, section: LinkSection) -> Ambient:
        route, (own, own_key), laying = self.route(link), self._own(link, section), section.laying
        if own and own.ambient_c is not None and not section.end:
            return self._ambients.at(setting_of(own, own_key), laying.burial_depth_m, laying.soil_k_m_per_w)
        setting = setting_of(route, self._route_key(link, "ambient_c").rpartition(".")[0])
        if laying.kind in IN_AIR and (setting is None or route.laying not in IN_AIR):
            return self._ambients.air(setting)
        return self._ambients.at(setting, laying.burial_depth_m, laying.soil_k_m_per_w)

    def states_ambient(self, link: Link, section: LinkSection) -> bool:
        tables = self._own(link, section)[0], self.route(link)
        return any(table and table.ambient_c is not None for table in tables)

    def cable(self, link: Link, section: LinkSection, service: Service) -> CableType | None:
        route, (own, _) = self.route(link), self._own(link, section)
        name = link.named_cable or (own.cable if own else None) or route.cable
        if section.end and isinstance(route, Export):
            name = route.end_cable or name
        if name != "auto":
            return named(self._ctx, name, service, self.key(link, section, "cable"))
        laid = self._laid.get((link.id, section.name), self._laid.get((link.id, None), "auto"))
        return None if laid == "auto" else named(self._ctx, laid, service, "rating.laid")

    def joint_cost(self, link: Link) -> float | None:
        route = self.route(link)
        if not (isinstance(route, Export) and route.mixed_sizes):
            return None
        return self._prices.of("joint_cost", round(link.voltage_kv)).unit_cost

    def _route_key(self, link: Link, name: str) -> str:
        return self._study.export_key(link.to_node, name) if link.role == "export" else f"array.{name}"

    def _own(self, link: Link, section: LinkSection) -> tuple[RouteSection | None, str]:
        """The study's table for a section, and its key. An export's end has that of the section beside it."""
        route = self.route(link)
        if isinstance(route, Array):
            return None, ""
        name = next((s.name for s in link.sections if not s.end), None) if section.end else section.name
        for number, own in enumerate(route.sections):
            if own.name == name:
                return own, self._route_key(link, f"sections.{number}")
        return None, ""
