#include <pthread.h>
#include <sys/resource.h>

#include "invocation.hpp"

int main(int argc, char** argv) {
  constexpr std::size_t kUsualStack = 8 << 20;
  std::vector<std::string> words(argv + 1, argv + argc);
  // It ends the process itself.
  const auto run = [](void* given) -> void* {
    haply::cli::run_command_line(*static_cast<std::vector<std::string>*>(given), {.exits = true});
    return nullptr;
  };
  // The limits on nesting count on the usual stack. Where the system gives less, a thread brings its own.
  rlimit stack{};
  pthread_attr_t attributes;
  pthread_t thread{};
  if (getrlimit(RLIMIT_STACK, &stack) == 0 && stack.rlim_cur < kUsualStack && pthread_attr_init(&attributes) == 0 &&
      pthread_attr_setstacksize(&attributes, kUsualStack) == 0 &&
      pthread_create(&thread, &attributes, run, &words) == 0)
    return pthread_join(thread, nullptr);
  run(&words);
}
