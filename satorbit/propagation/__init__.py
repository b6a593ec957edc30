"""Orbits: five ways to give a state at any time, behind one interface."""
