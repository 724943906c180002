# Message packages that the ROS 2 wheels lack, with the names of the real ones and the fields that
# we read (ros2/geometry2, wg-perception/people, gazebosim/ros_gz). Built for the wheels only.
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
file(GLOB messages RELATIVE "${PROJECT_SOURCE_DIR}" msg/*.msg)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages} DEPENDENCIES geometry_msgs std_msgs)
ament_package()
