"""What the Sun and Moon do to a deep-space orbit in SGP4 (Hujsak 1979; Hoots, Schumacher and Glover 2004, appendix A).

Averaged over a turn, each element's rate is a quadratic form in the sine and cosine of a body's true anomaly f.
A form is held as its coefficients of cos² f, cos f sin f and sin² f; those of α², αβ and so on make up the papers' Z.
The elements, in order: e, i, mean anomaly, argp + node cos i, and node sin i.
"""

from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Complexes, Floats
from satorbit.propagation.batch_sgp4.constants import BODY_ECCENTRICITY, BODY_MEAN_MOTION_RAD_MIN
from satorbit.propagation.batch_sgp4.near_earth import EpochElements

_STRENGTHS = (2.9864797e-6, 4.7968065e-7)
_COS_OBLIQUITY, _SIN_OBLIQUITY = 0.91744867, 0.39785416
_EQUATORIAL_RAD = 5.2359877e-2  # Within 3° of the equator, the node is given no secular rate.


@dataclass(frozen=True)
class Lunisolar:
    rates: Floats  # (5, n): of e, i, mean anomaly, argp and node
    amplitudes: Floats  # (2, 5, 3, n): by body and element, of F2 = -cos(2f)/4, F3 = -sin(2f)/4 and sin f
    body_anomalies: Floats  # (2, n): mean, at epoch


def lunisolar_terms(elements: EpochElements, days_since_1900: Floats) -> Lunisolar:
    angles = (elements.node, elements.i, elements.argp)
    satellite = _axes(*(np.exp(1j * angle) for angle in angles))
    bodies = (_sun(days_since_1900), _moon(days_since_1900))
    rates, amplitudes = np.zeros((5, len(elements.n))), []
    for body, (axes, _) in enumerate(bodies):
        cosines = np.einsum("sxn,bxn->sbn", satellite, axes[:2])
        drift, amplitude = _one_body(elements, cosines, _STRENGTHS[body], BODY_ECCENTRICITY[body])
        rates += BODY_MEAN_MOTION_RAD_MIN[body] * drift
        amplitudes.append(amplitude)
    inclined = (elements.i >= _EQUATORIAL_RAD) & (elements.i <= np.pi - _EQUATORIAL_RAD)
    rates[4] = np.divide(rates[4], np.sin(elements.i), out=np.zeros_like(rates[4]), where=inclined)
    rates[3] -= np.cos(elements.i) * rates[4]
    return Lunisolar(rates, np.array(amplitudes), np.array([anomaly for _, anomaly in bodies]) % (2.0 * np.pi))


def _one_body(elements: EpochElements, cosines: Floats, strength: float, body_e: float) -> tuple[Floats, Floats]:
    """Each element's change per radian of the body's motion, and its periodic amplitudes."""
    alpha, beta, gamma = cosines  # of the body from the satellite's perigee, semi-latus rectum and pole
    e2, cos_g, sin_g = elements.e**2, np.cos(elements.argp), np.sin(elements.argp)
    size, root = strength / elements.n, np.sqrt(1.0 - e2)
    apsidal = 12.0 * _form(alpha, alpha) - 3.0 * _form(beta, beta)
    major, minor = (1.0 + 4.0 * e2) * _form(alpha, gamma), (1.0 - e2) * _form(beta, gamma)
    forms = size * np.array(
        [
            -15.0 * elements.e * root * _form(alpha, beta),
            3.0 / root * (cos_g * major - sin_g * minor),
            -6.0 * (_form(alpha, alpha) + _form(beta, beta)) - (1.0 + e2) * apsidal,
            root * apsidal,
            3.0 / root * (sin_g * major + cos_g * minor),
        ]
    )
    isotropic = np.zeros_like(forms[:, 0])
    isotropic[2], isotropic[3] = size * (14.0 + 6.0 * e2), -6.0 * size * root
    amplitudes = [2.0 * forms[:, 1], 2.0 * (forms[:, 2] - forms[:, 0]), 3.0 * body_e * isotropic]
    return forms[:, 0] + forms[:, 2] + isotropic, np.stack(amplitudes, axis=1)


def _form(first: Floats, second: Floats) -> Floats:
    return np.array([first[0] * second[0], first[0] * second[1] + first[1] * second[0], first[1] * second[1]])


def _axes(node: Complexes, tilt: Complexes, argp: Complexes) -> Floats:
    """Unit vectors (3, 3, n) to an orbit's perigee, semi-latus rectum and pole. Each angle is given as cos + i sin."""
    line = np.array([node.real, node.imag, np.zeros(len(node))])
    apex = np.array([-node.imag * tilt.real, node.real * tilt.real, tilt.imag])
    pole = np.array([node.imag * tilt.imag, -node.real * tilt.imag, tilt.real])
    return np.array([argp.real * line + argp.imag * apex, argp.real * apex - argp.imag * line, pole])


def _sun(days: Floats) -> tuple[Floats, Floats]:
    one = np.ones(len(days), dtype=complex)
    axes = _axes(one, one * complex(_COS_OBLIQUITY, _SIN_OBLIQUITY), one * complex(0.1945905, -0.98088458))
    return axes, 6.2565837 + 0.017201977 * days


def _moon(days: Floats) -> tuple[Floats, Floats]:
    ecliptic_node, perigee_longitude = 4.5236020 - 9.2422029e-4 * days, 5.8351514 + 0.0019443680 * days
    cos_node, sin_node = np.cos(ecliptic_node), np.sin(ecliptic_node)
    cos_i = 0.91375164 - 0.03568096 * cos_node
    sin_i = np.sqrt(1.0 - cos_i**2)
    sin_h = 0.089683511 * sin_node / sin_i
    cos_h = np.sqrt(1.0 - sin_h**2)
    between_nodes = np.arctan2(_SIN_OBLIQUITY * sin_node / sin_i, cos_h * cos_node + _COS_OBLIQUITY * sin_h * sin_node)
    argp = perigee_longitude + between_nodes - ecliptic_node
    axes = _axes(cos_h + 1j * sin_h, cos_i + 1j * sin_i, np.exp(1j * argp))
    return axes, 4.7199672 + 0.22997150 * days - perigee_longitude
