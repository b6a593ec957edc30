"""From the intermediate orbit's elements to positions and velocities."""

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.compiled import inline, kernel
from satorbit.core.lanes import LANES, any_positive, clip, if_positive, lanes_at, magnitude, sqrt
from satorbit.core.trigonometry import angle_of, sincos
from satorbit.propagation.intermediate.quadratures import (
    FACTORISATIONS,
    NODE_PSI,
    NODE_V,
    TAU_PSI,
    TAU_V,
    TERMS,
    TIME_PSI,
    TIME_V,
    Pair,
    Quartics,
    alpha3_over_cos_i,
    equatorial_part,
    fill_series,
    over,
    periodic_parts,
    polar,
    root_of_r,
    root_of_s,
    times,
    true_anomaly,
)


@inline
def _quartics(c: float, sigma: float, big_a: float, e: float, tan_half_i: float) -> Quartics:
    """Match the powers of ξ and η in eq. 51 with their factored forms, by iteration: the role of eqs. 68 to 73."""
    scale = 1.0 / (1.0 + tan_half_i * tan_half_i)
    s, cos_i = 2.0 * tan_half_i * scale, (1.0 - tan_half_i * tan_half_i) * scale
    c2, linear = c * c, -2.0 * big_a * c * sigma
    a = big_a
    s0 = s1 = gamma = r0 = r1 = 0.0 * a
    for _ in range(FACTORISATIONS):
        product, spread = a * a * (1.0 - e * e), s * s - gamma * gamma
        r1 = linear - 2.0 * gamma * c2
        r0 = product + s0 - 2.0 * a * s1 + 2.0 * gamma * r1 - spread * c2
        shared = 1.0 / (r0 * product)
        gamma = 0.5 * (linear - spread * r1) * shared * product
        s0 = c2 * (s * s - gamma * gamma) * r0 * r0 * shared
        s1 = 2.0 * (a * s0 - big_a * c2) * r0 * shared
        a = big_a + 0.5 * s1
    return Quartics(c, a, e, s0, s1, gamma, s, r0, r1, -c2, cos_i * alpha3_over_cos_i(r0, r1, -c2, gamma))


@inline
def _turned(unit: Pair, angle: float) -> Pair:
    sine, cosine = sincos(angle)
    return times(unit, (cosine, sine))


@inline
def _kepler(e: float, mean: Pair) -> float:
    """E − l to about 1e-4, by Newton's method from Danby's start."""
    lead = if_positive(e - 0.3, if_positive(mean[1], 0.85, -0.85) * e, e * mean[1])
    for _ in range(30):
        eccentric = _turned(mean, lead)
        step = (e * eccentric[1] - lead) / (1.0 - e * eccentric[0])
        lead += clip(step, -1.0, 1.0)
        if not any_positive(magnitude(step) - 3e-3):
            break
    return lead


@inline
def _store_rates(gm_m3_s2: float, big_a: float, series: Floats, rates: Floats, i: int) -> None:
    whole = lanes_at(0)
    ratio = series[TAU_V, 0, whole] / series[TAU_PSI, 0, whole]
    anomaly = sqrt(gm_m3_s2 / big_a) / (big_a + series[TIME_V, 0, whole] + ratio * series[TIME_PSI, 0, whole])
    node = anomaly * (series[NODE_V, 0, whole] + ratio * series[NODE_PSI, 0, whole])
    rates[0, i], rates[1, i], rates[2, i] = anomaly * ratio + node, anomaly * (ratio - 1.0) + node, node


@kernel
def to_constants(centres: Floats, elements: Floats) -> Floats:
    """What does not change along the orbit, (5, n): the rates of λ, ϖ and h in rad/s, then a and γ."""
    constants, series = np.empty((5, elements.shape[1])), np.empty((6, TERMS, LANES))
    for start in range(0, elements.shape[1], LANES):
        i = lanes_at(start)
        e, tan_half_i = polar(elements[1, i], elements[2, i])[0], polar(elements[3, i], elements[4, i])[0]
        q = _quartics(centres[1], centres[2], elements[0, i], e, tan_half_i)
        fill_series(q, series)
        _store_rates(centres[0], elements[0, i], series, constants, i)
        constants[3, i], constants[4, i] = q.a, q.gamma
    return constants


