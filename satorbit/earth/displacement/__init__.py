"""How tides move a point on the ground. IERS Conventions 2010, chapter 7."""
