# Writes OUTPUT, a C++ file that holds the Prolog libraries NAMES of the folder FOLDER.
set(entries "")
foreach(name IN LISTS NAMES)
  file(READ "${FOLDER}/${name}.pl" text)
  string(APPEND entries "    Library{\"${name}\", R\"prolog(${text})prolog\"},\n")
endforeach()
file(WRITE "${OUTPUT}" "#include <array>

#include \"prolog/engine.hpp\"

std::span<const haply::Library> haply::built_in_libraries() {
  static constexpr std::array kLibraries{
${entries}  };
  return kLibraries;
}
")
