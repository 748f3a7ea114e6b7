# The libraries that carom is built on. `./dev` installs them from Debian.
find_package(Threads REQUIRED)
find_package(EXPAT REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(FastFloat REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(hwy 1.0 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(clp REQUIRED IMPORTED_TARGET clp)

list(APPEND CMAKE_MODULE_PATH ${CMAKE_CURRENT_LIST_DIR})
find_package(Random123 REQUIRED)
find_package(SerialLapack REQUIRED)

# What a program that links the static library needs too. carom-config.cmake.in finds the same.
set(carom_linked_libraries fmt::fmt hwy::hwy SerialLapack::SerialLapack PkgConfig::clp EXPAT::EXPAT ZLIB::ZLIB
  Threads::Threads)
