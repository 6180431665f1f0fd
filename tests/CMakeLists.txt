set(BIRK_TEST_CACHE ${PROJECT_BINARY_DIR}/kernel-cache CACHE PATH "Where the tests keep compiled kernels")

find_package(Python3 QUIET COMPONENTS Interpreter)
find_library(BIRK_LAPACK_LIBRARY lapack)
if(BIRK_HAS_CUDA AND Python3_FOUND AND BIRK_LAPACK_LIBRARY)
  add_subdirectory(standin)
endif()
