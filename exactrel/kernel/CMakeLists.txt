cmake_minimum_required(VERSION 3.18...4.0)
project(exactrel LANGUAGES CXX)

set(EXACTREL_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

nanobind_add_module(_native NOMINSIZE module.cpp search.cpp)
target_compile_features(_native PRIVATE cxx_std_17)
# The error bounds count every rounding, so the compiler may not fuse operations on its own.
target_compile_options(_native PRIVATE -Wall -Wextra -Wno-psabi -ffp-contract=off)
target_link_libraries(_native PRIVATE Threads::Threads)

if(EXACTREL_SANITIZE)
  target_compile_options(_native PRIVATE -O1 -fsanitize=${EXACTREL_SANITIZE} -fno-sanitize-recover=all)
  target_link_options(_native PRIVATE -fsanitize=${EXACTREL_SANITIZE})
endif()

install(TARGETS _native LIBRARY DESTINATION exactrel)
