# Builds against an installed birk: cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX
cmake_minimum_required(VERSION 3.18)
project(birk-examples LANGUAGES C CXX)
find_package(birk REQUIRED)

add_executable(split_chemistry split_chemistry.c)
target_link_libraries(split_chemistry PRIVATE birk::birk)

add_executable(functions functions.cpp)
target_link_libraries(functions PRIVATE birk::static)

add_executable(flow_cells flow_cells.c)
target_link_libraries(flow_cells PRIVATE birk::birk)

find_package(CUDAToolkit QUIET)
if(TARGET CUDA::cuda_driver)
  add_executable(flow_cells_on_device flow_cells.c)
  target_compile_definitions(flow_cells_on_device PRIVATE ON_DEVICE)
  target_link_libraries(flow_cells_on_device PRIVATE birk::birk CUDA::cuda_driver)
endif()
