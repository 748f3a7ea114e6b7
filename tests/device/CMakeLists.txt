# One set of tests, run on a real GPU and on the host's stand-in for one. The stand-in's build of cuda/ comes
# before the library on the link line, and so replaces the library's.
find_path(CAROM_THRUST_DIR thrust/version.h HINTS /usr/local/cuda/include PATH_SUFFIXES cccl)
find_path(CAROM_CUDA_HEADERS cuda_runtime_api.h HINTS ${CUDAToolkit_INCLUDE_DIRS} /usr/local/cuda/include)
if(NOT CAROM_THRUST_DIR OR NOT CAROM_CUDA_HEADERS)
  message(WARNING "The CUDA toolkit's headers were not found, so the GPU code is not tested.")
  return()
endif()

add_library(device_agreement OBJECT agreement_test.cpp)
target_include_directories(device_agreement PRIVATE ..)
target_compile_options(device_agreement PRIVATE -O0)
target_link_libraries(device_agreement PUBLIC carom carom_settings GTest::gmock GTest::gtest_main)

set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
add_library(stand_in OBJECT ${carom_cuda_host_sources} stand_in/cuda_runtime.cpp stand_in/kernels.cpp)
target_include_directories(stand_in BEFORE PRIVATE stand_in)
target_include_directories(stand_in SYSTEM PRIVATE ${CAROM_THRUST_DIR} ${CAROM_CUDA_HEADERS})
target_compile_definitions(stand_in PRIVATE THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
target_compile_options(stand_in PRIVATE -Og -g1 ${sanitizers})
target_link_libraries(stand_in PRIVATE carom_settings Random123::Random123)

add_executable(stand_in_tests stand_in/machines_test.cpp)
target_compile_options(stand_in_tests PRIVATE -O0)
target_link_options(stand_in_tests PRIVATE ${sanitizers})
target_link_libraries(stand_in_tests PRIVATE stand_in device_agreement)
gtest_discover_tests(stand_in_tests TEST_PREFIX stand_in. DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES)

if(NOT CAROM_CUDA)
  return()
endif()

add_executable(gpu_tests own_target.cu)
carom_use_nvcc(gpu_tests)
target_link_libraries(gpu_tests PRIVATE device_agreement)
gtest_discover_tests(gpu_tests TEST_PREFIX gpu. DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES LABELS gpu)

add_executable(annulus_nvcc annulus.cu)
carom_use_nvcc(annulus_nvcc)
target_link_libraries(annulus_nvcc PRIVATE carom)
add_test(NAME example.annulus_nvcc COMMAND annulus_nvcc)

add_test(NAME kernels.float_bps_does_not_spill COMMAND ${CMAKE_CUDA_COMPILER} -std=c++20 -arch=sm_75 -cubin
  -Xptxas=-v -I${PROJECT_SOURCE_DIR}/include -I${Random123_INCLUDE_DIR}
  ${CMAKE_CURRENT_SOURCE_DIR}/float_kernel.cu -o float_kernel.cubin)
set_tests_properties(kernels.float_bps_does_not_spill PROPERTIES
  PASS_REGULAR_EXPRESSION "advance_chains[^\n]*\n[^\n]* 0 bytes spill stores, 0 bytes spill loads"
  FAIL_REGULAR_EXPRESSION "[1-9][0-9]* bytes spill;[0-9][0-9][0-9] bytes stack frame")

foreach(specifier IN ITEMS inline constexpr)
  add_test(NAME nvcc.refuses_an_unmarked_${specifier}_member COMMAND ${CMAKE_CUDA_COMPILER} -std=c++20 -arch=sm_75 -ptx
    -DSPECIFIER=${specifier} -I${PROJECT_SOURCE_DIR}/include -I${Random123_INCLUDE_DIR}
    ${CMAKE_CURRENT_SOURCE_DIR}/unmarked_target.cu -o unmarked_${specifier}.ptx)
  set_tests_properties(nvcc.refuses_an_unmarked_${specifier}_member PROPERTIES
    PASS_REGULAR_EXPRESSION "error[^\n]*calling a [^\n]*__host__ function[^\n]*rows")
endforeach()

add_test(NAME nvcc.compiles_tested_legs COMMAND ${CMAKE_CUDA_COMPILER} -std=c++20 -arch=sm_75 -ptx --Werror=all-warnings
  -I${PROJECT_SOURCE_DIR}/include -I${Random123_INCLUDE_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/leg_kernel.cu -o leg_kernel.ptx)
