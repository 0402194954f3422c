# The library, TG::tg: every folder of src/ but the program's.

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.c)
list(FILTER library_sources EXCLUDE REGEX "/src/(app|io)/[^/]*$")
set(kernel_sources ${library_sources})
list(FILTER kernel_sources INCLUDE REGEX "_kernels\\.c$")
list(FILTER library_sources EXCLUDE REGEX "_kernels\\.c$")

add_library(tg STATIC ${library_sources})
add_library(TG::tg ALIAS tg)
target_include_directories(tg PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_include_directories(tg SYSTEM PUBLIC ${tg_public_includes})
target_link_libraries(tg PRIVATE $<BUILD_INTERFACE:tg_internal> ${tg_private_libraries} PUBLIC ${tg_public_libraries})

if(kernel_sources)
  foreach(instructions IN LISTS tg_instruction_sets)
    add_library(tg_${instructions} OBJECT ${kernel_sources})
    target_link_libraries(tg_${instructions} PRIVATE tg_internal)
    target_compile_options(tg_${instructions} PRIVATE ${tg_kernel_optimization} ${tg_${instructions}_flags})
    target_sources(tg PRIVATE $<TARGET_OBJECTS:tg_${instructions}>)
  endforeach()
endif()
