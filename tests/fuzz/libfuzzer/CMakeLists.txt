# The parsers alone, under libFuzzer and the sanitizers. tests/fuzz/run builds this with Clang.
cmake_minimum_required(VERSION 3.25)
project(carom_fuzzer LANGUAGES CXX)

set(root ${PROJECT_SOURCE_DIR}/../../..)
include(${root}/cmake/dependencies.cmake)

file(GLOB_RECURSE parsers CONFIGURE_DEPENDS ${root}/host/input/*.cpp ${root}/host/options/*.cpp
  ${root}/host/support/*.cpp)
add_executable(fuzzer ../entry.cpp ../invariants.cpp ../targets.cpp ${parsers})
target_compile_features(fuzzer PRIVATE cxx_std_20)
target_include_directories(fuzzer PRIVATE ${root}/include ${root}/host)
target_compile_definitions(fuzzer PRIVATE _GLIBCXX_ASSERTIONS)
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(fuzzer PRIVATE -O1 -gline-tables-only -gdwarf-4 -Wno-deprecated-declarations ${sanitizers})
target_link_options(fuzzer PRIVATE ${sanitizers})
target_link_libraries(fuzzer PRIVATE FastFloat::fast_float Random123::Random123 ${carom_linked_libraries})
