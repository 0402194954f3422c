# Writes the compiler flags for scripts/lint.sh, one a line. With compile_commands.json, clang-tidy would check each
# file of kernels three times, and the programs under runs/ not at all.

set(system_includes ${tg_public_includes} ${tg_private_includes} ${YAML_INCLUDE_DIR})
set(lint_flags -std=gnu11 ${tg_warnings} -I${PROJECT_SOURCE_DIR}/include -I${PROJECT_SOURCE_DIR}/src)
if(tg_hdf5_target)
  get_target_property(hdf5_includes ${tg_hdf5_target} INTERFACE_INCLUDE_DIRECTORIES)
  list(APPEND system_includes ${hdf5_includes})
  list(APPEND lint_flags -DTG_HAVE_HDF5)
endif()
list(REMOVE_ITEM system_includes ${CMAKE_C_IMPLICIT_INCLUDE_DIRECTORIES})
list(TRANSFORM system_includes PREPEND -isystem)

string(JOIN "\n" lines ${lint_flags} ${system_includes})
file(WRITE ${PROJECT_BINARY_DIR}/lint_flags.txt "${lines}\n")
string(JOIN "\n" lines ${tg_avx2_flags})
file(WRITE ${PROJECT_BINARY_DIR}/lint_kernel_flags.txt "${lines}")
