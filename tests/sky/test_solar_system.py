import erfa
import numpy as np
import pytest

from satorbit.core.errors import SatorbitWarning
from satorbit.core.time import Time


def test_the_moon_matches_meeus_example_47a(sky):
    time = Time.from_jd_tt(2448724.5)
    x, y, z = erfa.pnm06a(time.jd1, time.jd2) @ sky.position_m("moon", time)[0]
    assert np.linalg.norm([x, y, z]) == pytest.approx(368409.7e3, abs=10e3)
    assert np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]) == pytest.approx(
        [134.68847, 13.768368], abs=3e-3
    )


@pytest.mark.parametrize(("body", "allowed_m"), [("moon", 40e3), ("sun", 40e3), ("venus", 2e7)])
def test_past_the_kernel_the_theories_carry_on_with_a_warning(sky, body, allowed_m):
    with pytest.warns(SatorbitWarning, match="analytic theories"):
        inside, outside = sky.position_m(body, Time.from_jd_tt(sky.last_jd, [-1e-6, 1e-6]))
    assert 0.0 < np.linalg.norm(outside - inside) < allowed_m