@kernel
def to_states(centres: Floats, axes: Floats, elements: Floats) -> tuple[Floats, Floats]:
    """GCRF states (6, n), and the rates of λ, ϖ and h (3, n). `centres` is GM, c and σ."""
    count, whole = elements.shape[1], lanes_at(0)
    states, rates, series = np.empty((6, count)), np.empty((3, count)), np.empty((6, TERMS, LANES))
    gm_m3_s2, c, sigma = centres[0], centres[1], centres[2]
    for start in range(0, count, LANES):
        i = lanes_at(start)
        big_a = elements[0, i]
        e, perigee = polar(elements[1, i], elements[2, i])
        tan_half_i, node = polar(elements[3, i], elements[4, i])
        sine, cosine = sincos(elements[5, i])
        mean, latitude = over((cosine, sine), perigee), over((cosine, sine), node)
        q = _quartics(c, sigma, big_a, e, tan_half_i)
        fill_series(q, series)
        _store_rates(gm_m3_s2, big_a, series, rates, i)

        # Newton's method for E − l and φ − (l + g): both coordinates must be at the same τ, and at the time asked for.
        lead = _kepler(e * q.a / big_a, mean)
        phi_lead, settled = lead, False
        for step in range(12):
            eccentric = _turned(mean, lead)
            true = true_anomaly(e, eccentric)
            beyond = over(true, eccentric)
            true_lead = lead + angle_of(beyond[0], beyond[1])
            if step == 0:
                phi_lead = true_lead * series[TAU_V, 0, whole] / series[TAU_PSI, 0, whole]
            phi = _turned(latitude, phi_lead)
            tau_v, time_v, node_v, _ = periodic_parts(series, TAU_V, true)
            tau_psi, time_psi, node_psi, node_rate = periodic_parts(series, TAU_PSI, (-phi[1], phi[0]))
            xi, eta = q.a * (1.0 - e * eccentric[0]), q.gamma + q.s * phi[1]
            root_s, root_r = root_of_s(q, xi), root_of_r(q, eta)
            inverse_j = 1.0 / (xi * xi + c * c * eta * eta)
            if settled:
                break
            apart = series[TAU_V, 0, whole] * true_lead + tau_v - series[TAU_PSI, 0, whole] * phi_lead - tau_psi
            late = big_a * lead - q.a * e * eccentric[1] + time_v + time_psi
            late += series[TIME_V, 0, whole] * true_lead + series[TIME_PSI, 0, whole] * phi_lead
            d_tau = -(late + c * c * eta * eta * apart) * inverse_j
            lead += d_tau * root_s
            phi_lead += (apart + d_tau) * root_r
            settled = not any_positive((magnitude(d_tau) + magnitude(apart)) * xi - 1e-8)

        node_lead = series[NODE_V, 0, whole] * true_lead + node_v + series[NODE_PSI, 0, whole] * phi_lead + node_psi
        node = _turned(node, node_lead)
        flat, flat_slope = equatorial_part(q, phi)
        radius = sqrt(xi * xi + c * c)
        d_xi, d_eta, pace = q.a * e * eccentric[1] * root_s, q.s * phi[0] * root_r, sqrt(gm_m3_s2 / big_a) * inverse_j
        growth = xi * d_xi / (radius * radius), node_rate * root_r - q.alpha3 * c * c / (radius * radius)
        change = times(flat, growth)
        x, y = times(flat, node)
        vx, vy = times((change[0] + flat_slope[0] * root_r, change[1] + flat_slope[1] * root_r), node)
        z, vz = c * sigma + xi * eta, d_xi * eta + xi * d_eta
        for axis in range(3):
            states[axis, i] = radius * (axes[0, axis] * x + axes[1, axis] * y) + axes[2, axis] * z
            states[3 + axis, i] = pace * (radius * (axes[0, axis] * vx + axes[1, axis] * vy) + axes[2, axis] * vz)
    return states, rates
