import numpy as np
import pytest

from satorbit.earth.troposphere import fcula_mapping, marini_murray_m, mendes_pavlis_zenith_m, vapour_pressure_pa

MCDONALD_RAD = np.radians(30.67166667)


def test_zenith_delay_matches_the_iers_test_case():
    # FCUL_ZD_HPA's header prints 2010.344 m, but its result comes out with 2003.344 m. The 7 m make 4 µm.
    delay_m = mendes_pavlis_zenith_m(MCDONALD_RAD, 2003.344, 79_841.88, 1432.2, 532e-9)
    assert delay_m == pytest.approx(1.935225924846803114, abs=1e-9)


def test_mapping_function_matches_the_iers_test_case():
    assert fcula_mapping(MCDONALD_RAD, 2075.0, 300.15, np.radians(15.0)) == pytest.approx(3.800243667312344, abs=1e-12)


def test_saturated_air_at_20_celsius_holds_the_tabulated_vapour():
    # 2339.2 Pa over water (IAPWS), enhanced by 1.004 in air.
    assert vapour_pressure_pa(101_325.0, 293.15, 1.0) == pytest.approx(2339.2 * 1.004, abs=0.5)


@pytest.mark.parametrize("wavelength_m", [532e-9, 1064e-9])
def test_marini_murray_is_within_a_centimetre_of_mendes_pavlis_above_15_degrees(wavelength_m):
    elevation_rad, air = np.radians([15.0, 30.0, 90.0]), (95_000.0, 285.0, 0.6)
    zenith_m = mendes_pavlis_zenith_m(0.8, 500.0, air[0], vapour_pressure_pa(*air), wavelength_m)
    modern_m = zenith_m * fcula_mapping(0.8, 500.0, air[1], elevation_rad)
    assert marini_murray_m(0.8, 500.0, *air, wavelength_m, elevation_rad) == pytest.approx(modern_m, abs=0.01)
