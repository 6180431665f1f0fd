# Finds CUDA, in the Toolkit or else in NVIDIA's packages from PyPI. Either way it sets BIRK_HAS_CUDA
# and FindCUDAToolkit's variables. cuda_packages is the packages' folder, if they are used, and
# cuda_trouble says why this build cannot use this machine's GPU, if that is so.
string(TOUPPER "${BIRK_CUDA}" cuda_wanted)
if(BIRK_CUDA AND NOT cuda_wanted MATCHES "^(ON|YES|Y|TRUE|1|12|13)$")
  message(FATAL_ERROR "BIRK_CUDA is '${BIRK_CUDA}', but must be ON, OFF, 12 or 13")
endif()

set(BIRK_HAS_CUDA OFF)
set(cuda_packages "")
set(cuda_trouble "")
set(fetch_options "")
if(cuda_wanted MATCHES "^1[23]$")
  set(fetch_options --generation ${cuda_wanted})
elseif(BIRK_CUDA)
  find_package(CUDAToolkit 12 QUIET)
  if(CUDAToolkit_FOUND AND TARGET CUDA::nvrtc AND TARGET CUDA::cublas AND TARGET CUDA::cusolver)
    set(BIRK_HAS_CUDA ON)
    set(fetch_options --toolkit ${CUDAToolkit_VERSION_MAJOR})
  endif()
endif()
# pip itself installs the libraries that a wheel needs at run time.
if(SKBUILD)
  list(APPEND fetch_options --build-only)
endif()

find_package(Python3 3.9 QUIET COMPONENTS Interpreter)
if(NOT BIRK_CUDA)
  set(cuda_trouble "BIRK_CUDA was OFF. To use a GPU, build again with BIRK_CUDA=ON.")
elseif(Python3_FOUND)
  execute_process(
    COMMAND ${Python3_EXECUTABLE} ${PROJECT_SOURCE_DIR}/scripts/fetch-cuda.py ${fetch_options}
            ${PROJECT_BINARY_DIR}/pypi
    RESULT_VARIABLE failed OUTPUT_VARIABLE answer OUTPUT_STRIP_TRAILING_WHITESPACE)
  if(failed)
    set(cuda_trouble "scripts/fetch-cuda.py failed (${failed}). Install the CUDA Toolkit, and build again.")
  elseif(answer MATCHES "^/")
    set(cuda_packages ${answer})
  else()
    set(cuda_trouble "${answer}")
  endif()
elseif(NOT BIRK_HAS_CUDA)
  set(cuda_trouble "Install the Toolkit, or Python 3.9 or later with pip, which can fetch CUDA. Then build again.")
endif()

if(cuda_packages)
  set(BIRK_HAS_CUDA ON)
  file(GLOB CUDAToolkit_INCLUDE_DIRS ${cuda_packages}/nvidia/*/include)
  file(GLOB CUDAToolkit_NVCC_EXECUTABLE ${cuda_packages}/nvidia/*/bin/nvcc)
  file(GLOB runtime ${cuda_packages}/nvidia/*/lib/libcudart_static.a)
  get_filename_component(CUDAToolkit_LIBRARY_DIR "${runtime}" DIRECTORY)
  file(STRINGS ${CUDAToolkit_LIBRARY_DIR}/../include/cuda.h cuda_version REGEX "define CUDA_VERSION ")
  string(REGEX MATCH "[0-9]+" cuda_version "${cuda_version}")
  math(EXPR CUDAToolkit_VERSION_MAJOR "${cuda_version} / 1000")
  math(EXPR CUDAToolkit_VERSION_MINOR "${cuda_version} % 1000 / 10")
  set(CUDAToolkit_VERSION ${CUDAToolkit_VERSION_MAJOR}.${CUDAToolkit_VERSION_MINOR})
endif()

# Where the built programs look for the libraries. A wheel's build folder does not last.
if(NOT cuda_packages)
  set(cuda_folder "${CUDAToolkit_LIBRARY_DIR}")
elseif(NOT SKBUILD)
  set(cuda_folder ${cuda_packages})
endif()

# Each family of architectures gets a CUBIN of the Thrust module, as a driver refuses PTX from a
# toolkit newer than itself. The first gets PTX too, for Tegra and for cards that are yet to come.
set(thrust_families 75 80 90)
if(CUDAToolkit_VERSION VERSION_LESS 13)
  list(PREPEND thrust_families 60 70)
endif()
if(CUDAToolkit_VERSION VERSION_GREATER_EQUAL 12.8)
  list(APPEND thrust_families 100 120)
endif()
if(BIRK_THRUST_ARCHITECTURES)
  set(thrust_families ${BIRK_THRUST_ARCHITECTURES})
  list(SORT thrust_families COMPARE NATURAL)
endif()

# make and pip show this file last.
set(cuda_notice ${PROJECT_BINARY_DIR}/cuda-notice.txt)
if(NOT cuda_trouble)
  file(REMOVE ${cuda_notice})
elseif(BIRK_HAS_CUDA)
  file(WRITE ${cuda_notice} "This birk has CUDA ${CUDAToolkit_VERSION_MAJOR}, which may not run on this machine's GPU.\n${cuda_trouble}\n")
else()
  file(WRITE ${cuda_notice} "This birk was built without CUDA, and runs on the CPU only.\n${cuda_trouble}\n")
  message(STATUS "birk: no cuda back end. ${cuda_trouble}")
endif()
