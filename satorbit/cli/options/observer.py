"""`--site`, the limits of the sky, the weather and the mount."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import click

from satorbit.cli.options.group import Decorator, option_group
from satorbit.cli.options.values import INPUT, NAMES, Choice, Parsed
from satorbit.core.errors import InputError

if TYPE_CHECKING:
    import datetime as dt

    from satorbit.core.time import Time
    from satorbit.earth.refraction import Weather
    from satorbit.pointing.observer import Observer

_DARK_BELOW_DEG = {"sunset": -0.833, "civil": -6.0, "nautical": -12.0, "astronomical": -18.0}


def number(unit: str, low: float, high: float) -> Parsed:
    """A plain number in a unit that the option fixes. The range catches one given in another unit."""

    def parse(text: str) -> float:
        try:
            if low <= (value := float(text)) <= high:
                return value
        except ValueError:
            pass
        raise InputError(f"{text!r} is not a number from {low:g} to {high:g} ({unit}).")

    return Parsed(unit, parse)


@dataclass(frozen=True)
class ObserverOptions:
    site: str
    min_elevation_deg: float
    horizon_path: str | None
    sun_avoidance_deg: float
    visible: bool
    twilight: str
    geometric: bool
    refraction: bool
    pressure_hpa: float | None
    temperature_c: float | None
    humidity_percent: float | None
    wavelength_nm: float | None
    mount: str | None
    max_rate_deg_s: float | None
    timezone_name: str | None

    def observer(self, time: Time | None, default_wavelength_m: float | None = None) -> Observer:
        from satorbit.load.environment import load_sky
        from satorbit.load.observing import load_horizon
        from satorbit.load.sites import load_site
        from satorbit.pointing.observer import Observer

        site = load_site(self.site, time)
        return Observer(
            site,
            load_sky(),
            math.radians(self.min_elevation_deg),
            load_horizon(self.site, self.horizon_path),
            math.radians(self.sun_avoidance_deg),
            math.radians(_DARK_BELOW_DEG[self.twilight]),
            self.weather(site.height_m, default_wavelength_m) if self.refraction else None,
            self.geometric,
        )

    def weather(self, height_m: float, default_wavelength_m: float | None) -> Weather:
        """What was given, and the standard atmosphere for the rest."""
        from satorbit.earth.refraction import Weather

        given = {
            "pressure_pa": self.pressure_hpa and 100.0 * self.pressure_hpa,
            "temperature_k": None if self.temperature_c is None else self.temperature_c + 273.15,
            "relative_humidity": self.humidity_percent and self.humidity_percent / 100.0,
            "wavelength_m": self.wavelength_nm and 1e-9 * self.wavelength_nm,
        }
        standard = Weather.standard(height_m, default_wavelength_m or Weather.wavelength_m)
        return replace(standard, **{name: value for name, value in given.items() if value is not None})

    @property
    def timezone(self) -> dt.tzinfo | None:
        from satorbit.load.observing import load_timezone

        return load_timezone(self.site, self.timezone_name)


def observer_options() -> Decorator:
    """Gives the command `station: ObserverOptions`."""

    def option(flag: str, name: str, text: str, **settings: object) -> tuple[str, Decorator]:
        return name, click.option(flag, name, help=text, show_default="default" in settings, **settings)  # type: ignore[arg-type]

    site = "LAT,LON,HEIGHT (degrees north and east, metres), an ILRS or MPC code, or a name from the config."
    options = [
        option("--site", "site", site, required=True, metavar="SITE"),
        option("--min-elevation", "min_elevation_deg", "-90 keeps all.", type=number("deg", -90, 90), default="10"),
        option("--horizon", "horizon_path", "Lines of azimuth and elevation, in degrees.", type=INPUT, metavar="FILE"),
        option("--sun-avoidance", "sun_avoidance_deg", "Keep this far off.", type=number("deg", 0, 180), default="0"),
        option("--visible", "visible", "Only when sunlit in a dark sky.", is_flag=True),
        option("--twilight", "twilight", "Dark is after this.", type=Choice(*_DARK_BELOW_DEG), default="civil"),
        option("--geometric", "geometric", "Leave light time out.", is_flag=True),
        option("--refraction", "refraction", "Refract elevations and mount axes.", is_flag=True),
        option("--pressure", "pressure_hpa", "At the site. By default standard.", type=number("hPa", 50, 1200)),
        option("--temperature", "temperature_c", "In °C. By default standard.", type=number("celsius", -90, 60)),
        option("--humidity", "humidity_percent", "Relative. By default 50.", type=number("percent", 0, 100)),
        option("--wavelength", "wavelength_nm", "By default 550; 532 for a laser.", type=number("nm", 200, 30_000)),
        option("--mount", "mount", "Its axes.", type=Choice("altaz", "equatorial", "xy", "xy-east", "three-axis")),
        option("--max-rate", "max_rate_deg_s", "Warn where an axis must turn faster.", type=number("deg/s", 1e-6, 1e3)),
        option("--timezone", "timezone_name", "Add local times, as in Europe/Riga or +02:00.", metavar="ZONE"),
    ]
    return option_group("station", ObserverOptions, dict(options))


def groups_option(*groups: str) -> Decorator:
    """Gives the command `groups: set[str]`."""

    def checked(context: click.Context, option: click.Parameter, given: tuple[tuple[str, ...], ...]) -> set[str]:
        return {Choice(*groups).convert(word, option, context) for words in given for word in words}

    text = f"More columns, of: {', '.join(groups)}."
    return click.option("--with", "groups", type=NAMES, multiple=True, callback=checked, help=text)


def magnitude_option() -> Decorator:
    """Gives the command `standard_magnitude: float | None`."""
    text = "At 1000 km and half lit. By default from the satellite's area."
    return click.option("--standard-magnitude", type=number("mag", -10, 30), help=text)
