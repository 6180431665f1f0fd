set(BIRK_TEST_CACHE ${PROJECT_BINARY_DIR}/kernel-cache CACHE PATH "Where the tests keep compiled kernels")

find_package(Python3 QUIET COMPONENTS Interpreter)
find_library(BIRK_LAPACK_LIBRARY lapack)
if(BIRK_HAS_CUDA AND Python3_FOUND AND BIRK_LAPACK_LIBRARY)
  add_subdirectory(standin)
endif()

if(CMAKE_C_COMPILER_ID MATCHES Clang)
  foreach(parser model table sweep)
    add_executable(fuzz-${parser} EXCLUDE_FROM_ALL fuzz/${parser}.c)
    target_link_libraries(fuzz-${parser} PRIVATE birk_objects -fsanitize=fuzzer)
  endforeach()
endif()

add_executable(races-solvers EXCLUDE_FROM_ALL races/solvers.c)
target_link_libraries(races-solvers PRIVATE birk_objects)

find_library(BIRK_CRITERION_LIBRARY criterion)
if(NOT BIRK_CRITERION_LIBRARY)
  message(STATUS "birk: no Criterion, so no tests")
  return()
endif()

add_library(test-support OBJECT support.c cases.c)
target_include_directories(test-support PUBLIC .)
target_link_libraries(test-support PUBLIC birk_objects ${BIRK_CRITERION_LIBRARY})
target_compile_definitions(test-support PUBLIC TEST_CACHE="${BIRK_TEST_CACHE}"
  SOURCE_FOLDER="${PROJECT_SOURCE_DIR}" BUILD_FOLDER="${PROJECT_BINARY_DIR}")

file(GLOB sources CONFIGURE_DEPENDS *_test.c)
add_executable(birk-tests EXCLUDE_FROM_ALL ${sources} progress.c)
target_link_libraries(birk-tests PRIVATE test-support birk_objects)
add_custom_target(tests DEPENDS birk-tests races-solvers birk birk_shared)

if(TARGET standin-cuda)
  add_executable(standin-tests EXCLUDE_FROM_ALL standin/faults_test.c)
  target_link_libraries(standin-tests PRIVATE test-support birk_objects standin-cuda)
  add_dependencies(tests standin-tests)
endif()
