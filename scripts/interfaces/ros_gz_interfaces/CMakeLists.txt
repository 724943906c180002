cmake_minimum_required(VERSION 3.16)
project(ros_gz_interfaces)
include(../interfaces.cmake)
