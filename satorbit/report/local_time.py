"""Times on an observer's own clock."""

import datetime as dt

import numpy as np
from numpy.typing import NDArray

from satorbit.core.time import Time
from satorbit.report.plots import dates


def local_texts(times: Time, zone: dt.tzinfo, milliseconds: bool = False) -> NDArray[np.str_]:
    """ISO 8601 with the offset that the zone has at each time."""
    moments = dates(times.as_array()) + np.timedelta64(0 if milliseconds else 500, "ms")
    precision = "milliseconds" if milliseconds else "seconds"
    local = (moment.replace(tzinfo=dt.UTC).astimezone(zone) for moment in moments.tolist())
    return np.array([moment.isoformat(timespec=precision) for moment in local], dtype=str)
