"""One module for each subcommand of `tom-planner`. Internal."""
