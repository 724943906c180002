"""Occupancy, distances, masks and the memory of obstacles."""
