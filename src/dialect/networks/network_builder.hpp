#pragma once

#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "declared_network.hpp"
#include "dialect/translation.hpp"

namespace haply {

/// Numbers texts, and finds the number of one.
class Names {
 public:
  /// Returns false if it was there already.
  bool add(std::string_view name);
  /// kNone if it is not there.
  [[nodiscard]] Id find(std::string_view name) const;
  [[nodiscard]] std::size_t longest() const { return longest_; }

 private:
  struct Hash : std::hash<std::string_view> {
    using is_transparent = void;  // NOLINT(readability-identifier-naming)
  };

  std::unordered_map<std::string, Id, Hash, std::equal_to<>> numbers_;
  std::size_t longest_ = 0;
};

/// Checks what the reader of any format found, and turns it into clauses. Errors point at the offsets given.
///
/// A variable becomes a predicate, and each row of its table an annotated disjunction:
///
///     0.9::mud(deep); 0.1::mud(none) :- rain(yes).
///
/// A factor of a Markov network becomes an observed atom, whose probability is the entry over the largest one (Pearl's
/// virtual evidence). In every table the last variable runs fastest, and a child comes after its parents.
class NetworkBuilder {
 public:
  /// What the numbers of a row are.
  enum class Rows {
    Probabilities,  ///< They sum to 1, but for rounding.
    Weights,
  };
  static constexpr std::size_t kLargestTable = 1 << 24;

  explicit NetworkBuilder(Translation& translation) : t_(translation) {}

  Id declare(std::string_view name, const std::vector<std::string>& states, std::size_t offset);
  /// Throws unless it is declared.
  [[nodiscard]] Id variable(std::string_view name, std::size_t offset) const;
  [[nodiscard]] const Names& variables() const { return names_; }
  [[nodiscard]] const Names& states(Id variable) const { return nodes_[variable].state_names; }
  [[nodiscard]] const std::string& name(Id variable) const { return nodes_[variable].name; }
  [[nodiscard]] Id size(Id variable) const { return size_of(nodes_[variable].atoms); }
  /// How many entries a table over these, and over the child if there is one, has. Throws if that is too many.
  [[nodiscard]] std::size_t table_size(std::span<const Id> scope, Id child, std::size_t offset) const;
  /// Such as `rain(yes), wind(calm)`.
  [[nodiscard]] std::string describe_row(std::span<const Id> parents, std::size_t row);

  void define(Id child, std::span<const Id> parents, std::span<const double> numbers, Rows rows, std::size_t offset,
              std::span<const std::size_t> row_offsets = {});
  /// Each parent causes a state of the child, as does the leak, and the child takes the first of those in its order
  /// (Henrion 1989, Diez 1993). `numbers` has a row for each state of each parent, then that of the leak.
  void define_noisy_max(Id child, std::span<const Id> parents, std::span<const double> numbers, std::size_t offset);
  /// Makes it a Markov network, in which no variable needs a table.
  void add_factor(std::span<const Id> scope, std::span<const double> numbers, std::size_t offset);
  void make_markov() { network_.is_markov = true; }

  /// Checks that the network is whole and has no cycle, and asks for every variable.
  void finish();

 private:
  struct Node {
    std::string name;
    std::size_t offset;
    Names state_names;
    std::vector<Term> atoms;
    std::vector<Id> parents;
    bool is_defined = false;
  };

  Symbol symbol_for(std::string_view name);
  std::vector<Term> terms_of(const std::vector<std::string>& states);
  std::vector<Term> atoms_at(std::span<const Id> scope, std::size_t row) const;
  Term body_at(std::span<const Id> scope, std::size_t row);
  void require_size(std::size_t given, std::size_t wanted, std::string_view name, std::size_t offset) const;
  Id add_hidden_copy(Id variable);
  void require_no_cycle() const;

  Translation& t_;
  Names names_;
  std::vector<Id> declared_;  ///< The nodes, by the numbers of their names.
  std::vector<Node> nodes_;
  DeclaredNetwork network_;
};

/// Whether numbers with this sum are probabilities that were rounded to two decimals or more.
bool is_rounded_distribution(double sum, std::size_t count);

}  // namespace haply
