"""Gazebo's worlds, and the rules of a run in them."""
