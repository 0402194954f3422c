# Read by cpack. dpkg-shlibdeps finds what the program needs; a user of the library also needs the development
# packages that own the files it links to.

cmake_policy(VERSION 3.18)

# Sets `result` to the package that owns the file, or the file that it links to as one of Debian's alternatives.
function(tg_owner result path)
  while(TRUE)
    execute_process(COMMAND dpkg-query --search ${path} OUTPUT_VARIABLE answer ERROR_QUIET)
    string(REGEX MATCH "^[^:,]+" owner "${answer}")
    if(owner OR NOT IS_SYMLINK ${path})
      break()
    endif()
    get_filename_component(folder ${path} DIRECTORY)
    file(READ_SYMLINK ${path} target)
    get_filename_component(path ${target} ABSOLUTE BASE_DIR ${folder})
  endwhile()
  set(${result} ${owner} PARENT_SCOPE)
endfunction()

if(CPACK_GENERATOR STREQUAL "DEB")
  set(packages "")
  list(FILTER CPACK_TG_LIBRARIES INCLUDE REGEX "^/")
  foreach(library IN LISTS CPACK_TG_LIBRARIES)
    tg_owner(package ${library})
    if(NOT package)
      message(FATAL_ERROR "No Debian package owns ${library}, so tg's cannot depend on it. Try cpack -G TGZ.")
    endif()
    list(APPEND packages ${package})
  endforeach()
  list(REMOVE_DUPLICATES packages)
  string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS ${packages})
endif()
