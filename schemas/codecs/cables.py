"""Each link's `LaidCable` as the tables of the `rating` stage."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import numpy as np
import polars as pl
from pydantic import TypeAdapter, ValidationError

from shorelink.core.cable import catalogue, datasheet
from shorelink.core.cable.ambient import Ambient
from shorelink.core.cable.laid import LaidCable, LaidSection
from shorelink.core.cable.laying import Laying
from shorelink.core.cable.selection import Choice
from shorelink.core.cable.types import CableType, Service, from_catalogue, with_line_constants
from shorelink.core.errors import PluginError
from shorelink.core.network.layout import listed
from shorelink.core.network.model import Link, Network
from shorelink.core.remembering import remembering
from shorelink.schemas.frames import from_columns, from_rows, months_of
from shorelink.schemas.tables.rating import AMBIENTS, CABLES, CONSTRUCTIONS, RATINGS, SECTION_CABLES

Row = dict[str, Any]
CABLE_TABLES = (CABLES, RATINGS, SECTION_CABLES, CONSTRUCTIONS, AMBIENTS)
_PHYSICAL = ("cable", "area_mm2", "r_ohm_per_km", "x_ohm_per_km", "c_nf_per_km", "limit_c")


def encode_cables(
    choices: Iterable[Choice], time: pl.Series, cost_per_m: Callable[[CableType], float]
) -> dict[str, pl.DataFrame]:
    """`time` is that of the resource, to which the ambients belong."""
    cables, own, kinds = [], [], {}
    ratings: dict[str, list[Any]] = defaultdict(list)
    numbers: dict[Ambient, int | None] = {}
    for choice in choices:
        link, cable = choice.link, choice.cable
        duty = {name: getattr(choice, name) for name in ("design_current_a", "rating_a", "rating_mw")}
        figures = _figures(cable, cable.longest, cost_per_m)
        cables.append({"link": link.id, "governing_section": cable.governing.name} | figures | duty)
        for section in cable.sections:
            key, ambient = {"link": link.id, "section": section.name}, section.ambient
            kinds[section.kind.name, link.voltage_kv, link.dc] = _definition(section.kind)
            if section.kind is not cable.longest.kind:
                own.append(key | _figures(cable, section, cost_per_m))
            if ambient not in numbers:
                numbers[ambient] = len(numbers) + 1 if np.ptp(ambient.steps_c) else None
            for name, value in (key | {"ambient": numbers[ambient]}).items():
                ratings[name] += [value] * 12
            ratings["month"] += range(1, 13)
            ratings["ambient_c"] += ambient.months_c
            ratings["rating_a"] += section.monthly_ratings_a
    varying = {number: ambient for ambient, number in numbers.items() if number}
    constructions = (dict(zip(CONSTRUCTIONS.names, (*key, text), strict=True)) for key, text in kinds.items())
    return {
        CABLES.name: from_rows(CABLES, cables),
        RATINGS.name: from_columns(RATINGS, **ratings),
        SECTION_CABLES.name: from_rows(SECTION_CABLES, own),
        CONSTRUCTIONS.name: from_rows(CONSTRUCTIONS, constructions),
        AMBIENTS.name: _departures(list(varying), list(varying.values()), time).clone(),
    }


def decode_cables(
    tables: Mapping[str, pl.DataFrame],
    network: Network,
    frequency_hz: float,
    warn: Callable[[str], None] = lambda _: None,
) -> dict[str, LaidCable]:
    """By link. `tables` also holds `resource`. No month's rating passes what `cables.rating_a` allows."""
    rows = {row["link"]: row for row in tables[CABLES.name].to_dicts()}
    own = {(row["link"], row["section"]): row for row in tables[SECTION_CABLES.name].to_dicts()}
    definitions: dict[str, dict[tuple[float, bool], str]] = defaultdict(dict)
    for name, voltage_kv, dc, text in sorted(tables[CONSTRUCTIONS.name].select(CONSTRUCTIONS.names).rows()):
        definitions[name][voltage_kv, dc] = text
    monthly, ambient_of = _by_month(tables[RATINGS.name]), _ambient_reader(tables)
    found = {}
    for link in network.links.values():
        months = [monthly[link.id, section.name] for section in link.sections]
        lowest_a = min(min(ratings_a) for _, _, ratings_a in months)
        allowed = min(1.0, rows[link.id]["rating_a"] / lowest_a) if lowest_a else 1.0
        kinds: dict[tuple[Any, ...], CableType] = {}
        laid = {}
        for s, (number, months_c, ratings_a) in sorted(
            zip(link.sections, months, strict=True), key=lambda pair: -pair[0].length_km
        ):
            figures = tuple(own.get((link.id, s.name), rows[link.id])[name] for name in _PHYSICAL)
            if figures not in kinds:
                texts = definitions[figures[0]]
                text = texts.get((link.voltage_kv, link.dc)) or next(iter(texts.values()), None)
                kinds[figures] = _kind(text, _service(link, frequency_hz), s.laying, max(months_c), *figures)
            stated_a = tuple(rating_a * allowed for rating_a in ratings_a)
            ambient = ambient_of(number, months_c)
            laid[s.name] = LaidSection(s.name, s.length_km, kinds[figures], s.laying, ambient, stated_a)
        found[link.id] = LaidCable(tuple(laid[section.name] for section in link.sections))
    sections = ((link, section) for link, cable in found.items() for section in cable.sections)
    if over := dict.fromkeys(link for link, s in sections if s.rating_a > 1.01 * s.computed_rating_a):
        warn(
            f"The table ratings allows {listed(over)} more current than its resistance, limit and surroundings "
            "do. Temperatures follow those, and the static and seasonal policies follow the table."
        )
    return found


