from dataclasses import replace

import numpy as np
import pytest

from satorbit.core.constants import ARCSECOND_RAD, SPEED_OF_LIGHT_M_S
from satorbit.core.errors import InputError, SatorbitWarning
from satorbit.core.records.identity import Identity
from satorbit.core.records.ranges import BOUNCE, FIRE, RECEIVE, PassHeader, Ranges
from satorbit.core.records.stations import (
    Eccentricity,
    GeocentreTides,
    HandlingRule,
    OceanLoading,
    PostSeismicTerm,
    StationFile,
    StationSolution,
)
from satorbit.core.time import Time
from satorbit.earth.frames import convert_states
from satorbit.earth.orientation import EarthOrientation
from satorbit.earth.stations import Network
from satorbit.load.environment import load_tidal_series
from satorbit.load.orbits import read_orbit_records
from satorbit.load.ranges import load_range_model, load_ranges
from satorbit.load.stations import load_network
from satorbit.load.tables import load_tidal_potential
from satorbit.measurements.laser_range import CORRECTIONS, RangeModel, RangeOptions
from satorbit.measurements.light_time import shapiro_delay_m
from satorbit.measurements.station_motion import Surroundings
from satorbit.propagation.tabulated import TabulatedOrbit

pytestmark = pytest.mark.filterwarnings("ignore:no ocean loading")

STATION_M = np.array([4_033_463.0, 23_662.0, 4_924_305.0])
EPOCH = Time.from_calendar(2024, 5, 1, 3600.0)
GEOMETRY_ONLY = RangeOptions(without=frozenset(CORRECTIONS) - {"subdaily-eop"})


def network(position_m=STATION_M, eccentric=True, **more):
    solution = StationSolution(7000, tuple(position_m), (0.0, 0.0, 0.0), 60_000.0)
    entries = (Eccentricity(7000, (0.0, 0.0, 0.0), "xyz"),) * eccentric
    return Network([StationFile("", solutions=(solution,), eccentricities=entries, **more)])


def made_up_pass(event=FIRE, flight_time_s=0.05, **flags):
    ones = np.ones(3)
    return Ranges(
        (PassHeader(7000, Identity(sp3_id="L51"), **flags),),
        np.zeros(3, dtype=int),
        EPOCH.shifted([-600.0, 0.0, 900.0]),
        np.full(3, event),
        *(value * ones for value in (flight_time_s, 532e-9, 1e5, 285.0, 0.5, 120.0, 100.0, 5e-11)),
    )


@pytest.fixture
def satellite(earth):
    """A straight flight past the station, at LAGEOS's height and speed. In a pulse's time gravity adds 1 nm."""
    start = convert_states(np.array([[*(1.9 * STATION_M), 0, 0, 0]]), EPOCH.as_array(), "itrf", "gcrf", earth)[0, :3]
    velocity = np.cross(start, [1.0, 2.0, 0.0])
    velocity *= 5700.0 / np.linalg.norm(velocity)
    return lambda times: np.array([[*(start + velocity * t), *velocity] for t in times.seconds_since(EPOCH)])


def computed(model, satellite):
    return model.from_states(satellite(model.times))


@pytest.mark.parametrize("event", [FIRE, BOUNCE, RECEIVE])
def test_light_time_matches_a_plain_iteration_with_the_earth_turned_afresh(earth, satellite, event):
    ranges, legs_s = made_up_pass(event), np.zeros((2, 3))
    for _ in range(4):
        bounce = ranges.times.shifted({FIRE: legs_s[0], BOUNCE: 0.0, RECEIVE: -legs_s[1]}[event])
        for leg, sign in enumerate((-1.0, 1.0)):
            fixed = np.tile([*STATION_M, 0, 0, 0], (3, 1))
            station = convert_states(fixed, bounce.shifted(sign * legs_s[leg]), "itrf", "gcrf", earth)
            legs_s[leg] = np.linalg.norm((satellite(bounce) - station)[:, :3], axis=1) / SPEED_OF_LIGHT_M_S
    model = load_range_model(replace(ranges, flight_time_s=legs_s.sum(axis=0) + 1e-5), 0.0, GEOMETRY_ONLY, network())
    assert computed(model, satellite).range_m == pytest.approx(
        SPEED_OF_LIGHT_M_S * legs_s.mean(axis=0), abs=1e-5, rel=0
    )


