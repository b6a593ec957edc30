"""ORBIT, `--object`, and `--state` with `--epoch`."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import click

from satorbit.cli.options.group import Decorator, option_group
from satorbit.cli.options.values import INPUT, STATE, TIME
from satorbit.core.constants import EARTH_RADIUS_M, GM_EARTH_M3_S2
from satorbit.core.errors import InputError

if TYPE_CHECKING:
    from satorbit.core.records.orbits import OrbitRecord
    from satorbit.core.time import Time


@dataclass(frozen=True)
class OrbitOptions:
    """False if the user gave no orbit."""

    paths: tuple[str, ...] = ()
    objects: tuple[str, ...] = ()
    state: tuple[float, ...] | None = None
    epoch: Time | None = None

    def __bool__(self) -> bool:
        return bool(self.paths or self.state)

    def all_records(self) -> list[OrbitRecord]:
        """Every set of every object picked, as a history needs them."""
        import numpy as np

        from satorbit.core.records.identity import Identity
        from satorbit.core.records.orbits import StateVector
        from satorbit.load.orbits import read_orbit_records

        if self.state and self.epoch:
            return [StateVector(Identity(), self.epoch, np.array(self.state))]
        return read_orbit_records(self.paths, self.objects)

    def records(self, near: Time | None = None) -> list[OrbitRecord]:
        """One an object: the set nearest to that time."""
        from satorbit.load.orbits import nearest_records

        return nearest_records(self.all_records(), near)


def orbit_options(option: str | None = None, required: bool = True, metavar: str = "ORBIT") -> Decorator:
    """Gives the command `orbits: OrbitOptions`. The files are its arguments, or follow an `option` like `--orbit`."""

    def build(
        orbit_paths: tuple[str, ...], objects: tuple[str, ...], state: tuple[float, ...] | None, epoch: Time | None
    ) -> OrbitOptions:
        if (state is None) != (epoch is None):
            raise click.UsageError("--state and --epoch go together. Give both.")
        if state and orbit_paths:
            raise click.UsageError("--state stands in for a file. Give one or the other.")
        if required and not (state or orbit_paths):
            raise click.UsageError(f"Missing {option or metavar}: a file of orbits, or --state with --epoch.")
        if state:
            _check_state(state)
        return OrbitOptions(orbit_paths, objects, state, epoch)

    kinds = "TLE, OMM, OPM, OEM, SP3, CPF or a saved fit."
    options: dict[str, Decorator] = {
        "orbit_paths": click.option(option, "orbit_paths", type=INPUT, multiple=True, metavar=metavar, help=kinds)
        if option
        else click.argument("orbit_paths", type=INPUT, nargs=-1, metavar=f"{metavar}..."),
        "objects": object_option(),
        "state": click.option("--state", type=STATE, help="Instead of a file: GCRF, in m and m/s."),
        "epoch": click.option("--epoch", type=TIME, help="The time of --state."),
    }
    return option_group("orbits", build, options)


def object_option() -> Decorator:
    """Gives the command `objects: tuple[str, ...]`."""
    text = "Catalogue number, COSPAR id, SP3 id or name; repeatable. By default all."
    return click.option("--object", "objects", multiple=True, metavar="X", help=text)


def _check_state(state: tuple[float, ...]) -> None:
    radius_m, speed_m_s = math.hypot(*state[:3]), math.hypot(*state[3:])
    if radius_m < 0.99 * EARTH_RADIUS_M:
        raise InputError(f"--state is inside the Earth, {radius_m:.0f} m from its centre. Give metres, not km.")
    if speed_m_s >= math.sqrt(2.0 * GM_EARTH_M3_S2 / radius_m):
        raise InputError(f"--state escapes from the Earth at {speed_m_s:.0f} m/s. Only closed orbits are handled.")
    if speed_m_s < 20.0:
        raise InputError(f"--state moves at {speed_m_s:.3g} m/s and falls straight down. Give GCRF m/s, not km/s.")
