"""Orbit parameter messages (CCSDS 502.0-B-3, section 3): a state, and perhaps a covariance, mass, area and burns."""

from typing import Any

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.elements import orbit_axes
from satorbit.core.errors import located, warn
from satorbit.core.records.orbits import Frame, StateVector
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.formats.kvn import Entry, messages
from satorbit.formats.odm import STATE_KEYS, Section, frame_named, keyed
from satorbit.formats.states import check_earth_orbit, time_system
from satorbit.formats.text import Text
from satorbit.formats.times import clock_reading

_ORBIT_AXES = "RTN", "RSW", "QSW", "RIC"


def read_opm(text: Text) -> list[StateVector]:
    vectors = [_state_vector(message, text) for message in messages(text, "OPM")]
    if not vectors:
        raise text.error("there is no orbit parameter message in the file.")
    return vectors


def _state_vector(message: list[Entry], text: Text) -> StateVector:
    parts: list[dict[str, Entry]] = [{}]
    for entry in map(keyed, message):
        if entry.key == "MAN_EPOCH_IGNITION":
            parts.append({})
        parts[-1 if entry.key.startswith("MAN_") else 0][entry.key] = entry
    opm, *burns = (Section(part, text, next(iter(part.values())).line) for part in parts)
    identity, frame, epoch = opm.identity(), opm.frame(), _time(opm, opm["EPOCH"])
    state = np.array([opm.in_metres(key) for key in STATE_KEYS])
    check_earth_orbit(state[None, :3], state[None, 3:], identity, text.source)
    changes = _spacecraft(opm) | {"manoeuvres": [burn for part in burns if (burn := _manoeuvre(part, opm))]}
    return StateVector(identity, epoch, state, frame, covariance=_covariance(opm, state, frame), model_changes=changes)


def _time(opm: Section, entry: Entry) -> Time:
    scale, offset_s = time_system(opm["TIME_SYSTEM"].value, opm.text, opm["TIME_SYSTEM"].line)
    try:
        return Time.from_mjd(*clock_reading(entry.value, scale), scale).shifted(offset_s)
    except ValueError as cause:
        raise opm.text.error(f"{entry.key}: {cause}.", entry.line) from None


def _spacecraft(opm: Section) -> dict[str, Any]:
    """Our model has one area, so each coefficient is scaled from its own area to that one."""
    areas_m2 = {kind: opm.number(f"{kind}_AREA") for kind in ("SOLAR_RAD", "DRAG") if f"{kind}_AREA" in opm}
    if "MASS" not in opm or opm.number("MASS") <= 0.0 or max(areas_m2.values(), default=0.0) <= 0.0:
        return {}
    area_m2 = max(areas_m2.values())
    coefficients = {
        name: opm.number(f"{kind}_COEFF") * areas_m2[kind] / area_m2
        for name, kind in (("cr", "SOLAR_RAD"), ("cd", "DRAG"))
        if kind in areas_m2 and f"{kind}_COEFF" in opm
    }
    return {"satellite": {"mass_kg": opm.number("MASS"), "area_m2": area_m2}, "coefficients": coefficients}


def _manoeuvre(burn: Section, opm: Section) -> dict[str, Any]:
    """A burn becomes an impulse at its middle."""
    if burn["MAN_REF_FRAME"].value.upper() not in _ORBIT_AXES:
        cause = f"the burn on {burn['MAN_REF_FRAME'].value} axes is left out. Give it on RTN axes."
        warn(located(cause, burn.text.source, burn.line))
        return {}
    duration_s = min(abs(burn.number("MAN_DURATION")), 1e8)
    radial, along, cross = (burn.in_metres(f"MAN_DV_{axis}") for axis in "123")
    time = iso_text(_time(opm, burn["MAN_EPOCH_IGNITION"]).shifted(0.5 * duration_s), 9)
    return {"time": time, "radial_m_s": radial, "along_m_s": along, "cross_m_s": cross}


def _covariance(opm: Section, state: Floats, frame: Frame) -> Floats | None:
    """On GCRF axes, from which EME2000's differ by too little to matter here. One on other axes is left out."""
    axes = opm.word("COV_REF_FRAME", opm["REF_FRAME"].value).upper()
    inertial = "gcrf", "eme2000"
    if "CX_X" not in opm or frame not in inertial or not (axes in _ORBIT_AXES or frame_named(axes) in inertial):
        return None
    covariance = np.zeros((6, 6))
    for row, column in zip(*np.tril_indices(6), strict=True):
        key = f"C{STATE_KEYS[row]}_{STATE_KEYS[column]}"
        scale = 1.0 if opm[key].unit.lower().startswith("m") else 1e6
        covariance[row, column] = covariance[column, row] = opm.number(key) * scale
    if axes not in _ORBIT_AXES:
        return covariance
    if not np.any(np.cross(state[:3], state[3:])):
        return None
    rotation = np.kron(np.eye(2), orbit_axes(state))
    return rotation.T @ covariance @ rotation
