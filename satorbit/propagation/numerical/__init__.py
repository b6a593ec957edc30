"""Numerical integration of the equations of motion, by Gauss collocation of order 32."""
