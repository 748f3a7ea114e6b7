# The program: all of it but main() is a static library, so that the tests and Python can link it.
find_package(CLI11 2.1 REQUIRED)

set(program_main ${PROJECT_SOURCE_DIR}/host/cli/main.cpp)
list(REMOVE_ITEM program_sources ${program_main})
add_library(carom_program STATIC ${program_sources})
carom_group_by_folder(carom_program)
target_link_libraries(carom_program PUBLIC carom PRIVATE carom_settings CLI11::CLI11)
set_target_properties(carom_program PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(carom_program PRIVATE -fno-semantic-interposition)

add_executable(carom_cli ${program_main})
target_link_libraries(carom_cli PRIVATE carom_program carom_settings)
set_target_properties(carom_cli PROPERTIES OUTPUT_NAME carom RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
