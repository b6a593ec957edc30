"""The intermediate orbit: exact motion in the field of two fixed centres, which holds J2, J3 and most of J4.

Aksenov, Grebenikov and Demin's potential, as in Chazov's thesis, sections 1.4 and 2.1. docs/method.md has the formulas.
"""
