# The Python package's module. pip comes here through pyproject.toml.
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

file(GLOB module_sources CONFIGURE_DEPENDS host/python/*.cpp)
nanobind_add_module(carom_python NB_SUPPRESS_WARNINGS ${module_sources})
carom_group_by_folder(carom_python)
set_target_properties(carom_python PROPERTIES OUTPUT_NAME _core)
target_link_libraries(carom_python PRIVATE carom_program carom carom_settings)

# With a BLAS of its own whose symbols are hidden, the module neither meets NumPy's or PyTorch's nor hides it.
# Debian's Clp can only be shared, so the module shows it the two routines that it calls.
find_library(CAROM_STATIC_BLAS libblis.a PATHS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/blis-serial NO_DEFAULT_PATH)
find_library(CAROM_STATIC_LAPACK liblapack.a PATHS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/lapack NO_DEFAULT_PATH)
if(CAROM_STATIC_BLAS AND CAROM_STATIC_LAPACK)
  target_link_libraries(carom_python PRIVATE ${CAROM_STATIC_LAPACK} ${CAROM_STATIC_BLAS} -l:libgfortran.so.5)
  target_link_options(carom_python PRIVATE LINKER:-u,bli_info_get_version_str,-u,dgetrf_,-u,dgetrs_)
endif()
file(CONFIGURE OUTPUT exports.map CONTENT "{ global: PyInit__core; dgetrf_; dgetrs_; local: *; };")
target_link_options(carom_python PRIVATE LINKER:--version-script=${PROJECT_BINARY_DIR}/exports.map,--as-needed)

if(SKBUILD)
  install(TARGETS carom_python DESTINATION carom)
  foreach(package IN ITEMS coinor-libclp-dev coinor-libcoinutils-dev libblis-serial-dev libbz2-1.0 libcli11-dev
      libeigen3-dev libfast-float-dev libfmt-dev libgfortran5 libhwy-dev liblapack-dev librandom123-dev
      nlohmann-json3-dev)
    install(FILES /usr/share/doc/${package}/copyright
      DESTINATION ${SKBUILD_METADATA_DIR}/licenses RENAME ${package} OPTIONAL)
  endforeach()
  return()
endif()

set(package ${PROJECT_BINARY_DIR}/python/carom)
set_target_properties(carom_python PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB package_files CONFIGURE_DEPENDS host/python/carom/*.py* host/python/carom/py.typed)
foreach(source IN LISTS package_files)
  cmake_path(GET source FILENAME name)
  file(CREATE_LINK ${source} ${package}/${name} SYMBOLIC)
endforeach()
