cmake_minimum_required(VERSION 3.25)
project(carom VERSION 0.1.0 LANGUAGES CXX DESCRIPTION "Exact Bayesian sampling under linear constraints")

option(CAROM_TESTS "Build the tests, examples and benchmarks" OFF)
option(CAROM_PYTHON "Build the Python package, in build/python" OFF)
option(CAROM_WERROR "Treat compiler warnings as errors" OFF)

include(GNUInstallDirs)
include(cmake/build_type.cmake)
include(cmake/dependencies.cmake)
include(cmake/unity.cmake)

# What every source of this project is compiled with.
add_library(carom_settings INTERFACE)
target_compile_features(carom_settings INTERFACE cxx_std_20)
target_include_directories(carom_settings INTERFACE include host)
target_compile_definitions(carom_settings INTERFACE CAROM_VERSION="${PROJECT_VERSION}")
target_compile_options(carom_settings INTERFACE
  "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wshadow;-Wno-missing-field-initializers;-fno-math-errno>"
  "$<$<AND:$<COMPILE_LANGUAGE:CXX>,$<BOOL:${CAROM_WERROR}>>:-Werror>")
target_link_libraries(carom_settings INTERFACE Eigen3::Eigen FastFloat::fast_float nlohmann_json::nlohmann_json
  ${carom_linked_libraries})

# The program's own folders stay out of the library.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS host/*.cpp)
list(FILTER library_sources EXCLUDE REGEX "/host/(cluster/mpi|python)/[^/]*$")
file(GLOB_RECURSE program_sources CONFIGURE_DEPENDS host/cli/*.cpp host/study/*.cpp)
if(program_sources)
  list(REMOVE_ITEM library_sources ${program_sources})
endif()

add_library(carom STATIC ${library_sources})
add_library(carom::carom ALIAS carom)
carom_group_by_folder(carom)
target_compile_features(carom PUBLIC cxx_std_20)
target_include_directories(carom PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(carom
  PUBLIC Random123::Random123
  PRIVATE $<BUILD_INTERFACE:carom_settings> ${carom_linked_libraries})
# Users link the library into modules for R and Python; calls within it must still be inlined.
set_target_properties(carom PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(carom PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-fno-semantic-interposition>)

# These hot loops repay the vectoriser. A source with options of its own is compiled alone.
set_source_files_properties(host/simd/simd.cpp host/prepare/row_table.cpp host/engine/blocks.cpp
  PROPERTIES COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O3>)

# A curve's selections become blends only if comparisons need not trap.
set_source_files_properties(host/simd/pass.cpp
  PROPERTIES COMPILE_OPTIONS "$<$<NOT:$<CONFIG:Debug>>:-O3>;-fopenmp-simd;-fno-trapping-math;-ffp-contract=fast")

include(cmake/layers.cmake)
include(cmake/cuda.cmake)
include(cmake/program.cmake)
include(cmake/mpi.cmake)
if(CAROM_PYTHON)
  include(cmake/python.cmake)
endif()

if(CAROM_TESTS)
  enable_testing()
  add_subdirectory(tests)
  if(EXISTS ${PROJECT_SOURCE_DIR}/bench/CMakeLists.txt)
    add_subdirectory(bench)
  endif()
endif()

if(PROJECT_IS_TOP_LEVEL AND NOT SKBUILD)
  include(cmake/install.cmake)
  include(cmake/package.cmake)
endif()
