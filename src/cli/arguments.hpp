#pragma once

#include <optional>
#include <string>
#include <vector>

#include "haply/model.hpp"

namespace haply::cli {

enum class Command { Infer, Ground };
enum class Layout { Text, Prolog, Json, Web };

/// A command line, understood.
struct Arguments {
  Command command = Command::Infer;
  std::vector<std::string> files;                           ///< "-" is standard input.
  std::vector<std::pair<std::string, std::string>> tables;  ///< Predicate and file.
  bool combines = false;
  ModelOptions model;
  Question question;

  Layout layout = Layout::Text;
  std::string output;
  bool shows_stats = false;

  std::optional<double> seconds;
  std::optional<double> megabytes;
  unsigned threads = 0;
  std::uint64_t seed = 0;

  InferOptions infer;
  GroundOptions ground;

  /// Help or the version: if there is any, it is all that is wanted.
  std::string notice;
};

/// Throws an Error of kind Usage.
Arguments parse_arguments(std::vector<std::string> words);

std::string_view name_of(Command command);

}  // namespace haply::cli
