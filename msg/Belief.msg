# People's levels are Poisson(lambda), and lambda is Gamma(shape, rate).

std_msgs/Header header
float64 shape
float64 rate
float64 mean_level      # the estimate of lambda: shape / rate
PersonLevels[] people
Encounter[] encounters  # those that ended in this step
