# Why the planner chose as it did in one step. It has the stamp of that step's Action.

std_msgs/Header header
string[] terms         # the cost terms
float64[] costs        # s: what each adds to the cost of the chosen motion
string subject         # the person who weighs most in those costs, if anyone does
float64 latency        # s: the base's delay and lag together, as estimated or set
float64 lateral        # m/s: the command to the left, beside Action's linear and angular
string[] unobservable  # people whose encounter ended in this step with nothing to show their level
