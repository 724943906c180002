"""Standing in for parts of Nav2. Only this package needs nav2_msgs and bond."""
