"""What went wrong in a run, found step by step in memory that does not grow with it."""
