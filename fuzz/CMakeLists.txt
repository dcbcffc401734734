# The readers are compiled once more by themselves: that is quick, and only there is it worth tracing comparisons.
file(GLOB_RECURSE reader_sources CONFIGURE_DEPENDS ../src/base/*.cpp ../src/term/*.cpp ../src/syntax/*.cpp
     ../src/dialect/*.cpp ../src/data/*.cpp ../src/program/*.cpp ../src/rewrite/*.cpp ../src/prolog/machine/codegen.cpp)
add_library(haply_readers STATIC ${reader_sources})
target_include_directories(haply_readers PUBLIC ../include ../src)
target_link_libraries(haply_readers PUBLIC fmt::fmt pugixml::pugixml SQLite::SQLite3 TBB::tbb ZLIB::ZLIB haply::gmpxx haply::gmp)
target_compile_options(haply_readers PRIVATE -fsanitize=fuzzer-no-link -fno-sanitize-coverage=stack-depth)
compile_in_batches(haply_readers ${reader_sources})
target_compile_options(haply PRIVATE -fsanitize-coverage=inline-8bit-counters,pc-table)

function(add_fuzzers library)
  foreach(name IN LISTS ARGN)
    add_executable(fuzz_${name} ${name}.cpp)
    target_link_libraries(fuzz_${name} PRIVATE ${library})
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  endforeach()
endfunction()
add_fuzzers(haply_readers clauses dialects networks tables databases)
add_fuzzers(haply examples models)
