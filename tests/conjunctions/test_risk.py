from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from satorbit.conjunctions.probability import EncounterPlane, highest_probability
from satorbit.conjunctions.risk import assess
from satorbit.conjunctions.two_body import coasted
from satorbit.core.records.conjunctions import ConjunctionMessage, MessageObject
from satorbit.core.records.identity import Identity
from satorbit.core.time import Time
from satorbit.earth.frames import convert_states
from satorbit.load.conjunction_messages import load_messages

# Alfano 2009 (AAS 09-233), as NASA CARA's tools quote it: the 2-D value, and that of 10⁸ trials.
ALFANO = {
    1: (0.146749549, 0.217467140),
    2: (0.006222267, 0.015736620),
    3: (0.100351176, 0.100846420),
    4: (0.049323406, 0.073089530),
    5: (0.044487386, 0.044498913),
    6: (0.004335455, 0.004300500),
    7: (0.000158147, 0.000161462),
    8: (0.036948008, 0.035256080),
    9: (0.290146291, 0.365116060),
    10: (0.290146291, 0.362952470),
    11: (0.002672026, 0.003328530),
}


def simulated_message(sigmas_m=(30.0, 200.0, 40.0), angle_rad=1.5, radial_m=50.0):
    covariance = np.diag(np.square([*sigmas_m, 0.01, 0.01, 0.01]))
    first = np.array([7e6, 0.0, 0.0, 0.0, 7546.0, 0.0])
    second = np.array([7e6 + radial_m, 0.0, 0.0, 0.0, 7546.0 * np.cos(angle_rad), 7546.0 * np.sin(angle_rad)])
    objects = tuple(
        MessageObject(Identity(k + 1), state, "gcrf", covariance) for k, state in enumerate([first, second])
    )
    return ConjunctionMessage(Time.from_calendar(2024, 3, 1), objects, 10.0)


def without_covariance(message, count):
    return replace(
        message,
        objects=tuple(replace(one, covariance_rtn=None) if k < count else one for k, one in enumerate(message.objects)),
    )


@pytest.mark.parametrize(("miss_m", "sigma_m"), [(0, 5), (30, 100), (9.9, 0.05), (10.1, 0.05), (60, 6), (1e4, 1e5)])
def test_a_round_covariance_gives_the_noncentral_chi_squared(miss_m, sigma_m):
    plane = EncounterPlane(miss_m * np.array([0.6, 0.8]), sigma_m**2 * np.eye(2), 10.0)
    assert plane.probability == pytest.approx(stats.ncx2.cdf((10 / sigma_m) ** 2, 2, (miss_m / sigma_m) ** 2), rel=1e-7)


def test_random_ellipses_agree_with_a_double_integral_and_respect_both_maxima():
    rng = np.random.default_rng(2)
    for _ in range(5):
        root = rng.normal(size=(2, 2)) * [10.0, 80.0]
        plane = EncounterPlane(np.array([rng.uniform(12, 40), 0.0]), root @ root.T, 10.0)
        density = stats.multivariate_normal(plane.miss_m, plane.covariance_m2).pdf
        r, angle = np.meshgrid(np.linspace(0, 10, 201), np.linspace(0, 2 * np.pi, 201))
        values = r * density(np.dstack([r * np.cos(angle), r * np.sin(angle)]))
        assert plane.probability == pytest.approx(
            integrate.simpson(integrate.simpson(values, x=r[0]), x=angle[:, 0]), rel=1e-5
        )
        assert plane.probability <= plane.worst_scaled()[0] <= highest_probability(plane.miss_m[0], 10.0)
        assert plane.probability <= plane.worst_completed() <= highest_probability(plane.miss_m[0], 10.0)


def test_the_maxima_match_their_closed_forms_for_a_small_body():
    """Alfano 2005 for any shape; Alfriend et al. 1999 for a round one."""
    assert highest_probability(np.array([1e3, 0.5]), 1.0) == pytest.approx(
        [np.sqrt(2 / np.pi / np.e) * 1e-3, 1], rel=1e-5
    )
    highest, factor = EncounterPlane(np.array([1e3, 0.0]), 1e4 * np.eye(2), 1.0).worst_scaled()
    assert (highest, factor) == pytest.approx((1e-6 / np.e, 10 / np.sqrt(2)), rel=2e-3)


