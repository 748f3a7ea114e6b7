# The Debian package that `./dev package` builds.
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "the carom authors")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "Samples constrained regressions, truncated normals and polytopes with piecewise
deterministic chains. Holds the program, the headers and the static library.")

# dpkg-shlibdeps adds what the program needs to run; the list is what building on the library needs.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "coinor-libclp-dev, libblis-serial-dev, libexpat1-dev, libfmt-dev (>= 9), libhwy-dev (>= 1.0), liblapack-dev, \
librandom123-dev, pkg-config, zlib1g-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, openmpi-bin")

include(CPack)
