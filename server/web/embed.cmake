# Writes OUTPUT, a C++ source that holds FILES and defines the function of page_files.hpp.
set(entries "")
foreach(file ${FILES})
  cmake_path(GET file FILENAME name)
  file(READ ${file} hex HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${hex}")
  string(APPEND entries "  if (name == \"${name}\") return \"${bytes}\"sv;\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"server/web/page_files.hpp\"
using namespace std::string_view_literals;
std::string_view firn::web::page_file(std::string_view name) {
${entries}  return {};
}
")
