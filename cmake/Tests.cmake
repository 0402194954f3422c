# Tests, benchmarks and fuzzers, found by their file names. A comment line in a test changes how it is run:
#   ranks: 1 2 8    a unit test runs on each of these rank counts, and not only on one
#   sanitize: no    the test is left out of a build with the sanitizers

# For tests only: start MPI quickly, on one machine, as any user, with more ranks than cores.
set(test_environment
    OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_mpi_yield_when_idle=1
    OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none
    OMPI_MCA_odls_base_sigkill_timeout=0 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=1)
set(mpiexec ${MPIEXEC_EXECUTABLE} ${MPIEXEC_PREFLAGS} ${MPIEXEC_NUMPROC_FLAG})

if(TG_SANITIZE OR TG_FUZZ)
  set(sanitized ON)
  # MPI leaks, so leaks are left to the plain build. PETSc's guard bytes would hide an overrun from the sanitizer.
  list(APPEND test_environment ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=print_stacktrace=1)
  set(unit_test_options -malloc_debug 0)
else()
  set(sanitized OFF)
  set(unit_test_options -malloc_debug -malloc_dump)
endif()

# Sets `result` to the words after "<key>:" in a comment line of the file, or to `fallback`.
function(tg_test_setting result source key fallback)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
  file(STRINGS ${source} line REGEX "^(/\\*|#) ${key}: " LIMIT_COUNT 1)
  set(words ${fallback})
  if(line MATCHES "${key}: ([a-z0-9 ]+)")
    separate_arguments(words UNIX_COMMAND "${CMAKE_MATCH_1}")
  endif()
  set(${result} ${words} PARENT_SCOPE)
endfunction()

# The tests that match `pattern` and belong in this build.
function(tg_find_tests result pattern)
  file(GLOB sources CONFIGURE_DEPENDS ${pattern})
  foreach(source IN LISTS sources)
    tg_test_setting(sanitize ${source} sanitize yes)
    if(sanitized AND NOT sanitize)
      list(REMOVE_ITEM sources ${source})
    endif()
  endforeach()
  set(${result} ${sources} PARENT_SCOPE)
endfunction()

# A program of one file, which may use any internal header.
function(tg_add_program name source)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE tg tg_internal)
  file(STRINGS ${source} uses_app REGEX "^#include \"(app|io)/")
  if(uses_app)
    target_link_libraries(${name} PRIVATE tg_app_parts)
  endif()
endfunction()

function(tg_add_unit_test source)
  get_filename_component(name ${source} NAME_WE)
  tg_add_program(${name} ${source})
  tg_test_setting(rank_counts ${source} ranks 1)
  foreach(ranks IN LISTS rank_counts)
    string(REGEX REPLACE "^test_(.*)" "unit.\\1.${ranks}" test ${name})
    add_test(NAME ${test} COMMAND ${mpiexec} ${ranks} $<TARGET_FILE:${name}> ${unit_test_options})
    # Ranks that share their cores with another test wait a whole time slice for each message.
    set_tests_properties(${test} PROPERTIES ENVIRONMENT "${test_environment}" TIMEOUT 300 PROCESSORS ${ranks}
                         FAIL_REGULAR_EXPRESSION "Total space allocated;\\[ *[0-9]+\\] *[0-9]+ bytes ")
  endforeach()
endfunction()

function(tg_add_python_test source)
  get_filename_component(name ${source} NAME_WE)
  get_filename_component(folder ${source} DIRECTORY)
  get_filename_component(kind ${folder} NAME)
  string(REGEX REPLACE "^test_" "${kind}." test ${name})
  string(JOIN " " launcher ${mpiexec})
  set(environment ${test_environment} TG=$<TARGET_FILE:tg_app> "TG_MPIEXEC=${launcher}" TG_BUILD=${PROJECT_BINARY_DIR})
  add_test(NAME ${test} COMMAND ${TG_PYTHON} -m unittest ${name} WORKING_DIRECTORY ${folder})
  set_tests_properties(${test} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 600
                       FAIL_REGULAR_EXPRESSION "Ran 0 tests")
endfunction()

# The first python3 on PATH may be a private one, without the system's modules.
function(tg_find_python)
  find_program(TG_FIRST_PYTHON python3 REQUIRED)
  foreach(python ${TG_FIRST_PYTHON} /usr/bin/python3)
    execute_process(COMMAND ${python} -c "import h5py, matplotlib" RESULT_VARIABLE lacking OUTPUT_QUIET ERROR_QUIET)
    if(NOT lacking)
      set(TG_PYTHON ${python} CACHE FILEPATH "The Python that runs the tests")
      return()
    endif()
  endforeach()
  message(STATUS "tg: no Python has Matplotlib and h5py, so the tests that need them will fail")
  set(TG_PYTHON ${TG_FIRST_PYTHON} PARENT_SCOPE)
endfunction()

tg_find_tests(unit_tests tests/unit/test_*.c)
foreach(source IN LISTS unit_tests)
  tg_add_unit_test(${source})
endforeach()

if(TARGET tg_app)
  if(NOT TG_PYTHON)
    tg_find_python()
  endif()
  tg_find_tests(python_tests tests/*/test_*.py)
  foreach(source IN LISTS python_tests)
    tg_add_python_test(${source})
  endforeach()
endif()

if(NOT sanitized)
  file(GLOB benchmarks CONFIGURE_DEPENDS tests/bench/*.c)
  foreach(source IN LISTS benchmarks)
    get_filename_component(name ${source} NAME_WE)
    tg_add_program(bench_${name} ${source})
  endforeach()
endif()

file(GLOB fuzzers CONFIGURE_DEPENDS tests/fuzz/fuzz_*.c)
foreach(source IN LISTS fuzzers)
  get_filename_component(name ${source} NAME_WE)
  if(TG_FUZZ)
    tg_add_program(${name} ${source})
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  elseif(TG_PROGRAM AND NOT sanitized)
    add_library(${name} OBJECT ${source}) # compiled in every build, so that it cannot rot
    target_link_libraries(${name} PRIVATE tg_app_dependencies)
  endif()
endforeach()
