# The folders in their order, from the ground up. A source may include its own folder, the folders of earlier
# lines, and include/carom. Every build checks that, by running this file as a script with ROOT set.
# It also checks that only the top one names flags.
set(layers
  "include"
  "support"
  "options"
  "simd"
  "engine"
  "input geometry"
  "prepare"
  "cpu cuda summary checkpoint cluster"
  "run"
  "output"
  "study"
  "cli"
  "python")

# Public headers whose functions are defined high up. Sources count them as part of that folder.
set(home_of_carom/carom.hpp run)
set(home_of_carom/custom.hpp run)
set(home_of_carom/output.hpp output)
set(home_of_carom/keywords.hpp input)

if(NOT CMAKE_SCRIPT_MODE_FILE)
  file(GLOB_RECURSE layered CONFIGURE_DEPENDS include/* host/* cuda/*)
  add_custom_command(OUTPUT layers.checked
    COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -P ${CMAKE_CURRENT_LIST_FILE}
    COMMAND ${CMAKE_COMMAND} -E touch layers.checked
    DEPENDS ${layered} ${CMAKE_CURRENT_LIST_FILE}
    COMMENT "Checking the layers" VERBATIM)
  add_custom_target(carom_layers DEPENDS layers.checked)
  add_dependencies(carom carom_layers)
  return()
endif()

cmake_minimum_required(VERSION 3.25)
set(height 0)
foreach(layer IN LISTS layers)
  string(REPLACE " " ";" folders "${layer}")
  foreach(folder IN LISTS folders)
    set(height_of_${folder} ${height})
  endforeach()
  math(EXPR height "${height} + 1")
endforeach()

function(folder_of path result)
  string(REGEX MATCH "^(host/)?([^/]+)" ignored "${path}")
  set(${result} ${CMAKE_MATCH_2} PARENT_SCOPE)
endfunction()

file(GLOB_RECURSE sources RELATIVE ${ROOT} ${ROOT}/include/* ${ROOT}/host/* ${ROOT}/cuda/*)
list(FILTER sources INCLUDE REGEX "\\.(hpp|cpp|cu|cuh|h)$")
foreach(source IN LISTS sources)
  folder_of(${source} own)
  if(NOT DEFINED height_of_${own})
    message(SEND_ERROR "${source} is in no layer. Add ${own} to cmake/layers.cmake.")
    continue()
  endif()
  if(NOT own STREQUAL "cli")
    file(STRINGS ${ROOT}/${source} flags REGEX "^[^\"]*\"([^\"]*[ `(])?--[a-z]")
    list(FILTER flags EXCLUDE REGEX "srun --")
    if(flags)
      message(SEND_ERROR "${source} names a flag, which only the command line has. Write option(KEYWORD).")
    endif()
  endif()
  cmake_path(GET source PARENT_PATH beside)
  file(STRINGS ${ROOT}/${source} lines REGEX "^ *# *include")
  foreach(line IN LISTS lines)
    string(REGEX REPLACE "^[^\"<]*[\"<]([^\">]*).*" "\\1" header "${line}")
    foreach(base IN ITEMS ${beside} include host cuda)
      cmake_path(SET path NORMALIZE "${base}/${header}")
      if(NOT EXISTS ${ROOT}/${path} OR IS_DIRECTORY ${ROOT}/${path})
        continue()
      endif()
      folder_of(${path} other)
      if(DEFINED home_of_${header} AND NOT own STREQUAL "include")
        set(other ${home_of_${header}})
      endif()
      if(NOT other STREQUAL own AND NOT height_of_${other} LESS height_of_${own})
        message(SEND_ERROR "${source} includes ${header}, but ${other} is not below ${own}. "
          "Move what both need down, or let ${own} own an interface that ${other} implements.")
      endif()
      break()
    endforeach()
  endforeach()
endforeach()
