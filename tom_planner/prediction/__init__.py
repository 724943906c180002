"""Each level's answer to a motion of the robot."""
