#include "terminal.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <utility>

#include "haply/error.hpp"

namespace haply::cli {
namespace {

// A signal handler can reach nothing but a global.
std::atomic<bool> is_interrupted;  // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

void put(std::string_view text, std::FILE* stream) {
  static_cast<void>(std::fwrite(text.data(), 1, text.size(), stream));
}

}  // namespace

Terminal::Terminal(bool is_silent) : is_silent_(is_silent), is_interactive_(isatty(STDERR_FILENO) != 0) {}

void Terminal::clear_progress() {
  if (std::exchange(shows_progress_, false)) put("\r\x1b[K", stderr);
}

void Terminal::print(std::string_view text) {
  clear_progress();
  if (!is_silent_) put(text, stdout);
  // Endless output must not go on into a full disk.
  if (std::ferror(stdout) != 0 && !std::exchange(is_silent_, true)) finish();
}

void Terminal::try_to_print(std::string_view text) {
  if (!is_silent_ && std::ferror(stdout) == 0) put(text, stdout);
}

void Terminal::complain(std::string_view text) {
  clear_progress();
  static_cast<void>(std::fflush(stdout));
  if (!is_silent_ || std::ferror(stdout) != 0) put(text, stderr);
}

void Terminal::show(const Progress& progress) {
  if (!is_interactive_) return;
  winsize size{};
  const std::size_t width = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col - 1 : 79;
  complain(fmt::format("{:.{}}", fmt::format("[{} MB] {}", progress.memory_bytes >> 20, progress.activity), width));
  shows_progress_ = true;
}

void Terminal::finish() {
  clear_progress();
  if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return;
  throw Error(ErrorKind::File, "cannot write to standard output: " + std::generic_category().message(errno));
}

const std::atomic<bool>& watch_for_interrupt(bool keeps_watching) {
  is_interrupted = false;
  struct sigaction action {};
  action.sa_handler = [](int) { is_interrupted = true; };
  action.sa_flags = keeps_watching ? 0 : SA_RESETHAND | SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  return is_interrupted;
}

std::string read_standard_input(const Limits& limits) {
  std::string text;
  std::array<char, 1 << 16> buffer{};
  for (;;) {
    if (is_interrupted) throw Error(ErrorKind::Interrupted, "interrupted while reading standard input");
    if (limits.deadline && std::chrono::steady_clock::now() > *limits.deadline)
      throw Error(ErrorKind::Timeout, "the time limit was reached while reading standard input");
    if (limits.memory_bytes && text.size() > *limits.memory_bytes / 2)
      throw Error(ErrorKind::Memory, "the memory limit was reached while reading standard input");
    if (pollfd input{STDIN_FILENO, POLLIN, 0}; poll(&input, 1, 100) <= 0) continue;
    const ssize_t count = read(STDIN_FILENO, buffer.data(), buffer.size());
    if (count == 0) return text;
    if (count < 0)
      throw Error(ErrorKind::File, "cannot read standard input: " + std::generic_category().message(errno));
    text.append(buffer.data(), static_cast<std::size_t>(count));
  }
}

}  // namespace haply::cli
