"""`tom-planner doctor`: what a robot publishes, what is wrong with it, and what to set."""
