"""The nodes: the only importers of rclpy. Internal."""
