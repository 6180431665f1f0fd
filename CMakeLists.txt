cmake_minimum_required(VERSION 3.18)

file(STRINGS include/birk/common.h version REGEX "define BIRK_VERSION")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(birk VERSION ${version} DESCRIPTION "Batched implicit Runge-Kutta integration" LANGUAGES C CXX)

set(BIRK_CUDA ON CACHE STRING
  "ON takes the CUDA Toolkit, or packages from PyPI if there is only a driver; 12 or 13 takes those packages anyway; or OFF")
option(BIRK_THRUST "With CUDA, build the Thrust module if nvcc is found" ON)
set(BIRK_THRUST_ARCHITECTURES "" CACHE STRING "Such as 80;90, in place of all families")
option(BIRK_PORTABLE_WHEEL "Keep NVIDIA's packages out of a wheel's dependencies" OFF)
option(BIRK_SBML "Build the SBML reader if libSBML is found" ON)
option(BIRK_HDF5 "Build the HDF5 writer if the library is found" ON)
option(BIRK_MPI "Build the MPI module if the library is found" ON)
option(BIRK_TESTS "Build the tests if Criterion is found" ON)
option(BIRK_WERROR "Treat warnings as errors" OFF)
set(BIRK_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined")
option(BIRK_GUARD_CELLS "Guard the portable stepper's arrays, as sanitized builds always do" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
include(GNUInstallDirs)

# -Wclobbered misfires on arguments that are read after a setjmp and never written.
add_compile_options(-Wall -Wextra -ffp-contract=off
  $<$<AND:$<COMPILE_LANGUAGE:C>,$<C_COMPILER_ID:GNU>>:-Wno-clobbered>
  $<$<AND:$<COMPILE_LANGUAGE:C>,$<C_COMPILER_ID:Clang>>:-Wno-missing-field-initializers>
  $<$<AND:$<COMPILE_LANGUAGE:CXX>,$<CXX_COMPILER_ID:GNU>>:-fno-gnu-unique>
  $<$<BOOL:${BIRK_WERROR}>:-Werror>)
add_compile_definitions($<$<COMPILE_LANGUAGE:C>:_GNU_SOURCE>
  BIRK_LIBRARY_FOLDER="${CMAKE_INSTALL_LIBDIR}"
  BIRK_MODULE_FOLDER="${CMAKE_INSTALL_FULL_LIBDIR}/birk")
if(BIRK_SANITIZE)
  add_compile_options(-fsanitize=${BIRK_SANITIZE} -fno-sanitize-recover=all -g)
  add_link_options(-fsanitize=${BIRK_SANITIZE})
endif()

include(cmake/Cuda.cmake)
include(cmake/Library.cmake)
include(cmake/Modules.cmake)

file(GLOB_RECURSE cli_sources CONFIGURE_DEPENDS host/cli/*.c)
list(FILTER cli_sources EXCLUDE REGEX "_module\\.c$")
add_executable(birk ${cli_sources})
# The assembler includes these, which the compiler's list of dependencies does not show.
set(reported rober.ode pollu.ode hydrogen.yaml)
list(TRANSFORM reported PREPEND ${PROJECT_SOURCE_DIR}/examples/)
set_property(SOURCE host/cli/report.c PROPERTY OBJECT_DEPENDS ${reported})
target_link_libraries(birk PRIVATE birk_static)

include(cmake/Install.cmake)
if(EXISTS ${PROJECT_SOURCE_DIR}/bench/CMakeLists.txt)
  add_subdirectory(bench)
endif()
if(BIRK_TESTS AND EXISTS ${PROJECT_SOURCE_DIR}/tests/CMakeLists.txt)
  add_subdirectory(tests)
endif()
