"""Bag and track readers, replay and reports. Internal."""
