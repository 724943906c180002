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

# The flags and the digest are those of setup.py, so that both builds make the same decisions.
file(GLOB kernels CONFIGURE_DEPENDS tom_planner/_native/*.cpp tom_planner/_native/*.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${kernels})
foreach(source ${kernels})
  file(SHA256 "${source}" digest)
  string(APPEND digests "${digest}")
endforeach()
string(SHA256 digest "${digests}")
add_library(kernels MODULE ${kernels})
target_compile_options(kernels PRIVATE
  -O3 -std=c++17 -fno-math-errno -fno-trapping-math -ffp-contract=off)
target_compile_definitions(kernels PRIVATE "SOURCE_DIGEST=sha256_${digest}")
set_target_properties(kernels PROPERTIES PREFIX "" OUTPUT_NAME _compiled SUFFIX .so)
install(TARGETS kernels LIBRARY DESTINATION "${python_dir}/tom_planner/_native")

# An executable that calls main() of tom_planner.<module>.
function(install_executable name module destination)
  configure_file(scripts/executable.in "executables/${name}" @ONLY)
  install(PROGRAMS "${PROJECT_BINARY_DIR}/executables/${name}" DESTINATION "${destination}")
endfunction()
install_executable(tom-planner cli bin)
file(GLOB_RECURSE nodes CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/tom_planner"
  tom_planner/ros/*_node.py)
foreach(node ${nodes})
  string(REGEX REPLACE "^.*/(.*)_node.py$" "\\1" name "${node}")
  string(REGEX REPLACE ".py$" "" module "${node}")
  string(REPLACE "/" "." module "${module}")
  install_executable(${name} ${module} lib/${PROJECT_NAME})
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
