"""Time, states, elements, units and errors: what every other layer speaks."""
