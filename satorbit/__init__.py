"""Predict Earth satellites' orbits and fit them to measurements."""
