"""Predict Earth satellites' orbits and fit them to measurements."""

__version__ = "0.1.0"
