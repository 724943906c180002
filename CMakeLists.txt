# The colcon build. pip uses setup.py.
cmake_minimum_required(VERSION 3.16)
project(tom_planner)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB messages CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" msg/*.msg)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages}
  DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)

# The messages already install a Python package of this name, so ament_python_install_package
# would collide with them (ros2/rosidl_python#141). The sources go into the same folder instead.
ament_get_python_install_dir(python_dir)
install(DIRECTORY tom_planner/ DESTINATION "${python_dir}/tom_planner"
  PATTERN "*.pyc" EXCLUDE PATTERN "*.so" EXCLUDE)

# The flags are those of setup.py, so that both builds make the same decisions.
file(GLOB sweeps CONFIGURE_DEPENDS tom_planner/sweeps/*.cpp)
add_library(sweeps MODULE ${sweeps})
target_compile_options(sweeps PRIVATE -O3 -std=c++17 -fno-math-errno -ffp-contract=off)
set_target_properties(sweeps PROPERTIES PREFIX "" OUTPUT_NAME _compiled SUFFIX .so)
install(TARGETS sweeps LIBRARY DESTINATION "${python_dir}/tom_planner/sweeps")

# An executable that calls main() of tom_planner.<module>.
function(install_executable name module destination)
  configure_file(scripts/executable.in "executables/${name}" @ONLY)
  install(PROGRAMS "${PROJECT_BINARY_DIR}/executables/${name}" DESTINATION "${destination}")
endfunction()
install_executable(tom-planner cli bin)
file(GLOB nodes CONFIGURE_DEPENDS tom_planner/ros/*_node.py)
foreach(node ${nodes})
  get_filename_component(module "${node}" NAME_WE)
  string(REGEX REPLACE "_node$" "" name "${module}")
  install_executable(${name} ros.${module} lib/${PROJECT_NAME})
endforeach()

install(DIRECTORY config launch worlds DESTINATION share/${PROJECT_NAME}
  OPTIONAL PATTERN "*.pyc" EXCLUDE)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(nodes test/ros TIMEOUT 900
    APPEND_ENV "PYTHONPATH=${PROJECT_SOURCE_DIR}/test"
    WORKING_DIRECTORY "${PROJECT_BINARY_DIR}")
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