def test_partials_match_differences(earth, sky, satellite):
    def range_m(station_m=STATION_M, ranges=None, **changes):
        table = replace(earth.table, **{name: getattr(earth.table, name) + step for name, step in changes.items()})
        tides = (load_tidal_potential(), load_tidal_series("station_step_2"))
        world = Surroundings(network(station_m), EarthOrientation(table), sky, *tides)
        return computed(RangeModel(ranges or made_up_pass(), world, 0.25), satellite).range_m

    model = load_range_model(made_up_pass(), 0.25, network=network())
    result, step_m, base_m = computed(model, satellite), np.array([0.3, -0.5, 0.8]), range_m()
    moved = model.from_states(satellite(model.times) + np.append(step_m, np.zeros(3)))
    later = replace(made_up_pass(), times=made_up_pass().times.shifted(1e-4))
    for difference_m, expected_m in [
        (moved.range_m - result.range_m, result.by_position @ step_m),
        (range_m(STATION_M + step_m) - base_m, result.by_station @ step_m),
        (range_m(xp_rad=0.01 * ARCSECOND_RAD) - base_m, result.by_pole[:, 0] * 0.01 * ARCSECOND_RAD),
        (range_m(yp_rad=0.01 * ARCSECOND_RAD) - base_m, result.by_pole[:, 1] * 0.01 * ARCSECOND_RAD),
        (range_m(ut1_minus_utc_s=1e-3) - base_m, result.by_ut1 * 1e-3),
        (range_m(ranges=later) - base_m, result.range_rate_m_s * 1e-4),
    ]:
        assert np.abs(expected_m).max() > 0.02
        assert difference_m == pytest.approx(expected_m, abs=4e-4)


def test_shapiro_delay_at_the_zenith_is_the_integral_of_the_potential():
    delay_m = shapiro_delay_m(np.array([[0.0, 0.0, 12.27e6]]), np.array([[0.0, 0.0, 6.37e6]]))
    assert delay_m == pytest.approx(8.870056e-3 * np.log(12.27 / 6.37))


@pytest.mark.parametrize(
    ("flag", "name"), [("troposphere_applied", "troposphere"), ("centre_of_mass_applied", "centre-of-mass")]
)
def test_a_correction_that_the_station_applied_is_not_applied_again(satellite, flag, name):
    def range_m(ranges, *without):
        options = RangeOptions(without=frozenset(without))
        return computed(load_range_model(ranges, 0.25, options, network()), satellite).range_m

    assert range_m(made_up_pass(**{flag: True})).tolist() == range_m(made_up_pass(), name).tolist()
    at_zenith_m = (range_m(made_up_pass()) - range_m(made_up_pass(), name))[1]
    assert at_zenith_m == pytest.approx(2.42 if name == "troposphere" else -0.25, abs=0.01)


@pytest.mark.parametrize(
    ("name", "least_m", "most_m"),
    [
        ("solid-tide", 0.02, 0.4),
        ("ocean-loading", 0.002, 0.04),
        ("pole-tide", 0.0005, 0.025),
        ("subdaily-eop", 0.001, 0.04),
        ("post-seismic", 0.09, 0.1),
        ("shapiro", 0.005, 0.012),
    ],
)
def test_each_correction_is_switched_off_by_its_name(satellite, name, least_m, most_m):
    stations = network(
        loading=(OceanLoading("7000", np.full((3, 11), 0.004), np.zeros((3, 11))),),
        post_seismic=(PostSeismicTerm(7000, "up", "exp", 50_000.0, 0.1, 1e7),),
    )
    whole, partial = (
        computed(load_range_model(made_up_pass(), 0.25, RangeOptions(without=frozenset(names)), stations), satellite)
        for names in ([], [name])
    )
    assert least_m < np.abs(whole.range_m - partial.range_m).max() < most_m


