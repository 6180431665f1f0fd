set(BIRK_TEST_CACHE ${PROJECT_BINARY_DIR}/kernel-cache CACHE PATH "Where the tests keep compiled kernels")

find_package(Python3 QUIET COMPONENTS Interpreter)
find_library(BIRK_LAPACK_LIBRARY lapack)
find_library(BIRK_CONTEXT_LIBRARY boost_context)
if(BIRK_HAS_CUDA AND Python3_FOUND AND BIRK_LAPACK_LIBRARY AND BIRK_CONTEXT_LIBRARY)
  add_subdirectory(standin)
endif()

if(CMAKE_C_COMPILER_ID MATCHES Clang)
  foreach(parser model mechanism sbml table records sweep)
    add_executable(fuzz-${parser} EXCLUDE_FROM_ALL fuzz/${parser}.c)
    target_link_libraries(fuzz-${parser} PRIVATE birk_objects -fsanitize=fuzzer)
  endforeach()
  add_dependencies(fuzz-sbml birk-sbml)
endif()

add_executable(races-solvers EXCLUDE_FROM_ALL races/loader_lock.c races/solvers.c)
target_link_libraries(races-solvers PRIVATE birk_objects)
target_link_options(races-solvers PRIVATE LINKER:--wrap=dlopen,--wrap=dlclose)

find_library(BIRK_CRITERION_LIBRARY criterion)
if(NOT BIRK_CRITERION_LIBRARY)
  message(STATUS "birk: no Criterion, so no tests")
  return()
endif()

add_library(test-support OBJECT support/support.c support/cases.c)
target_include_directories(test-support PUBLIC support)
target_link_libraries(test-support PUBLIC birk_objects ${BIRK_CRITERION_LIBRARY})
target_compile_definitions(test-support PUBLIC TEST_CACHE="${BIRK_TEST_CACHE}"
  SOURCE_FOLDER="${PROJECT_SOURCE_DIR}" BUILD_FOLDER="${PROJECT_BINARY_DIR}")

file(GLOB sources CONFIGURE_DEPENDS */*_test.c)
list(FILTER sources EXCLUDE REGEX "/standin/[^/]*$")
if(NOT BIRK_HAS_CUDA)
  list(FILTER sources EXCLUDE REGEX "/passes_test\\.c$")
endif()
add_executable(birk-tests EXCLUDE_FROM_ALL ${sources}
  support/differences.c support/progress.c support/sbml_text.c support/sweeps.c)
target_link_libraries(birk-tests PRIVATE test-support birk_objects)
add_custom_target(tests DEPENDS birk-tests races-solvers birk birk_shared)

if(TARGET standin-cuda)
  add_executable(standin-tests EXCLUDE_FROM_ALL standin/standin_test.c standin/standin_teams_test.c
    standin/device_arrays_test.c standin/images_test.c)
  target_link_libraries(standin-tests PRIVATE test-support birk_objects standin-cuda)
  add_dependencies(tests standin-tests)
endif()

add_executable(flow-cells EXCLUDE_FROM_ALL ../examples/c/flow_cells.c)
target_link_libraries(flow-cells PRIVATE birk_shared)
add_dependencies(tests flow-cells)
if(BIRK_HAS_CUDA AND TARGET CUDA::cuda_driver)
  add_executable(flow-cells-on-device EXCLUDE_FROM_ALL ../examples/c/flow_cells.c)
  target_compile_definitions(flow-cells-on-device PRIVATE ON_DEVICE)
  target_link_libraries(flow-cells-on-device PRIVATE birk_shared CUDA::cuda_driver)
  add_dependencies(tests flow-cells-on-device)
endif()
