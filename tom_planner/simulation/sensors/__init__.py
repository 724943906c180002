"""The simulated robot's people tracker and laser."""
