#include "line_editor.hpp"

#include <dlfcn.h>
#include <unistd.h>

#include <clocale>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace haply::cli {
namespace {

// The library's callback has no argument for it.
const LineEditor* completing = nullptr;

}  // namespace

template <typename T>
T* LineEditor::find(const char* name) const {
  return reinterpret_cast<T*>(dlsym(library_, name));
}

LineEditor::LineEditor(std::function<std::vector<std::string>()> words) : words_(std::move(words)) {
  if (isatty(STDIN_FILENO) == 0 || isatty(STDOUT_FILENO) == 0) return;
  for (const char* name : {"libedit.so.2", "libedit.so.0", "libedit.dylib"})
    library_ = library_ != nullptr ? library_ : dlopen(name, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
  if (library_ == nullptr) return;
  // Under the C locale the editor would drop all but ASCII, and models are in UTF-8.
  const char* const locale = std::setlocale(LC_CTYPE, "");
  if (locale == nullptr || std::strcmp(locale, "C") == 0 || std::strcmp(locale, "POSIX") == 0) {
    if (std::setlocale(LC_CTYPE, "C.UTF-8") == nullptr) library_ = nullptr;
  }
  if (library_ == nullptr) return;
  completing = this;
  *find<char* (*)(const char*, int)>("rl_completion_entry_function") = complete;
  *find<const char*>("rl_basic_word_break_characters") = " \t(),;|[]\\+=";
  *find<int>("rl_completion_append_character") = 0;
  find<void()>("using_history")();
  find<void(int)>("stifle_history")(1000);
  if (const char* const home = std::getenv("HOME")) history_file_ = home + std::string("/.haply_history");
  if (!history_file_.empty()) find<int(const char*)>("read_history")(history_file_.c_str());
}

LineEditor::~LineEditor() {
  if (!history_file_.empty()) find<int(const char*)>("write_history")(history_file_.c_str());
  completing = nullptr;
}

char* LineEditor::complete(const char* start, int count) {
  for (const std::string& word : completing->words_()) {
    if (word.starts_with(start) && count-- == 0) return strdup(word.c_str());
  }
  return nullptr;
}

std::optional<std::string> LineEditor::read(const std::string& prompt) {
  static_cast<void>(std::fputs(library_ == nullptr ? prompt.c_str() : "", stdout));
  static_cast<void>(std::fflush(stdout));
  char* buffer = nullptr;
  std::size_t capacity = 0;
  const bool has_line = library_ != nullptr ? (buffer = find<char*(const char*)>("readline")(prompt.c_str())) != nullptr
                                            : getline(&buffer, &capacity, stdin) >= 0;
  std::optional<std::string> line = has_line ? std::optional<std::string>(buffer) : std::nullopt;
  std::free(buffer);
  std::clearerr(stdin);
  if (line && !line->empty() && library_ != nullptr) find<int(const char*)>("add_history")(line->c_str());
  return line;
}

}  // namespace haply::cli
