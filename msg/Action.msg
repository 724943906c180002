# What the planner chose in one step, and why.

std_msgs/Header header
string status       # idle, planning, driving, waiting, blocked, arrived, unreachable or stopped
string reason       # one line, when the status needs one
string action       # the action of the largest Q value
string[] actions    # every game action
float64[] q_values  # the QMDP value of each
bool guarded        # the safety filter replaced that action's command
float64 linear      # m/s: the command, also in shadow mode
float64 angular     # rad/s
