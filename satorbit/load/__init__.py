"""Where files meet physics: reads what a job needs and builds its models and orbits."""