def test_the_tides_shift_of_the_geocentre_moves_stations_once():
    # At Greenwich, west is −y. So the same waves as loading and as a shift in y must cancel.
    waves = (np.array([[0.0], [0.01], [0.0]]) * np.ones(11), np.ones((3, 11)))

    def position_m(geocentre, with_geocentre=False, size=1.0):
        loading = OceanLoading("7000", size * waves[0], waves[1], with_geocentre=with_geocentre)
        stations = network([4_033_463.0, 0.0, 4_924_305.0], loading=(loading,), geocentre=geocentre)
        return load_range_model(made_up_pass(), 0.0, network=stations).station_itrf_m

    assert np.abs(position_m(None) - position_m(None, size=0.0)).max() > 0.002
    assert np.abs(position_m(GeocentreTides(*waves)) - position_m(None, size=0.0)).max() < 1e-8
    assert position_m(GeocentreTides(*waves), with_geocentre=True).tolist() == position_m(None).tolist()


def test_handling_rules_take_biases_off_their_own_data_only():
    mjd = float(EPOCH.mjd())
    rules = (
        HandlingRule(7000, "range-bias", -np.inf, np.inf, 0.02, satellite="L51", colour_nm=500),
        HandlingRule(7000, "range-bias", -np.inf, np.inf, 9.0, satellite="L52"),
        HandlingRule(7000, "range-bias", -np.inf, np.inf, 9.0, colour_nm=1000),
        HandlingRule(7000, "time-bias", mjd - 3.0, mjd + 1.0, 2e-6, rate_per_day=1e-6),
        HandlingRule(7000, "pressure-bias", -np.inf, np.inf, 100.0),
        HandlingRule(7000, "estimate-bias", -np.inf, np.inf),
        HandlingRule(7000, "delete", mjd + 0.005, np.inf),
    )
    with pytest.warns(SatorbitWarning, match="rules out 1 ranges of 7000"):
        model = load_range_model(made_up_pass(), 0.0, network=network(handling=rules))
    assert made_up_pass().range_m[:2] - model.observed_m == pytest.approx([0.02, 0.02], abs=1e-8)
    assert model.ranges.times[1].seconds_since(EPOCH) == pytest.approx(-3e-6, abs=1e-10)
    assert model.ranges.pressure_pa.tolist() == [99_900.0, 99_900.0]
    assert 7000 in model.suspect_stations


def test_what_is_not_known_of_a_station_is_told():
    stranger = replace(made_up_pass(), passes=(PassHeader(7001, Identity()),))
    both = Ranges.join([replace(made_up_pass(), pressure_pa=np.full(3, np.nan)), stranger])
    with pytest.warns(SatorbitWarning) as caught:
        model = load_range_model(both, 0.0, network=network(eccentric=False, issued_mjd=58_000.0))
    told = " ".join(str(warning.message) for warning in caught)
    for phrase in (
        "coordinates are known for 7001",
        "eccentricity is known for 7000",
        "loading",
        "pressure",
        "five years",
    ):
        assert phrase in told
    assert model.ranges.station.tolist() == [7000] * 3
    with pytest.raises(InputError, match=r"any station in the data \(7001\).*data add"):
        load_range_model(stranger, 0.0, network=network())


def test_real_ranges_fit_the_precise_orbit_to_a_centimetre_and_need_the_corrections(shared, earth):
    """The orbit's frame is loose, so three angles are fitted, besides a bias for each station."""
    folder = shared / "data/slr"
    ranges = load_ranges(sorted(folder.glob("npt/lageos1/*_2026040[6-9].np2")))
    ranges = ranges.select(np.isin(ranges.station, (7090, 7105, 7110, 7501, 7810, 7839, 7840, 7845, 7941, 8834)))
    orbit = TabulatedOrbit(read_orbit_records(folder.glob("sp3/lageos1/*260411*"))[0], earth)
    stations = load_network(folder.glob("stations/*"))

    def rms_m(*without):
        model = load_range_model(ranges, 0.245, RangeOptions(without=frozenset(without)), stations)
        result = model.compute(orbit)
        biases = ranges.station[:, None] == np.unique(ranges.station)
        design = np.column_stack([result.by_pole / 1e7, result.by_ut1 / 1e3, biases])
        residuals_m = model.observed_m - result.range_m
        return np.std(residuals_m - design @ np.linalg.lstsq(design, residuals_m)[0])

    assert len(ranges) > 800
    assert rms_m() < 0.01
    assert min(rms_m("troposphere"), rms_m("solid-tide")) > 0.03
