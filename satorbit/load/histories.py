"""The element sets among orbit records, as one history an object."""

from collections.abc import Sequence

from satorbit.core.errors import InputError, warn
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet, OrbitRecord
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.evolution.air_density import Densities, air_densities
from satorbit.evolution.manoeuvres import THRESHOLD, ManoeuvreSearch, find_manoeuvres
from satorbit.load.environment import load_earth
from satorbit.load.model import ModelChoice, load_model
from satorbit.load.orbits import object_key
from satorbit.load.presets import DEFAULT


def histories_between(
    records: Sequence[OrbitRecord], start: Time | None = None, end: Time | None = None
) -> list[list[ElementSet]]:
    sets = [record for record in records if isinstance(record, ElementSet)]
    if not sets:
        raise InputError("there are no element sets among the orbits. Give a history of TLEs or OMMs.")
    epochs = Time.join([one.epoch for one in sets])
    by_object: dict[int | str, list[ElementSet]] = {}
    for one, inside in zip(sets, epochs.between(start, end), strict=True):
        if inside:
            by_object.setdefault(object_key(one.identity), []).append(one)
    if not by_object:
        raise InputError(
            f"no element set lies in the window. They run from {iso_text(epochs.earliest())} to "
            f"{iso_text(epochs.latest())}. Change --start or --span."
        )
    return list(by_object.values())


def first_epoch(records: Sequence[OrbitRecord]) -> Time | None:
    epochs = [record.epoch for record in records if isinstance(record, ElementSet)]
    return Time.join(epochs).earliest() if epochs else None


def search_each(histories: Sequence[Sequence[ElementSet]], threshold: float = THRESHOLD) -> list[ManoeuvreSearch]:
    """Among several objects, those with too short a history are left out with one warning."""
    searches, refusals = [], []
    for sets in histories:
        try:
            searches.append(find_manoeuvres(sets, threshold))
        except InputError as error:
            refusals.append(error)
    if not searches:
        raise refusals[0]
    if refusals:
        warn(f"{len(refusals)} of {len(histories)} objects are left out. {refusals[0]}")
    return searches


def densities_from(
    histories: Sequence[Sequence[ElementSet]], step_s: float, ballistic_m2_kg: float | None = None
) -> list[Densities]:
    from satorbit.earth.air import Air
    from satorbit.load.tables import load_space_weather

    air, found = Air(load_space_weather(), step_days=1.0), []
    for search in search_each(histories):
        known_m2_kg = ballistic_m2_kg or _preset_ballistic_m2_kg(search.history.identity)
        found.append(air_densities(search, air.density_at_kg_m3, load_earth().daily, step_s, known_m2_kg))
        if known_m2_kg is None:
            warn(
                f"Cd·A/m of {search.history.identity.label} is taken as {found[-1].ballistic_m2_kg:.3g} m²/kg, which "
                "fits the model, so only the density's changes are measured. Give --ballistic for its level."
            )
    return found


def _preset_ballistic_m2_kg(identity: Identity) -> float | None:
    model = load_model(ModelChoice(), identity)
    cd = sum(one.value for one in model.coefficients if one.name == "cd")
    return None if model.name == DEFAULT or not cd else cd * model.satellite.area_to_mass_m2_kg
