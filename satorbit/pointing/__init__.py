"""Where to point, and when: ephemerides, passes and mounts."""
