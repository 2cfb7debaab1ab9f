cmake_minimum_required(VERSION 3.20...4.0)
# Visual Studio's own compiler lacks the vector types that the kernel uses, but it comes with Clang.
if(CMAKE_GENERATOR MATCHES "Visual Studio" AND NOT CMAKE_GENERATOR_TOOLSET)
  set(CMAKE_GENERATOR_TOOLSET ClangCL CACHE STRING "" FORCE)
endif()
project(exactrel LANGUAGES CXX)

option(EXACTREL_MODULE "Build the Python module" ON)
set(EXACTREL_SELF_TEST "" CACHE FILEPATH "A C++ test to build against the kernel")
set(EXACTREL_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
find_package(Threads REQUIRED)

# Most of these files are small, and would each spend longer on the standard headers than on their
# own code. So they are compiled as one, while other cores take the two large ones.
add_library(kernel STATIC
  diagram.cpp evaluation.cpp flow.cpp gaps.cpp levels.cpp listings.cpp minimal.cpp outline.cpp
  paths.cpp platform.cpp samples.cpp search.cpp sifting.cpp sweep.cpp sweep_specs.cpp tallies.cpp)
set_target_properties(kernel PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(platform.cpp search.cpp sweep_specs.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(kernel PUBLIC .)
target_link_libraries(kernel PUBLIC Threads::Threads)

# The error bounds count every rounding, so the compiler may not fuse or reorder operations, whatever
# CXXFLAGS says. At the link, fast math or -Ofast would make the whole process flush tiny floats to 0.
if(MSVC)
  target_compile_options(kernel PUBLIC /clang:-fno-fast-math /clang:-ffp-contract=off -Wno-psabi)
else()
  set(exact_floats -fno-fast-math -fno-unsafe-math-optimizations -ffp-contract=off)
  target_compile_options(kernel PUBLIC ${exact_floats} -Wno-psabi -Wall -Wextra)
  target_link_options(kernel PUBLIC ${exact_floats} -O2)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_BUILD_TYPE STREQUAL Release)
  # These parts of -O3 make code that is as quick as all of it does, in less time.
  target_compile_options(kernel PRIVATE
    -O2 -fpeel-loops -ftree-vectorize -fvect-cost-model=dynamic --param=vect-epilogues-nomask=0
    --param=max-completely-peel-times=6 -fno-schedule-insns2 -fno-gcse)
  # The sweeps' loops over lanes are a third slower unless they are unrolled in full.
  set_source_files_properties(sweep_specs.cpp
    PROPERTIES COMPILE_OPTIONS "-O3;--param=max-completely-peel-times=16")
endif()
if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # On Windows, GCC does not align the stack for the wide vectors that it keeps there.
  target_compile_options(kernel PUBLIC -Wa,-muse-unaligned-vector-move)
  target_link_options(kernel PUBLIC -static)
endif()
if(EXACTREL_SANITIZE)
  target_compile_options(kernel PUBLIC -O1 -fsanitize=${EXACTREL_SANITIZE} -fno-sanitize-recover=all)
  target_link_options(kernel PUBLIC -fsanitize=${EXACTREL_SANITIZE})
endif()

if(EXACTREL_MODULE)
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(nanobind CONFIG REQUIRED)
  nanobind_add_module(native module.cpp)
  target_link_libraries(native PRIVATE kernel)
  # The binding is crossed once for each slice of work, so its own speed matters little.
  if(TARGET nanobind-static AND NOT MSVC)
    set_target_properties(nanobind-static PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    target_compile_options(nanobind-static PRIVATE -O1)
  endif()
  install(TARGETS native LIBRARY DESTINATION exactrel/engine/kernel)
endif()

if(EXACTREL_SELF_TEST)
  add_executable(self_test ${EXACTREL_SELF_TEST})
  target_link_libraries(self_test PRIVATE kernel)
endif()
