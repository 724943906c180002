"""A planner that infers how deeply each person reasons about the robot."""

__version__ = "0.1.0"
