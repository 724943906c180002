"""Feed a bag or a track table to the node's own input and planning code."""
