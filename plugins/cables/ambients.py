"""The ambient of a route section, from the study's setting or the sea, at each step and in each month."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from shorelink.core.cable.ambient import Ambient, at_depth, monthly_means, typical_days
from shorelink.core.cable.surroundings import diffusivity_m2_per_s
from shorelink.core.errors import InputError
from shorelink.core.remembering import remembering
from shorelink.core.units import DAYS_IN_MONTH, Floats, Ints
from shorelink.formats.loads import read_ambient
from shorelink.formats.source import Source
from shorelink.plugins.stage import StageContext
from shorelink.schemas.frames import months_of
from shorelink.schemas.records import InputFile
from shorelink.schemas.study.export import RouteSection
from shorelink.schemas.study.route import Route
from shorelink.schemas.study.series_files import AmbientFile


@dataclass(frozen=True)
class SeriesSetting:
    """A file of ambients, its reading keys as JSON, and the study table that holds them."""

    reference: str
    options_json: str
    section: str


Setting = float | tuple[float, ...] | SeriesSetting | None

_MONTH_OF_DAY = np.repeat(np.arange(1, 13), DAYS_IN_MONTH)
_FIRST_DAY = np.cumsum((0, *DAYS_IN_MONTH[:-1]))
_LONGEST_GAP_DAYS = 45


def setting_of(table: Route | RouteSection, key: str) -> Setting:
    """The ambient that the study's table at `key` states."""
    if not isinstance(table.ambient_c, str):
        return table.ambient_c
    options = table.ambient_file or AmbientFile()
    return SeriesSetting(table.ambient_c, options.model_dump_json(), f"{key}.ambient_file")


class Ambients:
    """The ambients over one resource record."""

    def __init__(self, ctx: StageContext) -> None:
        self._ctx = ctx
        self._time = ctx.tables["resource"]["time"]
        self._known: dict[tuple[Setting, float, float], Ambient] = {}
        self.step_s: float = ctx.tables["resource_summary"]["step_s"][0]

    def at(self, setting: Setting, depth_m: float, soil_k_m_per_w: float) -> Ambient:
        key = (setting, depth_m, soil_k_m_per_w if depth_m else 0.0)
        if key not in self._known:
            self._known[key] = self._find(setting, depth_m, diffusivity_m2_per_s(soil_k_m_per_w))
        return self._known[key]

    def air(self, otherwise: Setting) -> Ambient:
        """`site.air_temperature_c`, or else the record's air, or else that setting.

        Air changes faster than a cable can follow a rating, so each month of a record stands at its warmest.
        """
        if (stated_c := self._ctx.study.site.air_temperature_c) is not None:
            return self.at(stated_c, 0.0, 1.0)
        return self._recorded_air or self.at(otherwise, 0.0, 1.0)

    @cached_property
    def _recorded_air(self) -> Ambient | None:
        resource = self._ctx.tables["resource"]
        if resource["air_c"].has_nulls():
            return None
        steps_c, months_c = resource["air_c"].to_numpy(), np.full(12, -np.inf)
        np.maximum.at(months_c, self._months - 1, steps_c)
        unseen_c = np.maximum(self.at(None, 0.0, 1.0).months_c, steps_c.max())
        return Ambient(steps_c, tuple(np.where(np.isinf(months_c), unseen_c, months_c).tolist()))

    @cached_property
    def _months(self) -> Ints:
        return months_of(self._time) + 1

    @cached_property
    def _days(self) -> Ints:
        return _day_of_year(self._months, self._time.dt.day().to_numpy())

    def _find(self, setting: Setting, depth_m: float, diffusivity: float) -> Ambient:
        if isinstance(setting, float | int):
            return Ambient.constant(setting, len(self._time))
        if isinstance(setting, tuple):
            days_c = typical_days(setting, depth_m, diffusivity)
            return Ambient(days_c[self._days], monthly_means(days_c, _MONTH_OF_DAY))
        if setting is None:
            surface_c = self._ctx.tables["resource"]["sea_c"].to_numpy()
            usual_c = self._ctx.tables["resource_months"].sort("month")["sea_c"].to_list()
        else:
            surface_c, usual_c = self._from_file(setting)
        return _damped(depth_m, diffusivity, self.step_s, surface_c, usual_c, self._months)

    def _from_file(self, setting: SeriesSetting) -> tuple[Floats, list[float | None]]:
        """Steps that the file does not reach take its mean for that day of the year."""
        file = self._ctx.file(setting.reference)
        seconds, months, days, values_c, notes = _series(file, setting)
        for note in notes:
            self._ctx.warn(f"{file.name}: {note}")
        wanted = self._time.dt.epoch("s").to_numpy()
        counts = np.bincount(days, minlength=365)
        known = np.flatnonzero(counts)
        apart = np.abs((np.unique(self._days)[:, None] - known + 182) % 365 - 182).min(axis=1)
        if 2 * apart.max() > _LONGEST_GAP_DAYS:
            raise InputError(
                f"has a gap of over {_LONGEST_GAP_DAYS} days in the seasons that the resource spans. "
                "Give a whole year, or twelve monthly values in place of the file.",
                file=file.name,
            )
        typical_c = np.interp(
            self._days, known, np.bincount(days, values_c)[known] / counts[known], period=365
        )
        after = np.searchsorted(seconds, wanted).clip(1, len(seconds) - 1)
        reached = (wanted >= seconds[0]) & (wanted <= seconds[-1])
        reached &= seconds[after] - seconds[after - 1] <= _LONGEST_GAP_DAYS * 86400
        usual_c: list[float | None] = list(monthly_means(values_c, months))
        return np.where(reached, np.interp(wanted, seconds, values_c), typical_c), usual_c


def _day_of_year(months: Ints, days: Ints) -> Ints:
    """From zero, in a year of 365 days: a leap day counts as the 28th."""
    return np.asarray(_FIRST_DAY[months - 1] + np.minimum(days, np.array(DAYS_IN_MONTH)[months - 1]) - 1)


@remembering(8)
def _damped(
    depth_m: float,
    diffusivity: float,
    step_s: float,
    surface_c: Floats,
    usual_c: list[float | None],
    months: Ints,
) -> Ambient:
    """A month that the record lacks is at its usual temperature, if that is known."""
    steps_c = at_depth(surface_c.copy(), step_s, depth_m, diffusivity)
    found = zip(monthly_means(steps_c, months), usual_c, np.bincount(months - 1, minlength=12), strict=True)
    return Ambient(steps_c, tuple(own if count or usual is None else usual for own, usual, count in found))


@lru_cache(maxsize=8)
def _series(file: InputFile, setting: SeriesSetting) -> tuple[Ints, Ints, Ints, Floats, list[str]]:
    source = Source(file.name, AmbientFile.model_validate_json(setting.options_json), setting.section)
    frame = read_ambient(file, source)
    months = frame["time"].dt.month().to_numpy().astype(np.int64)
    days = _day_of_year(months, frame["time"].dt.day().to_numpy())
    return frame["time"].dt.epoch("s").to_numpy(), months, days, frame["ambient_c"].to_numpy(), source.notes
