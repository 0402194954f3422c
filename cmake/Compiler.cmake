# tg_internal: what every file of the project is compiled with. None of it reaches a user's own files.

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON) # so that the library can go into a user's shared one

set(tg_warnings -Wall -Wextra -Wshadow -Wstrict-prototypes -Wvla)

add_library(tg_internal INTERFACE)
target_include_directories(tg_internal INTERFACE include src)
target_include_directories(tg_internal SYSTEM INTERFACE ${tg_public_includes} ${tg_private_includes})
# Without contraction, a value does not depend on where the compiler saw a chance to fuse.
target_compile_options(tg_internal INTERFACE ${tg_warnings} -ffp-contract=off $<$<BOOL:${TG_WERROR}>:-Werror>)

string(TOUPPER "CMAKE_C_FLAGS_${CMAKE_BUILD_TYPE}" build_type_flags)
if("${CMAKE_C_FLAGS} ${${build_type_flags}}" MATCHES "-ffast-math|-Ofast|-ffinite-math-only")
  # These would reorder the sums that keep round-off down, and remove the checks for NaN.
  target_compile_options(tg_internal INTERFACE -fno-fast-math)
endif()

if(TG_SANITIZE OR TG_FUZZ)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(tg_internal INTERFACE ${sanitizers} -O1 -g1 -fno-omit-frame-pointer)
  target_link_options(tg_internal INTERFACE ${sanitizers})
else()
  set(tg_kernel_optimization -O3)
endif()

if(TG_FUZZ)
  if(NOT CMAKE_C_COMPILER_ID MATCHES Clang)
    message(FATAL_ERROR "TG_FUZZ needs Clang: configure a new build folder with -DCMAKE_C_COMPILER=clang.")
  endif()
  target_compile_options(tg_internal INTERFACE -fsanitize=fuzzer-no-link)
endif()

# The builds of each *_kernels.c. The library picks one at run time, so no other file may use these instructions.
set(tg_instruction_sets portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  list(APPEND tg_instruction_sets avx2 avx512)
  set(tg_avx2_flags -DTG_BUILD_AVX2 -mavx2 -mfma)
  set(tg_avx512_flags -DTG_BUILD_AVX512 -mavx512f -mavx512dq -mfma)
endif()
