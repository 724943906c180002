"""The nodes that play a simulated world."""
