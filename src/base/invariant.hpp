#pragma once

namespace haply {

/// Says which invariant is broken, and aborts: to go on could give a wrong number.
[[noreturn]] void report_broken_invariant(const char* condition, const char* reason, const char* file, int line);

/// Whether the intermediate forms are checked between passes, which takes about as long as the passes do.
/// The tests ask for it with HAPLY_CHECK=1 in the environment.
bool checks_stages();

}  // namespace haply

/// An invariant of our own code, never a demand on the user's input. Every build checks it, so keep it out of inner
/// loops.
#define HAPLY_ASSERT(condition, reason)              \
  (__builtin_expect(static_cast<bool>(condition), 1) \
       ? void()                                      \
       : ::haply::report_broken_invariant(#condition, reason, __FILE__, __LINE__))
