"""Any orbit as a file for other programs: SP3, CCSDS OEM or CPF."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from satorbit.core.errors import InputError, warn
from satorbit.core.records.orbits import Frame, StateTable
from satorbit.core.time import Time
from satorbit.formats.cpf import cpf_text
from satorbit.formats.oem import oem_text
from satorbit.formats.sp3_writer import sp3_text
from satorbit.formats.text import PathLike
from satorbit.load.model import ModelChoice, load_model
from satorbit.load.presets import identify, sic_of
from satorbit.propagation.orbit import Orbit
from satorbit.store.atomic import write_text

ORBIT_FORMATS = "sp3", "oem", "cpf"
_BURN_MARGIN_S = 1e-6


def write_orbits(path: PathLike, orbits: Sequence[Orbit], times: Time, frame: Frame = "gcrf") -> None:
    """The suffix says which format. `frame` is the OEM's; SP3 and CPF are always Earth-fixed."""
    write_text(path, orbits_text(Path(path).suffix.lower().lstrip("."), orbits, times, frame))


def orbits_text(orbit_format: str, orbits: Sequence[Orbit], times: Time, frame: Frame = "gcrf") -> str:
    if orbit_format not in ORBIT_FORMATS:
        raise InputError(f"an orbit cannot be written as {orbit_format!r}. Choose from: {', '.join(ORBIT_FORMATS)}.")
    times = times.as_array()
    if not orbits or not len(times):
        raise InputError("there is no state to write.")
    times = times[np.argsort(times.seconds_since(times[0]))]
    if orbit_format == "oem":
        return oem_text([piece for orbit in orbits for piece in _between_burns(orbit, times, frame)])
    times = _equally_spaced(times)
    if orbit_format == "sp3":
        return sp3_text([tabulate(orbit, times, "itrf") for orbit in orbits])
    if len(orbits) > 1:
        raise InputError(f"a CPF holds one object, and there are {len(orbits)}. Pick one with --object.")
    table = tabulate(orbits[0], times, "itrf")
    _warn_if_coarse(table)
    return cpf_text(replace(table, centre_of_mass_m=_centre_of_mass_m(orbits[0])), sic_of(table.identity))


def tabulate(orbit: Orbit, times: Time, frame: Frame) -> StateTable:
    states = orbit.states(times, frame)
    return StateTable(identify(orbit.identity), times, states[:, :3], states[:, 3:], frame)


def _equally_spaced(times: Time) -> Time:
    """SP3 and CPF promise one step, which a grid has not at a leap second or at an end that falls between steps."""
    seconds = times.seconds_since(times[0])
    if len(times) < 3:
        return times
    step_s = round(float(np.median(np.diff(seconds))), 6) if len(times) > 3 else float(seconds[1])
    if step_s <= 0.0:
        raise InputError("the times of an SP3 or CPF file must differ.")
    return times[0].shifted(step_s * np.arange((seconds[-1] + 1e-5) // step_s + 1))


def _between_burns(orbit: Orbit, times: Time, frame: Frame) -> list[StateTable]:
    """An OEM starts a new segment at a manoeuvre, so that no reader interpolates across it."""
    dynamics = getattr(orbit, "dynamics", None)
    seconds = times.seconds_since(times[0])
    burns_s = [float(burn.time.seconds_since(times[0])) for burn in (dynamics.model.manoeuvres if dynamics else ())]
    burns_s = sorted({burn_s for burn_s in burns_s if 1e-3 < burn_s < seconds[-1] - 1e-3})
    if not burns_s:
        return [tabulate(orbit, times, frame)]
    starts_s, ends_s = [0.0, *np.add(burns_s, _BURN_MARGIN_S)], [*np.subtract(burns_s, _BURN_MARGIN_S), seconds[-1]]
    clear_s = 0.3 * float(np.median(np.diff(seconds)))  # rows that crowd an end would spoil the interpolation
    return [
        tabulate(
            orbit,
            times[0].shifted([start, *seconds[(seconds > start + clear_s) & (seconds < end - clear_s)], end]),
            frame,
        )
        for start, end in zip(starts_s, ends_s, strict=True)
    ]


def _centre_of_mass_m(orbit: Orbit) -> float:
    dynamics = getattr(orbit, "dynamics", None)
    return (dynamics.model if dynamics else load_model(ModelChoice(), orbit.identity)).satellite.centre_of_mass_m


def _warn_if_coarse(table: StateTable) -> None:
    """The ILRS's own steps, 3 minutes for LARES and 5 for LAGEOS, are under 12° of the orbit."""
    directions = table.position_m / np.linalg.norm(table.position_m, axis=1, keepdims=True)
    if len(directions) > 1 and np.linalg.norm(np.diff(directions, axis=0), axis=1).max() > 0.3:
        warn("the CPF's step is too long for a station to interpolate to a centimetre. Take a shorter --step.")
