# What the planner chose in one step, and why.

std_msgs/Header header
string status       # idle, planning, driving, waiting, blocked, arrived, unreachable or stopped
string reason       # one line, when the status needs one
string action       # the game action nearest to the chosen motion
string[] actions    # every game action
float64[] q_values  # the QMDP value of each
bool guarded        # the guard replaced the game's choice
float64 linear      # m/s: the command, also in shadow mode
float64 angular     # rad/s
