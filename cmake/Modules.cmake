# The optional parts that birk loads on demand. Each is left out if what it needs is not found.
set(birk_modules "")

macro(add_module name source)
  add_library(birk-${name} MODULE ${source} ${ARGN})
  set_target_properties(birk-${name} PROPERTIES PREFIX "")
  target_include_directories(birk-${name} PRIVATE include host)
  list(APPEND birk_modules ${PROJECT_BINARY_DIR}/birk-${name}.so)
endmacro()

find_library(BIRK_SBML_LIBRARY sbml)
find_path(BIRK_SBML_HEADERS sbml/packages/comp/common/CompExtensionTypes.h)
if(BIRK_SBML AND BIRK_SBML_LIBRARY AND BIRK_SBML_HEADERS)
  add_module(sbml host/read/sbml/xml/open_module.cpp host/read/sbml/xml/copy_module.cpp)
  target_include_directories(birk-sbml SYSTEM PRIVATE ${BIRK_SBML_HEADERS})
  target_link_libraries(birk-sbml PRIVATE ${BIRK_SBML_LIBRARY} Threads::Threads)
else()
  message(STATUS "birk: no libSBML with its comp package, so no SBML models")
endif()

if(BIRK_HDF5)
  find_package(HDF5 QUIET COMPONENTS C HL)
endif()
if(HDF5_FOUND)
  add_module(hdf5 host/io/hdf5_module.c)
  target_include_directories(birk-hdf5 SYSTEM PRIVATE ${HDF5_INCLUDE_DIRS})
  target_link_libraries(birk-hdf5 PRIVATE ${HDF5_HL_LIBRARIES} ${HDF5_LIBRARIES} Threads::Threads)
else()
  message(STATUS "birk: no HDF5, so no .h5 output")
endif()

if(BIRK_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(MPI_C_FOUND)
  add_module(mpi host/cli/mpi_module.c)
  target_link_libraries(birk-mpi PRIVATE MPI::MPI_C)
else()
  message(STATUS "birk: no MPI, so no runs under mpirun")
endif()

# nvcc refuses a C++ compiler that is newer than itself, and fails on the headers of some newer C
# libraries. That should not stop the rest of the build.
set(nvcc_refuses ON)
if(BIRK_HAS_CUDA AND BIRK_THRUST AND CUDAToolkit_NVCC_EXECUTABLE)
  execute_process(COMMAND ${CUDAToolkit_NVCC_EXECUTABLE} -ccbin ${CMAKE_CXX_COMPILER} -cuda -x cu /dev/null
                          -o ${PROJECT_BINARY_DIR}/CMakeFiles/nvcc-probe.ii
                  RESULT_VARIABLE nvcc_refuses OUTPUT_QUIET ERROR_QUIET)
endif()

# nvcc is called directly, as older CMakes lack flags for the newer toolkits.
if(nvcc_refuses)
  message(STATUS "birk: no working nvcc, or BIRK_THRUST is off, so no Thrust module")
  file(REMOVE ${PROJECT_BINARY_DIR}/birk-thrust.so) # One from another CUDA would still be loaded.
else()
  set(thrust_source ${PROJECT_SOURCE_DIR}/host/backend/cuda/thrust_module.cu)
  list(GET thrust_families 0 oldest)
  set(architectures -gencode=arch=compute_${oldest},code=compute_${oldest})
  foreach(family IN LISTS thrust_families)
    list(APPEND architectures -gencode=arch=compute_${family},code=sm_${family})
  endforeach()
  add_custom_command(OUTPUT birk-thrust.so VERBATIM
    DEPENDS ${thrust_source} host/backend/cuda/thrust_module.h host/stats/digest.h
    COMMAND ${CUDAToolkit_NVCC_EXECUTABLE} -std=c++17 -O2 --threads 0 -shared ${architectures}
            -ccbin ${CMAKE_CXX_COMPILER} -Xcompiler=-fPIC,-fvisibility=hidden
            -L${CUDAToolkit_LIBRARY_DIR} -I${PROJECT_SOURCE_DIR}/include -I${PROJECT_SOURCE_DIR}/host
            -o birk-thrust.so ${thrust_source})
  add_custom_target(birk-thrust ALL DEPENDS birk-thrust.so)
  list(APPEND birk_modules ${PROJECT_BINARY_DIR}/birk-thrust.so)
endif()
