#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "arithmetic.hpp"
#include "program/loading/loader.hpp"
#include "program/network.hpp"

namespace haply {

class World;

/// What a program sees of the world outside it.
struct Environment {
  std::vector<std::string> arguments;
  std::vector<std::filesystem::path> library_folders;
  std::string probability_column;  ///< For tables: see TableOptions.
  std::function<void(std::string_view text)> write;
  std::function<void(std::string_view text)> write_diagnostic;
  std::function<void(const std::string& message, const Location& location)> warn;
};

/// A program with all that its runs share.
class Engine {
 public:
  Engine(Budget& budget, Environment environment);

  /// The predicate that runs a body whose goals have distinct variables as arguments. Each is compiled once.
  Predicate& compiled(Id module, Term skeleton, Id variable_count);
  /// A new site for a goal that stands in no clause.
  Id add_site(Id module, Term goal, Position position);
  /// Valid until the next call. Those of unchanged tables are built once.
  Network& network_of(const Reachability& relation);
  /// Forces some ground atoms true or false, in place of those that were forced before.
  void intervene(std::vector<std::pair<Term, bool>> forced);
  void warn(const std::string& message, Position position) const;

  Budget& budget;
  Environment environment;
  Program program;
  Loader loader;
  Calculator calculator;
  std::vector<std::pair<Term, bool>> interventions;
  /// What the layers above the engine offer to programs: each takes stored arguments and gives a stored result.
  std::function<Term(Term goal, Term options)> infer;
  std::vector<std::function<Term(Term goal)>> foreign_predicates;
  /// While there is one, it decides all choices.
  World* world = nullptr;
  /// How many machines are running inside each other.
  Id depth = 0;
  /// How often the program has written something or changed its database.
  Id effects = 0;
  std::int64_t last_sequence_number = 0;

 private:
  void run_directive(const Directive& directive);

  std::deque<Network> networks_;
  KeyNumbering skeletons_;
  std::vector<Predicate*> compiled_;
};

/// The Prolog files of src/prolog/library, which the build embeds.
std::span<const Library> built_in_libraries();

}  // namespace haply
