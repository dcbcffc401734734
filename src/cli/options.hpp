#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace CLI {
class App;
}

#include "haply/names.hpp"

namespace haply::cli {

/// Declares options. It keeps the parser's large header out of all files but one.
class Options {
 public:
  Options(const std::string& name, const std::string& summary, const std::string& footer);
  ~Options();

  /// With no help, an option is not shown.
  void flag(const std::string& names, bool& value, const std::string& help);
  /// `take` is called for each use.
  void value(const std::string& names, const std::string& kind, const std::function<void(const std::string&)>& take,
             const std::string& help);
  void text(const std::string& names, const std::string& kind, std::string& target, const std::string& help);
  void texts(const std::string& names, const std::string& kind, std::vector<std::string>& target,
             const std::string& help);
  void files(std::vector<std::string>& target);
  /// ProbLog2's tuning flags, and its tuning options that take a value.
  void ignore(const std::string& flags, const std::string& options = "");

  template <typename Number>
  void number(const std::string& names, const std::string& kind, Number& target, const std::string& help) {
    value(
        names, kind, [&target, names](const std::string& word) { read(names, word, target); }, help);
  }
  void signed_number(const std::string& names, const std::string& kind, std::optional<double>& target,
                     const std::string& help);
  template <typename Target, typename Choices>
  void choice(const std::string& names, Target& target, const Choices& choices, const std::string& help) {
    std::string kind;
    for (const auto& [name, choice] : choices) kind.append(kind.empty() ? "" : "|").append(name);
    const auto choose = [&target, choices, names, kind](const std::string& word) {
      for (const auto& [name, choice] : choices) {
        if (name == word) return void(target = choice);
      }
      refuse(names, word, "one of " + kind);
    };
    value(names, kind, choose, help);
  }

  /// Returns the help or the version if that is all that is wanted. Throws an Error of kind Usage.
  std::string parse(std::vector<std::string> words);
  [[nodiscard]] std::string help() const;

 private:
  [[noreturn]] static void refuse(const std::string& names, const std::string& word, const std::string& wanted);
  static void read(const std::string& names, const std::string& word, double& target);
  static void read(const std::string& names, const std::string& word, std::uint64_t& target);
  template <typename Number>
  static void read(const std::string& names, const std::string& word, std::optional<Number>& target) {
    read(names, word, target.emplace());
  }

  std::unique_ptr<CLI::App> app_;
};

}  // namespace haply::cli
