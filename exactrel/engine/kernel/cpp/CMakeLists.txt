cmake_minimum_required(VERSION 3.18...4.0)
project(exactrel LANGUAGES CXX)

set(EXACTREL_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

nanobind_add_module(
  native NOMINSIZE
  module.cpp search.cpp outline.cpp diagram.cpp sifting.cpp sweep.cpp sweep_specs.cpp)
target_compile_features(native PRIVATE cxx_std_17)
# The error bounds count every rounding, so the compiler may not fuse operations on its own.
target_compile_options(native PRIVATE -Wall -Wextra -Wno-psabi -ffp-contract=off)
target_link_libraries(native PRIVATE Threads::Threads)

if(EXACTREL_SANITIZE)
  target_compile_options(native PRIVATE -O1 -fsanitize=${EXACTREL_SANITIZE} -fno-sanitize-recover=all)
  target_link_options(native PRIVATE -fsanitize=${EXACTREL_SANITIZE})
endif()

install(TARGETS native LIBRARY DESTINATION exactrel/engine/kernel)
