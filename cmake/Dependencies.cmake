# Finds what the library needs, as plain lists of paths. The installed package records the same paths, so a user's
# program cannot end up with another PETSc, or another size of PetscInt, than the library was compiled for.
#   tg_public_includes, tg_public_libraries   PETSc and MPI
#   tg_private_includes, tg_private_libraries SLEEF, LAPACK and libm

function(tg_missing what package advice)
  message(FATAL_ERROR "tg needs ${what} (on Debian and Ubuntu: ${package}). ${advice}")
endfunction()

# Sets <name>_INCLUDE_DIR and <name>_LIBRARY, for a library that may or may not come with a pkg-config file.
function(tg_find_library name module header library package)
  pkg_check_modules(${name}_PC QUIET ${module})
  find_path(${name}_INCLUDE_DIR ${header} HINTS ${${name}_PC_INCLUDE_DIRS})
  find_library(${name}_LIBRARY ${library} HINTS ${${name}_PC_LIBRARY_DIRS})
  if(NOT ${name}_INCLUDE_DIR OR NOT ${name}_LIBRARY)
    tg_missing("${header} and lib${library}" ${package} "If they are installed, add their prefix to CMAKE_PREFIX_PATH.")
  endif()
endfunction()

find_package(PkgConfig QUIET)
if(NOT PKG_CONFIG_FOUND)
  tg_missing(pkg-config pkg-config "It is how PETSc is found.")
endif()

include(${CMAKE_CURRENT_LIST_DIR}/PETSc.cmake)
tg_find_petsc()

# PETSc's pkg-config file omits MPI, but names the compiler wrapper of the MPI that it was built with.
if(NOT MPI_C_COMPILER AND tg_petsc_compiler MATCHES "mpi[^/]*$")
  find_program(MPI_C_COMPILER ${tg_petsc_compiler})
  get_filename_component(mpi_programs "${MPI_C_COMPILER}" DIRECTORY)
  find_program(MPIEXEC_EXECUTABLE mpiexec HINTS ${mpi_programs})
endif()
find_package(MPI QUIET COMPONENTS C)
if(NOT MPI_C_FOUND)
  tg_missing("the MPI that PETSc was built with" libopenmpi-dev "Name its mpicc with -DMPI_C_COMPILER=.")
endif()

# Another LAPACK than PETSc's may have integers of another size, so it is the last resort.
set(tg_lapack ${tg_petsc_lapack})
if(NOT tg_lapack)
  find_package(LAPACK QUIET)
  if(NOT LAPACK_FOUND)
    tg_missing(LAPACK liblapack-dev "If it is installed, add its prefix to CMAKE_PREFIX_PATH.")
  endif()
  set(tg_lapack ${LAPACK_LIBRARIES})
endif()

tg_find_library(SLEEF sleef sleef.h sleef libsleef-dev)

set(tg_public_includes ${tg_petsc_includes} ${MPI_C_INCLUDE_DIRS})
set(tg_public_libraries ${tg_petsc_libraries} ${MPI_C_LIBRARIES})
set(tg_private_includes ${SLEEF_INCLUDE_DIR})
set(tg_private_libraries ${SLEEF_LIBRARY} ${tg_lapack} m)