def test_a_brief_encounter_raises_no_doubt_and_its_trials_agree_however_rare_the_hit(earth):
    for radial_m in (50.0, 250.0):
        risk = assess(simulated_message(radial_m=radial_m), earth, trials=8000)
        assert risk.doubts == ()
        assert risk.trials.probability == pytest.approx(risk.probability, abs=4 * risk.trials.sigma)
        assert risk.trials.sigma < 0.04 * risk.probability
    assert risk.probability < 1e-9


def test_each_failed_assumption_is_named(earth):
    assert "slow" in assess(simulated_message(angle_rad=1e-4), earth).doubts
    message = simulated_message((10.0, 20e3, 10.0), 0.3)
    first, second = message.objects
    ahead = replace(second, state=coasted(second.state, 2.0))
    bent = assess(
        replace(message, objects=(replace(first, state=coasted(first.state, -2.0)), ahead)), earth, trials=8000
    )
    assert bent.doubts == ("curved",)
    assert bent.curved == pytest.approx(bent.trials.probability, rel=0.1)
    spoiled = first.covariance_rtn.copy()
    spoiled[0, 1] = spoiled[1, 0] = 3e5
    assert (
        "repaired" in assess(replace(message, objects=(replace(first, covariance_rtn=spoiled), second)), earth).doubts
    )


def test_no_probability_comes_from_a_missing_covariance_unless_it_is_marked_assumed(earth):
    whole = assess(message := simulated_message(), earth)
    partial, none = (assess(without_covariance(message, count), earth) for count in (1, 2))
    assert np.isnan([partial.probability, none.probability]).all()
    assert whole.probability < partial.highest < none.highest
    assumed = assess(without_covariance(message, 2), earth, assumed_sigmas_m=(30.0, 200.0, 40.0))
    assert (assumed.covariance, assumed.probability) == ("assumed", pytest.approx(whole.probability))


def test_earth_fixed_states_give_the_same_probability(earth):
    message = simulated_message()
    fixed = [
        replace(
            one, frame="itrf", state=convert_states(one.state[None], message.tca.as_array(), "gcrf", "itrf", earth)[0]
        )
        for one in message.objects
    ]
    assert assess(replace(message, objects=fixed), earth).probability == pytest.approx(
        assess(message, earth).probability
    )


def test_nasas_messages_agree_to_a_thousandth_but_for_one_whose_time_is_rounded(shared, earth):
    exceptions = 0
    for _, message in load_messages(sorted((shared / "data/catalog/cdm").glob("0*.cdm"))):
        risk = assess(message, earth)
        if risk.probability != pytest.approx(message.probability, rel=1e-3, abs=0):
            # The stated value takes as the miss the distance at TCA as printed, to the millisecond.
            exceptions += 1
            distance_m = np.linalg.norm(np.diff(risk.encounter.states[:, :3], axis=0))
            as_stated = replace(risk.encounter.plane, miss_m=np.array([distance_m, 0.0]))
            assert as_stated.probability == pytest.approx(message.probability, rel=5e-4)
    assert exceptions == 1


@pytest.mark.parametrize("case", ALFANO)
def test_alfanos_cases_agree_and_are_doubted_where_his_trials_differ(shared, earth, case):
    [(_, message)] = load_messages([shared / f"data/catalog/cdm/AlfanoTestCase{case:02}.cdm"])
    plane, trials = ALFANO[case]
    risk = assess(message, earth, trials=6000 if case in (1, 3, 7, 9) else 0)
    assert risk.probability == pytest.approx(plane, rel=1e-3)
    assert risk.doubts or plane == pytest.approx(trials, rel=0.01)
    assert not risk.trials or risk.trials.probability == pytest.approx(trials, abs=4 * risk.trials.sigma)
