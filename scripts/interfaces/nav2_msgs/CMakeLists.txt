cmake_minimum_required(VERSION 3.16)
project(nav2_msgs)
set(more_dependencies nav_msgs)
include(../interfaces.cmake)
