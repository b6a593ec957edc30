import itertools

import numpy as np
import pytest

from satorbit.core.constants import YEAR_S
from satorbit.core.errors import InputError
from satorbit.core.records.stations import Eccentricity, OceanLoading, PostSeismicTerm, StationFile, StationSolution
from satorbit.core.time import Time
from satorbit.earth.stations import Network
from satorbit.load.stations import load_network

RADIUS_M = 6_378_137.0  # on the equator at Greenwich, x is up, y east and z north


def solution(y_m, start=-np.inf, end=np.inf, **more):
    return StationSolution(7000, (RADIUS_M, y_m, 0.0), (0.0, 0.0, 0.0), 50_000.0, start, end, **more)


def offsets_m(network, *mjd):
    return network.position_itrf_m(7000, Time.from_mjd(mjd)) - (RADIUS_M, 0.0, 0.0)


def test_each_time_gets_the_solution_in_force_and_the_last_one_goes_on_holding():
    network = Network([StationFile("", solutions=(solution(2.0, 52_000, 53_000), solution(1.0, 50_000, 51_000)))])
    assert offsets_m(network, 49_000, 50_500, 51_500, 52_500, 60_000)[:, 1].tolist() == [1, 1, 1, 2, 2]


def test_the_newest_file_that_knows_a_station_holds_in_any_order_of_adding():
    files = [
        StationFile("old", 55_000, solutions=(solution(1.0),)),
        StationFile("new", 59_000, solutions=(solution(2.0, 58_000),)),
        StationFile("newest, of other stations", 60_000),
    ]
    for order in itertools.permutations(files):
        assert offsets_m(Network(order), 51_000, 60_000)[:, 1].tolist() == [2, 2]


def test_eccentricities_follow_their_spans_axes_and_marker():
    entries = (
        Eccentricity(7000, (3.0, 0.2, 0.1), "une", 50_000, 52_000),
        Eccentricity(7000, (1.0, 2.0, 3.0), "xyz", 52_000),
        Eccentricity(7000, (9.0, 9.0, 9.0), "xyz", 53_000, point="B"),
    )
    network = Network([StationFile("", solutions=(solution(0.0),), eccentricities=entries)])
    assert offsets_m(network, 51_000, 54_000) == pytest.approx(np.array([[3.0, 0.1, 0.2], [1.0, 2.0, 3.0]]))


def test_post_seismic_terms_start_at_the_earthquake():
    terms = (
        PostSeismicTerm(7000, "east", "log", 55_000, 0.1, YEAR_S),
        PostSeismicTerm(7000, "up", "exp", 55_000, -0.05, 2.0 * YEAR_S),
    )
    network = Network([StationFile("", solutions=(solution(0.0),), post_seismic=terms)])
    expected_m = [[0.0, 0.0, 0.0], [-0.05 * (1.0 - np.exp(-1.0)), 0.1 * np.log(3.0), 0.0]]
    assert offsets_m(network, 54_000, 55_730.5) == pytest.approx(np.array(expected_m), abs=1e-8)


@pytest.mark.parametrize(("east_km", "found"), [(5.0, True), (15.0, False)])
def test_a_station_without_loading_borrows_a_near_neighbours(east_km, found):
    neighbour = OceanLoading("OTHER", np.zeros((3, 11)), np.zeros((3, 11)), (2.0 * np.pi - east_km / 6378.0, 0.0))
    network = Network([StationFile("", solutions=(solution(0.0),), loading=(neighbour,))])
    assert (network.loading(7000, 60_000) is neighbour) == found


def test_an_unknown_station_is_told_how_to_get_coordinates():
    with pytest.raises(InputError, match=r"7840 has no coordinates.*satorbit data add"):
        Network([]).position_itrf_m(7840, Time.from_mjd(60_000))


def test_all_the_real_files_together_give_slrf2020_with_one_eccentricity(shared):
    network = load_network(sorted((shared / "data/slr/stations").iterdir(), reverse=True))
    epoch = Time.from_calendar(2015, 1, 1)
    marker_m = network.marker_itrf_m(7090, epoch)[0]
    assert marker_m[0] == pytest.approx(-2389007.77005032, abs=1e-6)
    assert network.position_itrf_m(7090, epoch)[0] - marker_m == pytest.approx([-1.2073, 2.5034, -1.5509])
    assert network.solution(7810, 61_000).domes == "14001S007"
    assert network.name(7840).startswith("Herst")
    assert not network.has_eccentricity(7329, 61_000)


def test_real_eccentricities_agree_between_local_and_earth_fixed_axes(shared):
    folder, epoch = shared / "data/slr/stations", Time.from_calendar(2012, 1, 1)
    frame = folder / "SLRF2020_POS+VEL_2025.05.13.snx.gz"
    local, fixed = (load_network([frame, folder / name]) for name in ("ecc_une_200420.snx.gz", "ecc_xyz_230314.snx.gz"))
    for code in (7090, 7105, 7110, 7119, 7124, 7403, 7501):
        assert local.position_itrf_m(code, epoch) == pytest.approx(fixed.position_itrf_m(code, epoch), abs=1e-3)