def _service(link: Link, frequency_hz: float) -> Service:
    return Service(link.voltage_kv, 0.0 if link.dc else frequency_hz, None)


def _figures(cable: LaidCable, section: LaidSection, cost_per_m: Callable[[CableType], float]) -> Row:
    kind, line = section.kind, cable.electrical(section)
    constants = line.r20_ohm_per_m * 1e3, line.x_ohm_per_m * 1e3, line.c_f_per_m * 1e12
    values = kind.name, kind.area_mm2, *constants, kind.cable.limit_c
    return dict(zip(_PHYSICAL, values, strict=True)) | {"cost_per_m": cost_per_m(kind)}


@cache
def _json() -> TypeAdapter[CableType]:
    return TypeAdapter(CableType)


@lru_cache(maxsize=1024)
def _definition(kind: CableType) -> str:
    """Without the price, which is no part of how it heats."""
    return _json().dump_json(replace(kind, priced_as=None), exclude_defaults=True, warnings=False).decode()


@lru_cache(maxsize=1024)
def _kind(
    text: str | None,
    service: Service,
    laying: Laying,
    ambient_c: float,
    name: str,
    area_mm2: float | None,
    r_ohm_per_km: float,
    x_ohm_per_km: float,
    c_nf_per_km: float,
    limit_c: float,
) -> CableType:
    service = replace(service, limit_c=limit_c)
    if text:
        try:
            kind = _json().validate_json(text)
        except ValidationError as error:
            raise PluginError(
                f'the table constructions does not define "{name}": {error}', "stages"
            ) from None
    else:
        entry = catalogue.entries().get(name)
        if entry is None or entry.family.dc != service.dc:
            metal = "aluminium" if r_ohm_per_km * (area_mm2 or 0) > 27 else "copper"
            entry = datasheet.nearest(service.voltage_kv, service.dc, metal, area_mm2, r_ohm_per_km, 1e3)
        kind = from_catalogue(entry, service)
    kind = replace(kind, name=name, area_mm2=area_mm2, cable=service.imposed_on(kind.cable))
    installation = laying.installation(kind.arrangement, ambient_c)
    return with_line_constants(kind, installation, r_ohm_per_km / 1e3, x_ohm_per_km / 1e3, c_nf_per_km / 1e12)


@remembering(2)
def _departures(numbers: list[int], ambients: list[Ambient], time: pl.Series) -> pl.DataFrame:
    month, steps = months_of(time), np.arange(len(ambients) * len(time))
    departures_k = [ambient.steps_c - np.array(ambient.months_c)[month] for ambient in ambients]
    return from_columns(
        AMBIENTS,
        ambient=np.repeat(np.array(numbers, np.int64), len(time)),
        time=time.gather(steps % len(time)),
        departure_k=np.concatenate([np.zeros(0), *departures_k]),
    )


def _by_month(ratings: pl.DataFrame) -> dict[tuple[str, str], tuple[Any, ...]]:
    """By link and section: the number of its ambient's series, and twelve ambients and ratings."""
    link, section, month, ambient_c, rating_a, number = (
        ratings[name] for name in ("link", "section", "month", "ambient_c", "rating_a", "ambient")
    )
    keys: dict[tuple[str, str], int] = {}
    row = [keys.setdefault(key, len(keys)) for key in zip(link.to_list(), section.to_list(), strict=True)]
    places = np.full((len(keys), 12), -1)
    places[row, month.to_numpy() - 1] = np.arange(len(ratings))
    if (short := (places < 0).any(axis=1)).any():
        raise PluginError(
            f"the table ratings must give all twelve months for {list(keys)[short.argmax()]}.", "stages"
        )
    numbers = number.to_list()
    monthly = (map(tuple, column.to_numpy()[places].tolist()) for column in (ambient_c, rating_a))
    return dict(zip(keys, zip([numbers[i] for i in places[:, 0]], *monthly, strict=True), strict=True))


def _ambient_reader(tables: Mapping[str, pl.DataFrame]) -> Callable[[int | None, tuple[float, ...]], Ambient]:
    """Sections with the same ambient get the same object, and so share its memory."""
    month = months_of(tables["resource"]["time"])
    numbers, times, departures_k = (tables[AMBIENTS.name][name].to_numpy() for name in AMBIENTS.names)

    @cache
    def ambient(number: int | None, months_c: tuple[float, ...]) -> Ambient:
        steps_c = np.array(months_c)[month]
        if number is not None and len(numbers):
            rows = np.flatnonzero(numbers == number)
            if len(rows) != len(month):
                raise PluginError(f"in the table ambients, series {number} lacks some steps.", "stages")
            steps_c += departures_k[rows[np.argsort(times[rows], kind="stable")]]
        return Ambient(steps_c, months_c)

    return ambient
