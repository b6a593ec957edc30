import numpy as np
import pytest

from satorbit.core.errors import BadRecordWarning, InputError, SatorbitWarning
from satorbit.core.time_text import parse_time
from satorbit.load.observing import load_horizon, load_timezone
from satorbit.load.sites import load_site


def geodetic(site):
    return np.degrees(site.latitude_rad), np.degrees(site.longitude_rad), site.height_m


@pytest.fixture
def config(tmp_path, monkeypatch):
    monkeypatch.setenv("SATORBIT_CONFIG", str(path := tmp_path / "config.toml"))
    return path


@pytest.mark.parametrize(
    "text",
    [
        "-30.17,-70.8,2200",
        " -30.17, 289.2, 2200 m",
        "30.17S 70.8W 2200",
        "30.17°s;70.8°w;2.2e3",
        "\u221230.17,-70.8,2200",
    ],
)
def test_coordinates_are_read_as_people_write_them(text):
    assert geodetic(load_site(text)) == pytest.approx((-30.17, -70.8, 2200.0))


def test_earth_fixed_coordinates_are_taken_too():
    assert geodetic(load_site("0,6378237,0")) == pytest.approx((0.0, 90.0, 100.0))


def test_an_mpc_code_gives_the_observatorys_published_place():
    latitude_deg, longitude_deg, height_m = geodetic(load_site("568"))  # Mauna Kea
    assert (latitude_deg, longitude_deg) == pytest.approx((19.826, -155.472), abs=0.005)
    assert height_m == pytest.approx(4210.0, abs=60.0)


def test_an_ilrs_code_gives_the_stations_place(shared, run, tmp_path, monkeypatch):
    monkeypatch.setenv("SATORBIT_DATA_DIR", str(tmp_path))
    run("data", "add", *shared.glob("data/slr/stations/SLRF2020*"))
    latitude_deg, longitude_deg, _ = geodetic(load_site("7840", parse_time("2020-01-01")))  # Herstmonceux
    assert (latitude_deg, longitude_deg) == pytest.approx((50.8674, 0.3361), abs=1e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("115.35,-29.05,244", "look swapped"),
        ("24.06E,56.95N,31", "swapped"),
        ("-29S,115E,244", "minus sign"),
        ("50,400,0", "longitude"),
        ("50,10,64000", "height"),
        ("56,95,24,06,31", "decimal point"),
        ("50,10", "three numbers"),
        ("250", "no fixed place"),
        ("7840", "data add"),
        ("Maunakea", "568"),
    ],
)
def test_a_bad_site_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        load_site(text)


@pytest.mark.parametrize(
    ("text", "slip"), [("-70.73,-29.26,2400", "swapped"), ("31.96,111.60,2100", "east is positive")]
)
def test_a_slip_that_would_land_on_an_observatory_is_pointed_out(text, slip):
    with pytest.warns(SatorbitWarning, match=slip):
        load_site(text)


def test_a_site_in_the_config_brings_its_horizon_and_zone(config):
    config.write_text(
        '[sites]\nroof = "10,20,30"\n[sites.Riga]\nlatitude_deg = 56.95\nlongitude_deg = 24.06\nheight_m = 31\n'
        'timezone = "Europe/Riga"\nhorizon = [[350, 10], [10, 30]]\n'
    )
    assert geodetic(load_site("roof")) == pytest.approx((10, 20, 30))
    assert geodetic(load_site("riga")) == pytest.approx((56.95, 24.06, 31))
    assert np.degrees(load_horizon("riga").at(0.0)) == pytest.approx(20.0)
    assert str(load_timezone("riga")) == "Europe/Riga"
    with pytest.raises(InputError, match="Did you mean 'Riga'"):
        load_site("rigga")


def test_a_fault_in_the_config_is_located(config):
    config.write_text("[sites.a]\nlatitude_deg = 124\nlongitude_deg = 24\nheight_m = 0\n[sites.b]\nlatitude = 5\n")
    with pytest.raises(InputError, match=r"config.toml.*sites.a.*swapped"):
        load_site("a")
    with pytest.raises(InputError, match="latitude_deg"):
        load_site("b")


@pytest.mark.parametrize(
    "text",
    [
        "0 5\n90 5\n90 25.5 # the dome\n360 5\n",
        "\ufeffaz,el\r\n0,5\r\n90,5\r\n90,25.5\r\n360,5",
        '"Azimuth";"Height"\n0;5\n90;5\n90;25,5\n',
    ],
)
def test_a_horizon_file_is_read_as_people_save_it(text, tmp_path):
    (tmp_path / "mask").write_bytes(text.encode())
    horizon = load_horizon("", tmp_path / "mask")
    assert np.degrees(horizon.at(np.radians([45.0, 89.99, 90.01, 225.0]))) == pytest.approx(
        [5, 5, 25.5, 15.25], abs=0.01
    )


def test_a_bad_line_of_a_horizon_is_named(tmp_path):
    (tmp_path / "mask").write_text("0 5\n12 135\n180 5\n")
    with pytest.warns(BadRecordWarning, match="line 2"):
        load_horizon("", tmp_path / "mask")
