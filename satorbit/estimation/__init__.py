"""Fitting orbits and other parameters to measurements."""
