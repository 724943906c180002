"""Sampling, rollouts, cost terms, QMDP and the safety filter."""
