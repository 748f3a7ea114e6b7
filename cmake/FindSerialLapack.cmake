# Defines SerialLapack::SerialLapack: LAPACK on a BLAS that starts no threads and may be called from many.
# That is Debian's serial BLIS under the reference LAPACK. Elsewhere it is whatever FindLAPACK finds.
find_library(SerialLapack_BLAS blis PATHS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/blis-serial NO_DEFAULT_PATH)
find_library(SerialLapack_LAPACK lapack PATHS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/lapack NO_DEFAULT_PATH)
if(SerialLapack_BLAS AND SerialLapack_LAPACK)
  set(SerialLapack_LIBRARIES ${SerialLapack_BLAS} ${SerialLapack_LAPACK})
else()
  find_package(LAPACK QUIET)
  set(SerialLapack_LIBRARIES ${LAPACK_LIBRARIES})
endif()

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(SerialLapack REQUIRED_VARS SerialLapack_LIBRARIES
  REASON_FAILURE_MESSAGE "On Debian, install libblis-serial-dev and liblapack-dev.")
if(SerialLapack_FOUND AND NOT TARGET SerialLapack::SerialLapack)
  add_library(SerialLapack::SerialLapack INTERFACE IMPORTED)
  set_target_properties(SerialLapack::SerialLapack PROPERTIES INTERFACE_LINK_LIBRARIES "${SerialLapack_LIBRARIES}")
endif()
