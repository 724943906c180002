"""One module for each subcommand of `tom-planner`, and the flags that they share. Internal."""
