# Never installed. The translator's files are hashed into the names of the modules that it caches.
file(GLOB translator CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ptx_*.py kernel_*.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${translator})
set(hashes "")
foreach(file IN LISTS translator)
  file(MD5 ${CMAKE_CURRENT_SOURCE_DIR}/${file} hash)
  string(APPEND hashes ${hash})
endforeach()
string(MD5 hash ${hashes})

add_library(standin-cuda SHARED
  block.c context.c fibers.cpp launch.c meetings.c memory.c module.c paths.c pretend.c shared.c
  stream.c tally.c)
set_target_properties(standin-cuda PROPERTIES OUTPUT_NAME cuda SOVERSION 1)
target_include_directories(standin-cuda PUBLIC . ${PROJECT_SOURCE_DIR}/host ${PROJECT_SOURCE_DIR}/kernels)
target_include_directories(standin-cuda SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
target_link_libraries(standin-cuda PRIVATE ${BIRK_CONTEXT_LIBRARY} Threads::Threads ${CMAKE_DL_LIBS} m)
# Each access of a kernel reads thread-local variables. They are few enough for the loader's reserve.
target_compile_options(standin-cuda PRIVATE -ftls-model=initial-exec)
target_compile_definitions(standin-cuda PRIVATE
  PYTHON="${Python3_EXECUTABLE}" COMPILER="${CMAKE_C_COMPILER}" TRANSLATOR_HASH="${hash}"
  SOURCES="${CMAKE_CURRENT_SOURCE_DIR}" CACHE="${BIRK_TEST_CACHE}"
  DRIVER="${CMAKE_CURRENT_BINARY_DIR}/libcuda.so.1")
# As in a real driver, the call keeps the name that a birk built with CUDA 12's headers looks for.
if(CUDAToolkit_VERSION_MAJOR GREATER 12)
  target_link_options(standin-cuda PRIVATE LINKER:--defsym=cuEventElapsedTime=cuEventElapsedTime_v2)
endif()

# They take CUDA 13's names, which birk tries first under a CUDA 13 driver, or else CUDA 12's.
math(EXPR cusolver_version "${CUDAToolkit_VERSION_MAJOR} - 1")
set(cublas_version ${CUDAToolkit_VERSION_MAJOR})
foreach(library cublas cusolver)
  add_library(standin-${library} SHARED ${library}.c)
  set_target_properties(standin-${library} PROPERTIES OUTPUT_NAME ${library} SOVERSION ${${library}_version})
  target_link_libraries(standin-${library} PRIVATE standin-cuda ${BIRK_LAPACK_LIBRARY})
endforeach()

add_library(standin-thrust MODULE thrust_host.cpp)
set_target_properties(standin-thrust PROPERTIES PREFIX "" OUTPUT_NAME birk-thrust)
target_compile_definitions(standin-thrust PRIVATE THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
target_compile_options(standin-thrust PRIVATE -fno-sanitize=null) # Thrust binds null references to tags
target_include_directories(standin-thrust PRIVATE ${PROJECT_SOURCE_DIR}/include)
list(TRANSFORM CUDAToolkit_INCLUDE_DIRS APPEND /cccl OUTPUT_VARIABLE cccl)
target_include_directories(standin-thrust SYSTEM PRIVATE ${cccl})
target_link_libraries(standin-thrust PRIVATE standin-cuda)

configure_file(with-cuda-standin.in ${PROJECT_BINARY_DIR}/with-cuda-standin COPYONLY)
