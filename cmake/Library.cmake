# libbirk, shared and static. Both export only the birk_ symbols.
find_package(Threads REQUIRED)
set(hint "'make packages' installs what birk needs")

set(birk_libraries "")
foreach(name mpc mpfr gmp jansson yaml)
  find_library(BIRK_${name}_LIBRARY ${name})
  if(NOT BIRK_${name}_LIBRARY)
    message(FATAL_ERROR "The library ${name} was not found; ${hint}")
  endif()
  list(APPEND birk_libraries ${BIRK_${name}_LIBRARY})
endforeach()
list(APPEND birk_libraries Threads::Threads ${CMAKE_DL_LIBS} m stdc++)

set(birk_includes "")
foreach(header mpc.h jansson.h yaml.h xxhash.h fmt/format.h Random123/philox.h boost/random/sobol.hpp)
  string(MAKE_C_IDENTIFIER "BIRK_${header}" found)
  find_path(${found} ${header})
  if(NOT ${found})
    message(FATAL_ERROR "The header ${header} was not found; ${hint}")
  endif()
  list(APPEND birk_includes ${${found}})
endforeach()

function(embed name folder pattern ending)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${folder}/${pattern})
  string(REPLACE ";" "|" joined "${files}")
  add_custom_command(OUTPUT ${name}.c DEPENDS ${files} cmake/Embed.cmake VERBATIM
    COMMAND ${CMAKE_COMMAND} -DNAME=${name} -DFOLDER=${PROJECT_SOURCE_DIR}/${folder}
            -DFILES=${joined} -DENDING=${ending} -DOUTPUT=${name}.c
            -P ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
endfunction()
embed(embedded_kernels kernels "*.[ch]*" "")
embed(embedded_models host/read/ode/builtin *.ode .ode)

# C has no macro that defines macros, so the portable back end's come from job.h's list here.
file(READ kernels/job.h job)
string(REGEX MATCHALL "X\\([a-z_]+, [A-Z_]+\\)" fields "${job}")
list(TRANSFORM fields REPLACE "X\\((.*), (.*)\\)" "#define \\2 (s->sizes.\\1)\n")
string(JOIN "" fields ${fields})
file(CONFIGURE OUTPUT generated/run_time_shape.h CONTENT "${fields}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS kernels/job.h)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} host/*.c host/*.cpp)
list(FILTER sources EXCLUDE REGEX "^host/cli/|_module\\.c(pp)?$|/absent\\.c$")
file(GLOB widths RELATIVE ${PROJECT_SOURCE_DIR} host/backend/portable/*.c)
set_property(SOURCE ${widths} PROPERTY COMPILE_OPTIONS -fno-math-errno -fno-trapping-math)
if(BIRK_GUARD_CELLS OR BIRK_SANITIZE)
  set_property(SOURCE ${widths} APPEND PROPERTY COMPILE_DEFINITIONS BIRK_GUARD_CELLS)
endif()
set_property(SOURCE host/backend/portable/avx2.c APPEND PROPERTY COMPILE_OPTIONS -mavx2 -mfma)
set_property(SOURCE host/backend/portable/avx512.c APPEND PROPERTY COMPILE_OPTIONS -mavx512dq -mavx512vl -mfma)
if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(FILTER sources EXCLUDE REGEX "/avx[0-9]+\\.c$")
endif()
if(BIRK_HAS_CUDA)
  string(JOIN "," families ${thrust_families})
  set_source_files_properties(host/backend/cuda/driver/architectures.c PROPERTIES
    COMPILE_DEFINITIONS BIRK_THRUST_ARCHITECTURES=${families})
  set_source_files_properties(host/backend/cuda/driver/folders.c PROPERTIES
    COMPILE_DEFINITIONS BIRK_TOOLKIT_FOLDER="${cuda_folder}")
  list(APPEND birk_includes ${CUDAToolkit_INCLUDE_DIRS})
else()
  set_source_files_properties(host/backend/cuda/absent.c PROPERTIES
    COMPILE_DEFINITIONS "CUDA_TROUBLE=\"${cuda_trouble}\"")
  list(FILTER sources EXCLUDE REGEX "^host/backend/cuda/")
  list(APPEND sources host/backend/cuda/absent.c)
endif()

add_library(birk_objects OBJECT ${sources} embedded_kernels.c embedded_models.c)
target_include_directories(birk_objects PUBLIC include host kernels ${PROJECT_BINARY_DIR}/generated)
target_include_directories(birk_objects SYSTEM PUBLIC ${birk_includes})
target_link_libraries(birk_objects PUBLIC ${birk_libraries})

add_library(birk_shared SHARED $<TARGET_OBJECTS:birk_objects>)
target_link_libraries(birk_shared PRIVATE ${birk_libraries})
target_link_options(birk_shared PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
set_target_properties(birk_shared PROPERTIES EXPORT_NAME birk)
if(NOT SKBUILD)
  set_target_properties(birk_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
endif()

# An archive's objects would offer their inner names to the program, so they are joined first.
add_custom_command(OUTPUT birk.o DEPENDS birk_objects $<TARGET_OBJECTS:birk_objects>
  COMMAND ${CMAKE_LINKER} -r --force-group-allocation -o birk.o $<TARGET_OBJECTS:birk_objects>
  COMMAND ${CMAKE_OBJCOPY} --wildcard --keep-global-symbol=birk_* birk.o
  COMMAND_EXPAND_LISTS VERBATIM)
add_library(birk_static STATIC birk.o)
target_link_libraries(birk_static INTERFACE ${birk_libraries})
set_target_properties(birk_static PROPERTIES LINKER_LANGUAGE C EXPORT_NAME static)

foreach(library birk_shared birk_static)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME birk)
  target_include_directories(${library} INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endforeach()
