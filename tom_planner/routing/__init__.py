"""The global search, and progress along a path."""
