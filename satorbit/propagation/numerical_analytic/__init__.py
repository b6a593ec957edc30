"""The numerical-analytic propagator: an exact intermediate orbit, averaged equations, and short-period terms.

The scheme is Chazov's (thesis, sections 1.5 and 1.6). The series' coefficients come by FFT from the force kernels
instead of by computer algebra, and are iterated to second order and beyond. docs/method.md derives the equations.

    parts      the forces, sorted by how they are sampled
    plan       how long a segment is, and how finely it is sampled
    stage      a segment's slow time and turning axes
    sampling   the elements' rates over the two fast angles
    terms      the short-period terms: from the rates' spectrum to their amplitudes
    mean       the averaged equations
    rough      shadow, weather and steps, which no series holds
    solver     the iteration that ties these together
    segment    the result, and synthesis: its sum at any time
    orbit      segments end to end, and the handover where averaging fails
"""
