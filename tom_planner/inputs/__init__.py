"""Messages and transforms as plain values, for the node and for replay. Internal."""
