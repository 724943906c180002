# How deeply one tracked person seems to reason about the robot.

string id
geometry_msgs/Point position  # m
float64[] levels              # probability of level 0, 1, ...; the last stands for all above too
