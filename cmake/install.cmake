# What `cmake --install` lays out: the program, the headers, the library and its CMake package.
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/carom)

if(TARGET carom_cli)
  # The program keeps its own BLAS, whichever the system prefers.
  set_target_properties(carom_cli PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS carom_cli)
endif()
if(TARGET carom_mpi)
  install(TARGETS carom_mpi DESTINATION ${CMAKE_INSTALL_LIBDIR}/carom)
endif()
install(TARGETS carom EXPORT carom-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/carom TYPE INCLUDE)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs TYPE DOC)

set(carom_has_cuda FALSE)
if(TARGET CUDA::cudart_static)
  set(carom_has_cuda TRUE)
  install(FILES $<TARGET_FILE:CUDA::cudart_static> DESTINATION ${CMAKE_INSTALL_LIBDIR}/carom)
endif()

configure_file(cmake/carom-config.cmake.in package/carom-config.cmake @ONLY)
write_basic_package_version_file(package/carom-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT carom-targets NAMESPACE carom:: DESTINATION ${package_folder})
install(FILES
  ${PROJECT_BINARY_DIR}/package/carom-config.cmake
  ${PROJECT_BINARY_DIR}/package/carom-config-version.cmake
  cmake/FindRandom123.cmake
  cmake/FindSerialLapack.cmake
  DESTINATION ${package_folder})
