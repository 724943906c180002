"""Scenarios, simulated people, baselines and measures. Internal."""
