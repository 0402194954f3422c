# find_package(TG) gives the target TG::tg, which brings the PETSc and the MPI that tg was built with.
include(${CMAKE_CURRENT_LIST_DIR}/TGTargets.cmake)
