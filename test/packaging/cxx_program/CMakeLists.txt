cmake_minimum_required(VERSION 3.21)
project(app LANGUAGES CXX)
add_executable(app main.cpp)

find_package(arkode_projection REQUIRED)
target_link_libraries(app PRIVATE arkode_projection::autodiff)
