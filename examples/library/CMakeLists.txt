# Build against an installed Firn: cmake -S . -B build && cmake --build build
cmake_minimum_required(VERSION 3.25)
project(Strength LANGUAGES CXX)

find_package(Firn 0.1 REQUIRED)
add_executable(strength strength.cpp)
target_link_libraries(strength PRIVATE Firn::solver Firn::field)
