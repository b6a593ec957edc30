"""How orbits change: lifetimes, manoeuvres and perturbation budgets."""
