# Against an installed tg:   cmake -B build -DCMAKE_PREFIX_PATH=PREFIX
# Fetching and building tg:  cmake -B build -DTG_URL=GIT_URL [-DTG_REVISION=TAG]
cmake_minimum_required(VERSION 3.18)
project(double_layer LANGUAGES C)

set(TG_URL "" CACHE STRING "tg's git repository; empty to use an installed tg")
set(TG_REVISION main CACHE STRING "The branch, tag or commit to fetch")

if(TG_URL)
  include(FetchContent)
  FetchContent_Declare(tg GIT_REPOSITORY ${TG_URL} GIT_TAG ${TG_REVISION})
  FetchContent_MakeAvailable(tg)
else()
  find_package(TG 0.1 REQUIRED)
endif()

add_executable(double_layer double_layer.c)
target_link_libraries(double_layer PRIVATE TG::tg m)

add_executable(travelling_front travelling_front.c)
target_link_libraries(travelling_front PRIVATE TG::tg m)
