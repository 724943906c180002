"""The passing game and its solved tables."""
