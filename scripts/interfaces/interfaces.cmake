# Interface packages that the ROS 2 wheels lack, with the names of the real ones and the fields that
# we use (ros2/geometry2, wg-perception/people, gazebosim/ros_gz, ros-navigation/navigation2,
# ros/bond_core, ros4hri/hri_msgs). Built for the wheels only. A folder named for a distribution
# holds its own layouts.
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
foreach(package ${more_dependencies})
  find_package(${package} REQUIRED)
endforeach()
# Only Python uses them, and the C++ half would take most of the time.
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")
foreach(folder "${PROJECT_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}/$ENV{ROS_DISTRO}")
  file(GLOB found RELATIVE "${folder}" "${folder}/msg/*" "${folder}/srv/*" "${folder}/action/*")
  list(TRANSFORM found PREPEND "${folder}:")
  list(APPEND interfaces ${found})
endforeach()
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces}
  DEPENDENCIES geometry_msgs std_msgs ${more_dependencies})
ament_package()
