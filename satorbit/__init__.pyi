# What `__init__.py` imports lazily, for type checkers and editors.

from satorbit.api import find_conjunctions as find_conjunctions
from satorbit.api import fit_slr as fit_slr
from satorbit.api import load_observer as load_observer
from satorbit.api import load_orbit as load_orbit
from satorbit.api import load_orbits as load_orbits
from satorbit.api import time_grid as time_grid
from satorbit.core.errors import BadRecordWarning as BadRecordWarning
from satorbit.core.errors import InputError as InputError
from satorbit.core.errors import JobError as JobError
from satorbit.core.errors import SatorbitError as SatorbitError
from satorbit.core.errors import SatorbitWarning as SatorbitWarning
from satorbit.core.time import Time as Time
from satorbit.core.time_text import iso_texts as iso_texts
from satorbit.core.time_text import parse_time as parse_time
from satorbit.evolution.differences import differences_m as differences_m
from satorbit.evolution.elements import orbit_elements as orbit_elements
from satorbit.load.export import write_orbits as write_orbits
from satorbit.load.model import ModelChoice as ModelChoice
from satorbit.pointing.ephemeris import look as look
from satorbit.pointing.passes import find_passes as find_passes
from satorbit.pointing.skyfield_vector import SkyfieldOrbit as SkyfieldOrbit
from satorbit.propagation.orbit import Orbit as Orbit

__version__: str
