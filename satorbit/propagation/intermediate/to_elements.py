"""From positions and velocities to the intermediate orbit's elements. Thesis, eqs. 64 to 67.

The thesis misprints two signs: the numerator of ξ̇ is ξr′ + c²ηż, and α₃ = xẏ − yẋ.
"""

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.compiled import inline, kernel
from satorbit.core.lanes import LANES, lanes_at, sqrt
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
def on_axes(axes: Floats, vectors: Floats, first_row: int, i: int) -> tuple[float, float, float]:
    x, y, z = vectors[first_row, i], vectors[first_row + 1, i], vectors[first_row + 2, i]
    return (
        axes[0, 0] * x + axes[0, 1] * y + axes[0, 2] * z,
        axes[1, 0] * x + axes[1, 1] * y + axes[1, 2] * z,
        axes[2, 0] * x + axes[2, 1] * y + axes[2, 2] * z,
    )


@inline
def spheroidal(x: float, y: float, height: float, c: float) -> tuple[float, float]:
    """ξ and η of a point at `height` above the centres' midpoint."""
    half = 0.5 * (x * x + y * y + height * height - c * c)
    xi = sqrt(half + sqrt(half * half + c * c * height * height))
    return xi, height / xi


@kernel
def to_elements(centres: Floats, axes: Floats, states: Floats) -> Floats:
    """Elements (6, n) of GCRF states (6, n). `centres` is GM, c and σ."""
    elements, series, whole = np.empty(states.shape), np.empty((6, TERMS, LANES)), lanes_at(0)
    gm_m3_s2, c, sigma = centres[0], centres[1], centres[2]
    c2 = c * c
    for start in range(0, states.shape[1], LANES):
        i = lanes_at(start)
        x, y, z = on_axes(axes, states, 0, i)
        vx, vy, vz = on_axes(axes, states, 3, i)
        z -= c * sigma
        xi, eta = spheroidal(x, y, z, c)
        j = xi * xi + c2 * eta * eta
        big_a = 1.0 / (2.0 * (xi - c * sigma * eta) / j - (vx * vx + vy * vy + vz * vz) * (1.0 / gm_m3_s2))
        unit = sqrt(big_a * (1.0 / gm_m3_s2))
        vx, vy, vz = vx * unit, vy * unit, vz * unit
        alpha3, hx, hy = x * vy - y * vx, y * vz - z * vy, z * vx - x * vz
        tilt = hx * hx + hy * hy - c2 * vz * vz + 2.0 * big_a * z * (c2 * eta + c * sigma * xi) / j  # α₂² − α₃²
        alpha2_squared, linear = tilt + alpha3 * alpha3, -2.0 * big_a * c * sigma

        a, product, r0 = big_a, alpha2_squared, alpha2_squared
        s0 = s1 = gamma = r1 = 0.0 * a
        for _ in range(FACTORISATIONS):
            shared = 1.0 / (r0 * product)
            s0 = c2 * tilt * shared * r0
            s1 = 2.0 * (a * s0 - big_a * c2) * shared * r0
            a = big_a + 0.5 * s1
            spread = tilt * shared * product
            r1 = linear - 2.0 * gamma * c2
            gamma = 0.5 * (linear - spread * r1) * shared * product
            product, r0 = alpha2_squared + c2 - s0 + 2.0 * a * s1, alpha2_squared + c2 + 2.0 * gamma * r1 - spread * c2

        # e and s come from the velocities. As differences of close roots they would lose half their digits.
        partial = Quartics(c, a, a, s0, s1, gamma, a, r0, r1, -c2, alpha3)
        root_s, root_r = root_of_s(partial, xi), root_of_r(partial, eta)
        d_xi = xi * (x * vx + y * vy + z * vz) + c2 * eta * vz
        e, eccentric = polar(1.0 - xi / a, d_xi / (a * root_s))
        s, phi = polar((j * vz - d_xi * eta) / (xi * root_r), eta - gamma)
        q = Quartics(c, a, e, s0, s1, gamma, s, r0, r1, -c2, alpha3)
        fill_series(q, series)

        true = true_anomaly(e, eccentric)
        beyond = over(true, eccentric)
        centre = angle_of(beyond[0], beyond[1])
        tau_v, time_v, node_v, _ = periodic_parts(series, TAU_V, true)
        tau_psi, time_psi, node_psi, node_rate = periodic_parts(series, TAU_PSI, (-phi[1], phi[0]))
        # The two equations of `to_states`, which are linear in v − l and φ − (l + g) once E and φ are known.
        inverse = 1.0 / series[TAU_PSI, 0, whole]
        ratio, offset = series[TAU_V, 0, whole] * inverse, (tau_v - tau_psi) * inverse
        known = big_a * centre + a * e * eccentric[1] - time_v - time_psi - series[TIME_PSI, 0, whole] * offset
        true_lead = known / (big_a + series[TIME_V, 0, whole] + ratio * series[TIME_PSI, 0, whole])
        phi_lead = ratio * true_lead + offset
        node_lead = series[NODE_V, 0, whole] * true_lead + node_v + series[NODE_PSI, 0, whole] * phi_lead + node_psi

        # The node comes from the position and the velocity together, since over a pole the position says nothing.
        flat, flat_slope = equatorial_part(q, phi)
        inverse = 1.0 / (xi * xi + c2)
        change = times(flat, (xi * d_xi * inverse, node_rate * root_r - alpha3 * c2 * inverse))
        slope = change[0] + flat_slope[0] * root_r, change[1] + flat_slope[1] * root_r
        by_position, by_velocity = over((x * r0, y * r0), flat), over((vx * j, vy * j), slope)
        node = polar(by_position[0] + by_velocity[0], by_position[1] + by_velocity[1])[1]

        sine, cosine = sincos(phi_lead + node_lead)
        longitude = over(times(phi, node), (cosine, sine))
        sine, cosine = sincos(true_lead)
        perigee = over(times(longitude, (cosine, sine)), true)
        sine, cosine = sincos(node_lead)
        node = over(node, (cosine, sine))
        tan_half_i = s / (1.0 + alpha3 / alpha3_over_cos_i(r0, r1, -c2, gamma))
        elements[0, i], elements[5, i] = big_a, angle_of(longitude[0], longitude[1])
        elements[1, i], elements[2, i] = e * perigee[0], e * perigee[1]
        elements[3, i], elements[4, i] = tan_half_i * node[0], tan_half_i * node[1]
    return elements
