#include "graphviz.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <memory>
#include <thread>

#include "haply/error.hpp"
#include "haply/ground.hpp"

namespace haply {
namespace {

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

bool has_succeeded(pid_t child, Budget& budget) {
  int status = 0;
  try {
    for (; waitpid(child, &status, WNOHANG) == 0; budget.check())
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
  } catch (const Error&) {
    kill(child, SIGKILL);
    waitpid(child, &status, 0);
    throw;
  }
  return status == 0;
}

}  // namespace

std::string svg_of(std::string_view dot, Budget& budget) {
  const Budget::Activity activity(budget, [] { return "waiting for Graphviz"; });
  const File input(std::tmpfile(), std::fclose);
  const File output(std::tmpfile(), std::fclose);
  if (!input || !output || std::fwrite(dot.data(), 1, dot.size(), input.get()) != dot.size() ||
      std::fseek(input.get(), 0, SEEK_SET) != 0) {
    throw Error(ErrorKind::File, "cannot write a temporary file for Graphviz");
  }
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(input.get()), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(output.get()), STDOUT_FILENO);
  std::string name = "dot";
  std::string format = "-Tsvg";
  const std::array<char*, 3> arguments{name.data(), format.data(), nullptr};
  pid_t child = 0;
  const int failure = posix_spawnp(&child, name.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0)
    throw Error(ErrorKind::File, "SVG needs the command dot; install Graphviz, or ask for the format dot");
  if (!has_succeeded(child, budget))
    throw Error(ErrorKind::File, "Graphviz could not draw the graph; ask for the format dot");
  std::rewind(output.get());
  std::string svg;
  for (int c = 0; (c = std::fgetc(output.get())) != EOF;) svg += static_cast<char>(c);
  return svg;
}

std::string draw_as_svg(std::string_view dot, const Limits& limits) {
  Budget budget;
  budget.start(limits);
  return svg_of(dot, budget);
}

}  // namespace haply
