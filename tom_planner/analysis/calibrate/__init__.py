"""Fit the person model and λ to recorded people."""
