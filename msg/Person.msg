# One detected person, in the frame of the enclosing message.

string id                       # empty if the tracker gives none
geometry_msgs/Point position    # m
geometry_msgs/Vector3 velocity  # m/s; read only if has_velocity
bool has_velocity
