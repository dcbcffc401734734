// Talks to one SWI-Prolog that runs worlds.pl for as long as this process lives.
#include <spawn.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <filesystem>
#include <sstream>

#include "reference.hpp"

namespace reference {
namespace {

class Prolog {
 public:
  Prolog() {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
      throw std::runtime_error("no socket pair");
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    std::string name = "swipl";
    std::string script = (std::filesystem::path(HAPLY_TESTS_FOLDER) / "reference" / "worlds.pl").string();
    const std::array<char*, 3> words{name.data(), script.data(), nullptr};
    pid_t child = 0;
    const int failure = posix_spawnp(&child, name.c_str(), &actions, nullptr, words.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    if (failure != 0) throw std::runtime_error("the reference needs swipl on the path");
    socket_ = ends[0];
    replies_ = fdopen(socket_, "r");
  }
  Prolog(const Prolog&) = delete;
  Prolog& operator=(const Prolog&) = delete;
  ~Prolog() { std::fclose(replies_); }

  std::vector<std::string> lines_for(const std::string& program) {
    const std::string request = program + "\nend_of_program.\n";
    if (send(socket_, request.data(), request.size(), MSG_NOSIGNAL) != static_cast<ssize_t>(request.size()))
      throw std::runtime_error("SWI-Prolog takes no more programs");
    std::vector<std::string> lines;
    std::string line;
    for (int c = std::fgetc(replies_); c != EOF; c = std::fgetc(replies_)) {
      if (c != '\n') {
        line += static_cast<char>(c);
      } else if (line == "end") {
        return lines;
      } else {
        lines.push_back(std::move(line));
        line.clear();
      }
    }
    throw std::runtime_error("SWI-Prolog has ended");
  }

 private:
  int socket_ = -1;
  std::FILE* replies_ = nullptr;
};

}  // namespace

Worlds prolog_worlds(const std::string& program) {
  static Prolog prolog;
  if (program.find('.') == std::string::npos) throw OutOfReach("no clauses");
  Worlds worlds{.has_evidence = program.find("evidence(") != std::string::npos, .has_negation = true};
  std::vector<Rational> weights;
  for (const std::string& line : prolog.lines_for(program)) {
    if (line.starts_with("refused")) throw OutOfReach(line);
    std::istringstream words(line);
    std::string word;
    words >> word;
    worlds.denominator = lcm(worlds.denominator, weights.emplace_back(word).get_den());
    words >> word;
    World& world = worlds.all.emplace_back(World{.evidence = word == "1" ? Truth::True : Truth::False});
    while (words >> word) {
      const auto place = static_cast<std::size_t>(std::ranges::find(worlds.queries, word) - worlds.queries.begin());
      if (place == worlds.queries.size()) worlds.queries.push_back(word);
      world.queries.resize(worlds.queries.size());
      world.queries[place] = Truth::True;
    }
  }
  for (std::size_t i = 0; i < weights.size(); ++i) {
    worlds.all[i].weight = weights[i].get_num() * worlds.denominator / weights[i].get_den();
    worlds.all[i].queries.resize(worlds.queries.size());
  }
  return worlds;
}

}  // namespace reference
