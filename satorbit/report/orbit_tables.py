"""The tables of states, of elements and of differences between orbits."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import WGS84_RADIUS_M
from satorbit.core.elements import Elements
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time import Time
from satorbit.evolution.elements import period_s
from satorbit.evolution.prediction import Prediction
from satorbit.report.table import Column, Table

AXES = ("radial", "along", "cross")
STATE_NAMES = ("x_m", "y_m", "z_m", "vx_m_s", "vy_m_s", "vz_m_s")
_ANGLE_DECIMALS = 10  # 0.1 mm at geostationary height


def prediction_table(prediction: Prediction, with_sigmas: bool = False) -> Table:
    """With `with_sigmas` those columns are there even if this object has none, as they are for its neighbours."""
    columns = _who(prediction.identity) | {"time_utc": prediction.times}
    if prediction.states is not None:
        columns |= dict(zip(STATE_NAMES, prediction.states.T, strict=True))
    if prediction.elements is not None and prediction.longitude_rad is not None:
        columns |= _element_columns(prediction.elements) | {"lon_deg": np.degrees(prediction.longitude_rad)}
    if with_sigmas:
        sigmas_m = np.full(3, np.nan) if prediction.sigmas_m is None else prediction.sigmas_m.T
        columns |= {f"sigma_{axis}_m": values for axis, values in zip(AXES, sigmas_m, strict=True)}
    return Table(columns, frame=prediction.frame, method=prediction.method)


def element_sets_table(sets: Sequence[ElementSet], elements: Elements, kind: str, method: str) -> Table:
    """Sets whose elements are NaN are left out."""
    table = Table(
        norad=[one.identity.norad for one in sets],
        name=[one.identity.name for one in sets],
        epoch_utc=Time.join([one.epoch for one in sets]),
        **_element_columns(elements),
        kind=kind,
        frame="teme" if kind == "tle" else "tod",
        method=method,
    )
    return table.rows(np.isfinite(elements.a_m))


def differences_table(identity: Identity, times: Time, differences_m: Floats, method: str) -> Table:
    columns = {f"{axis}_m": values for axis, values in zip(AXES, differences_m.T, strict=True)}
    distance_m = np.linalg.norm(differences_m, axis=1)
    return Table(_who(identity), time_utc=times, **columns, distance_m=distance_m, method=method)


def _who(identity: Identity) -> dict[str, Any]:
    return {"norad": identity.norad, "name": identity.name or identity.sp3_id}


def _element_columns(elements: Elements) -> dict[str, Any]:
    angles_rad = {
        "i_deg": elements.i_rad,
        "raan_deg": elements.raan_rad,
        "argp_deg": elements.argp_rad,
        "mean_anomaly_deg": elements.mean_anomaly_rad,
    }
    return {
        "a_m": elements.a_m,
        "e": Column(elements.e, 12),
        **{
            name: Column(np.round(np.degrees(angle_rad), _ANGLE_DECIMALS) % 360.0, _ANGLE_DECIMALS)
            for name, angle_rad in angles_rad.items()
        },
        "perigee_height_m": Column(elements.a_m * (1.0 - elements.e) - WGS84_RADIUS_M, 1),
        "apogee_height_m": Column(elements.a_m * (1.0 + elements.e) - WGS84_RADIUS_M, 1),
        "period_s": Column(period_s(elements), 6),
    }
