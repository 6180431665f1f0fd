# Defines birk::birk (shared) and birk::static.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
include(${CMAKE_CURRENT_LIST_DIR}/birk-targets.cmake)
