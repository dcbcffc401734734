#include "invariant.hpp"

#include <cstdio>
#include <cstdlib>
#include <string_view>

namespace haply {

void report_broken_invariant(const char* condition, const char* reason, const char* file, int line) {
  std::fprintf(stderr,
               "haply: internal error at %s:%d: it should hold that %s (%s). Please report this, with the model.\n",
               file, line, reason, condition);
  std::abort();
}

bool checks_stages() {
  const char* const setting = std::getenv("HAPLY_CHECK");  // NOLINT(concurrency-mt-unsafe)
  return setting != nullptr && std::string_view(setting) == "1";
}

}  // namespace haply
