"""One small function for each tracker's message type. They go by field names alone."""
