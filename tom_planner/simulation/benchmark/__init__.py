"""Seeded scenes, the robots that are compared on them, and what is measured."""
