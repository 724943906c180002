# Everyone seen at one moment. Publish an empty list when nobody is there: silence is a fault.

std_msgs/Header header
Person[] people
