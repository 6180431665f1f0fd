if(SKBUILD)
  # In a wheel, all lies inside the Python package.
  install(TARGETS birk birk_shared DESTINATION birk/native)
  install(FILES ${birk_modules} DESTINATION birk/native)
  # scripts/build_backend.py acts on these two.
  install(FILES ${cuda_notice} DESTINATION birk/native OPTIONAL)
  if(cuda_packages AND NOT BIRK_PORTABLE_WHEEL)
    file(WRITE ${PROJECT_BINARY_DIR}/cuda-extra.txt cuda${CUDAToolkit_VERSION_MAJOR})
    install(FILES ${PROJECT_BINARY_DIR}/cuda-extra.txt DESTINATION birk/native)
  endif()
  return()
endif()

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/birk)
write_basic_package_version_file(birk-config-version.cmake COMPATIBILITY AnyNewerVersion)
file(RELATIVE_PATH up_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
configure_file(cmake/birk.pc.in birk.pc @ONLY)

install(TARGETS birk)
install(TARGETS birk_shared birk_static EXPORT birk-targets)
install(FILES ${birk_modules} DESTINATION ${CMAKE_INSTALL_LIBDIR}/birk)
# The installed copy must outlive the build folder, where the packages lie.
if(cuda_packages)
  install(DIRECTORY ${cuda_packages}/nvidia DESTINATION ${CMAKE_INSTALL_LIBDIR}/birk FILES_MATCHING
          REGEX "/lib(nvrtc|nvrtc-builtins|cublas|cublasLt|cusolver|cusparse|nvJitLink)\\.so[.0-9]*$"
          REGEX "/nvidia/[^/]*/(include|bin|nvvm)$" EXCLUDE)
endif()
install(DIRECTORY include/birk TYPE INCLUDE)
install(EXPORT birk-targets NAMESPACE birk:: DESTINATION ${package_folder})
install(FILES cmake/birk-config.cmake ${PROJECT_BINARY_DIR}/birk-config-version.cmake
        DESTINATION ${package_folder})
install(FILES ${PROJECT_BINARY_DIR}/birk.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(TARGET birk POST_BUILD BYPRODUCTS birk.1 birk.bash
    COMMAND birk manual > birk.1 COMMAND birk completion > birk.bash)
  install(FILES ${PROJECT_BINARY_DIR}/birk.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${PROJECT_BINARY_DIR}/birk.bash RENAME birk
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()
