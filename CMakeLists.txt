cmake_minimum_required(VERSION 3.20)
project(haply VERSION 0.1.0 DESCRIPTION "A probabilistic Prolog" LANGUAGES CXX)

option(HAPLY_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(HAPLY_WERROR "Treat warnings as errors" OFF)
option(HAPLY_BATCHES "Compile several files at once" ON)
option(HAPLY_TESTS "Offer the test and benchmark targets" ON)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# Without fused multiply-adds, results are the same on every processor.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers -ffp-contract=off)
if(HAPLY_WERROR)
  add_compile_options(-Werror)
endif()
if(HAPLY_SANITIZE)
  add_compile_options(-O1 -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

find_package(fmt REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(TBB REQUIRED)
find_package(ZLIB REQUIRED)
find_path(HIGHWAY_INCLUDE hwy/highway.h REQUIRED)
find_library(LBFGS_LIBRARY lbfgs REQUIRED)
find_library(GMP_LIBRARY gmp REQUIRED)
find_library(GMPXX_LIBRARY gmpxx REQUIRED)

# A name that several libraries export is autoloaded from the first.
set(prolog_libraries core/control core/terms core/database core/solutions core/text
    lists apply cut control assert record aggregate collect db string scope assoc sampling aproblog)
list(TRANSFORM prolog_libraries REPLACE "(.+)" "src/engine/library/\\1.pl" OUTPUT_VARIABLE prolog_files)
add_custom_command(
  OUTPUT built_in_libraries.cpp
  COMMAND "${CMAKE_COMMAND}" "-DNAMES=${prolog_libraries}" "-DFOLDER=${PROJECT_SOURCE_DIR}/src/engine/library"
          -DOUTPUT=built_in_libraries.cpp -P "${PROJECT_SOURCE_DIR}/cmake/embed_libraries.cmake"
  DEPENDS ${prolog_files} cmake/embed_libraries.cmake
  VERBATIM)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.cpp)
list(FILTER library_sources EXCLUDE REGEX "/src/cli/(commands/)?[^/]*$")
add_library(haply STATIC ${library_sources} built_in_libraries.cpp)
target_include_directories(haply PUBLIC include PRIVATE src)
target_include_directories(haply SYSTEM PRIVATE ${HIGHWAY_INCLUDE})
target_compile_definitions(haply PRIVATE HAPLY_VERSION="${PROJECT_VERSION}")
target_link_libraries(haply PRIVATE fmt::fmt SQLite::SQLite3 TBB::tbb ZLIB::ZLIB ${LBFGS_LIBRARY} ${GMPXX_LIBRARY} ${GMP_LIBRARY})

# Most of a file's compile time goes into the headers, so each folder is compiled in a few batches.
function(compile_in_batches target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${HAPLY_BATCHES} UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    get_filename_component(folder "${source}" DIRECTORY)
    get_filename_component(folder "${folder}" NAME)
    math(EXPR count_${folder} "0${count_${folder}} + 1")
    math(EXPR batch "(${count_${folder}} - 1) / 9")
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP ${folder}_${batch})
  endforeach()
endfunction()
compile_in_batches(haply ${library_sources})

# Their inner loops need the vectoriser.
set_source_files_properties(src/circuit/contraction.cpp src/compile/relations.cpp src/sampling/kernel.cpp PROPERTIES
                            COMPILE_OPTIONS -O3)

file(GLOB command_sources CONFIGURE_DEPENDS src/cli/*.cpp src/cli/commands/*.cpp)
add_executable(haply_command ${command_sources})
set_target_properties(haply_command PROPERTIES OUTPUT_NAME haply)
compile_in_batches(haply_command ${command_sources})
set_source_files_properties(src/cli/options.cpp PROPERTIES COMPILE_OPTIONS -O1)
target_link_libraries(haply_command PRIVATE haply CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)

if(HAPLY_TESTS)
  add_subdirectory(tests EXCLUDE_FROM_ALL)
  add_subdirectory(bench EXCLUDE_FROM_ALL)
endif()
