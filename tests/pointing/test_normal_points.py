"""Full-rate passes here are simulated: a Gaussian echo among noise spread through the range gate."""

from dataclasses import replace

import numpy as np
import pytest

from satorbit.core.constants import SPEED_OF_LIGHT_M_S
from satorbit.core.records.ranges import FIRE, PassHeader, Ranges
from satorbit.earth.refraction import Weather
from satorbit.formats.crd_writer import crd_text
from satorbit.formats.tle import tle_text
from satorbit.load.observing import load_laser
from satorbit.load.ranges import load_ranges
from satorbit.pointing.ephemeris import look
from satorbit.pointing.late import CorrectedOrbit, Correction
from satorbit.pointing.normal_points import Screening, screen_pass, self_predicted_m
from satorbit.pointing.passes import find_passes
from satorbit.pointing.ranging import flight_time_s

HALF_C = SPEED_OF_LIGHT_M_S / 2
SIGMA_M = 0.01


@pytest.fixture(scope="module")
def simulate(orbits, observer, start):
    laser = load_laser(observer.site, Weather(wavelength_m=532e-9))

    def range_m(orbit, times):
        return HALF_C * flight_time_s(look(orbit, observer, times), laser, 0.0)

    def full_rate(name, late_s, points, signal, gate_m=300.0, seed=0, gap=False, skewed=False):
        """The ranges, the true ones as a function of time, and the predicted ones."""
        random, true = np.random.default_rng(seed), CorrectedOrbit(orbits[name], Correction(late_s))
        passes = find_passes([true], replace(observer, min_elevation_rad=0.25), start, start.shifted(86400.0))
        span = passes.spans[np.argmax(passes.culmination.elevation_rad)]
        share = np.sort(random.uniform(0, 1, points))
        times = start.shifted(np.round(span.start_s + share * (span.end_s - span.start_s), 6))
        echo = (random.uniform(size=points) < signal) & ~(gap & ((np.abs(share - 0.4) < 0.15) | (share > 0.85)))
        noise_m = (
            gate_m * (random.exponential(0.4, points) % 1.0 if skewed else random.uniform(size=points)) - gate_m / 3
        )
        noise_m += 0.1 * gate_m * np.sin(5 * share)  # the gate does not follow the satellite exactly
        measured_m = range_m(true, times) + np.where(echo, random.normal(0, SIGMA_M, points), noise_m)
        steady = [np.full(points, value) for value in (532e-9, 101325.0, 288.15, 0.5, np.nan, np.nan, np.nan)]
        header = PassHeader(1884, replace(true.identity, cospar="2020-001A"), full_rate=True)
        ranges = Ranges((header,), np.zeros(points, int), times, np.full(points, FIRE), measured_m / HALF_C, *steady)
        return ranges, lambda at: range_m(true, at), range_m(orbits[name], times)

    return full_rate


def assert_true_to_their_noise(points, true_m, least):
    misses_m = points.range_m - true_m(points.times)
    assert len(points) >= least
    assert np.abs(misses_m * np.sqrt(points.returns)).max() < 5 * SIGMA_M


@pytest.mark.parametrize(
    ("name", "late_s", "points", "signal", "more"),
    [
        ("lageos", 0.001, 20000, 0.05, {}),
        ("lageos", 0.05, 20000, 0.1, {"gap": True}),
        ("lageos", 0.01, 20000, 0.1, {"skewed": True}),
        ("polar", 0.5, 20000, 0.1, {}),
        ("polar", 0.02, 1500, 0.3, {}),
        ("polar", 0.02, 600, 1.0, {}),
        ("polar", 0.02, 2000, 0.97, {}),
        ("polar", 0.001, 10000, 0.3, {"gate_m": 2.0}),
    ],
)
def test_returns_are_picked_out_of_noise(name, late_s, points, signal, more, simulate):
    ranges, true_m, predicted_m = simulate(name, late_s, points, signal, **more)
    screened = screen_pass(ranges, predicted_m, 6e6 if name == "lageos" else 9e5, Screening())
    echoes = np.abs(ranges.range_m - true_m(ranges.times)) < 2 * SIGMA_M
    assert screened.returns.accepted[echoes].mean() > 0.95
    assert screened.returns.rms_m == pytest.approx(0.94 * SIGMA_M, rel=0.12)  # of a Gaussian clipped at 2.5 RMS
    assert_true_to_their_noise(screened.normal_points, true_m, 10)


@pytest.mark.parametrize("skewed", [False, True])
@pytest.mark.parametrize("points", [50, 30000])
def test_noise_alone_gives_no_normal_point(points, skewed, simulate):
    ranges, _, predicted_m = simulate("lageos", 0.0, points, 0.0, skewed=skewed)
    assert len(screen_pass(ranges, predicted_m, 6e6, Screening()).normal_points) == 0


@pytest.mark.parametrize("name", ["lageos", "polar"])
def test_normal_points_need_no_orbit(name, simulate):
    ranges, true_m, _ = simulate(name, 0.0, 10000, 0.2)
    screened = screen_pass(ranges, self_predicted_m(ranges), ranges.range_m.min(), Screening())
    assert_true_to_their_noise(screened.normal_points, true_m, 15)


def test_the_command_writes_crd_and_finds_the_time_bias(simulate, orbits, run, tmp_path):
    ranges, true_m, _ = simulate("polar", 0.02, 5000, 0.2)
    (tmp_path / "pass.frd").write_text(crd_text(ranges))
    (tmp_path / "polar.tle").write_text(tle_text([orbits["polar"].elements]))
    options = "--orbit", tmp_path / "polar.tle", "--method", "sgp4", "--site", "56.9486,24.0591,31"
    rows = run("normal-points", tmp_path / "pass.frd", *options, "--save", tmp_path / "pass.np2").rows
    assert float(rows[0]["time_bias_s"]) == pytest.approx(0.02, rel=0.05)
    points = load_ranges([tmp_path / "pass.np2"])
    assert_true_to_their_noise(points, true_m, len(rows))
    assert len(np.unique(points.times.day_and_seconds()[1] // 30)) == len(points)
    assert "normal points already" in run("normal-points", tmp_path / "pass.np2", status=2).stderr


def test_real_kilohertz_ranges_from_graz_have_millimetre_scatter(run, shared):
    rows = run("normal-points", shared / "data/slr/format_samples/Rollover.frd").rows
    graz = [row for row in rows if row["station"] == "7839"]
    assert [row["time_utc"][:10] for row in graz] == ["2021-01-26", "2021-01-27"]
    assert max(float(row["rms_m"]) for row in graz) < 0.008
