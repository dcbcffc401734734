#include "exchangeable.hpp"

#include <bit>

#include "base/id_table.hpp"
#include "circuit/marginals.hpp"

namespace haply {
namespace {

/// With fewer variables, or fewer links for each, their tables are small anyway.
constexpr Id kLeastAlike = 4;
constexpr double kMostLinkSettings = 1 << 12;

/// The weight of the cases in which no term of a disjunction holds, and of those in which some do.
struct Split {
  Real none = 1;
  Real some = 0;

  Split operator*(const Split& other) const {
    return {none * other.none, some * (other.none + other.some) + none * other.some};
  }
};

class Counter {
 public:
  Counter(FactorGraph& graph, std::vector<Disjunctions::Disjunction>& disjunctions, Budget& budget)
      : graph_(graph),
        disjunctions_(disjunctions),
        budget_(budget),
        is_pinned_(graph.variables.size()),
        degrees_(graph.variables.size()) {
    index_uses();
  }

  void run() {
    const Lists<Id> candidates = with_equal_neighbours();
    if (candidates.size() == 0) return;
    scalars_ = scalar_values(graph_.circuit);
    is_spent_.resize(graph_.tables.size());
    is_gone_.resize(graph_.variables.size());
    for (Id group = 0; group < candidates.size(); ++group) count_equals_among(candidates[group]);
    std::vector<FactorGraph::Table> kept;
    for (Id table = 0; table < graph_.tables.size(); ++table) {
      if (table >= is_spent_.size() || !is_spent_[table]) kept.push_back(std::move(graph_.tables[table]));
    }
    graph_.tables = std::move(kept);
    for (Disjunctions::Disjunction& wide : disjunctions_)
      std::erase_if(wide.terms, [&](auto term) { return term.variable < is_gone_.size() && is_gone_[term.variable]; });
    for (Id variable = 0; variable < is_gone_.size(); ++variable) {
      if (is_gone_[variable]) graph_.variables[variable].size = 1;
    }
  }

 private:
  struct TermUse {
    Id disjunction;
    FactorGraph::Condition condition;
  };
  struct Link {
    std::vector<Id> others;  ///< Sorted.
    Id disjunction = kNone;
    Id term = kNone;             ///< The variable that the disjunction reads.
    std::vector<Split> weights;  ///< By the setting of the others, and within that by the variable's own value.
  };

  void index_uses() {
    std::vector<std::pair<Id, Id>> tables;
    for (Id table = 0; table < graph_.tables.size(); ++table) {
      for (const Id variable : graph_.tables[table].scope) {
        tables.emplace_back(variable, table);
        if (graph_.tables[table].scope.size() > 1) ++degrees_[variable];
      }
    }
    std::vector<std::pair<Id, TermUse>> terms;
    for (Id id = 0; id < disjunctions_.size(); ++id) {
      is_pinned_[disjunctions_[id].variable] = true;
      for (const FactorGraph::Condition term : disjunctions_[id].terms) terms.push_back({term.variable, {id, term}});
    }
    for (Id factor = size_of(graph_.tables); factor < graph_.factor_count(); ++factor) {
      for (const Id variable : graph_.scope_of(factor)) is_pinned_[variable] = true;
    }
    for (Id id = 0; id < graph_.variables.size(); ++id) {
      if (graph_.variables[id].is_recursive) is_pinned_[id] = true;
    }
    tables_of_ = Lists<Id>::group(size_of(degrees_), tables);
    terms_of_ = Lists<TermUse>::group(size_of(degrees_), terms);
    budget_.spend(tables.size() + terms.size());
  }

  [[nodiscard]] bool is_private(Id variable) const {
    return !is_pinned_[variable] && degrees_[variable] == 1 && terms_of_[variable].size() <= 1 &&
           std::ranges::none_of(tables_of_[variable], [&](Id table) { return graph_.tables[table].has_probes; });
  }

  /// Without its weights.
  [[nodiscard]] Link ends_of(Id variable, Id table) const {
    Link link;
    for (const Id other : graph_.tables[table].scope) {
      if (other == variable) continue;
      if (!is_private(other) || (link.term != kNone && !terms_of_[other].empty())) {
        link.others.push_back(other);
      } else if (!terms_of_[other].empty()) {
        link.term = other;
        link.disjunction = terms_of_[other][0].disjunction;
      }
    }
    std::ranges::sort(link.others);
    return link;
  }

  /// Groups of variables that may be alike, by a hash of where their links lead.
  Lists<Id> with_equal_neighbours() {
    KeyNumbering hashes;
    std::vector<std::pair<Id, Id>> keyed;
    for (Id variable = 0; variable < degrees_.size(); ++variable) {
      if (graph_.variables[variable].size != 2 || is_pinned_[variable]) continue;
      if (degrees_[variable] + terms_of_[variable].size() < kLeastAlike) continue;
      std::uint64_t hash = 0;
      for (const TermUse& use : terms_of_[variable]) hash += mix(1, use.disjunction);
      for (const Id table : tables_of_[variable]) {
        const Link link = ends_of(variable, table);
        for (const Id other : link.others) hash += mix(0, other);
        if (link.disjunction != kNone) hash += mix(1, link.disjunction);
        budget_.spend(4);
      }
      keyed.emplace_back(hashes.insert(hash).first, variable);
    }
    const Lists<Id> groups = Lists<Id>::group(hashes.size(), keyed);
    Lists<Id> large;
    for (Id group = 0; group < groups.size(); ++group) {
      if (groups[group].size() >= kLeastAlike) large.add(groups[group]);
    }
    return large;
  }

  [[nodiscard]] Real unary_weight(Id variable, Id value) const {
    Real weight = 1;
    for (const Id table : tables_of_[variable]) {
      if (graph_.tables[table].scope.size() == 1) weight *= graph_.tables[table].weight_at(value, scalars_);
    }
    return weight;
  }

  void weigh(Id variable, const FactorGraph::Table& table, Link& link) {
    link.weights.assign(2 * static_cast<std::size_t>(graph_.setting_count(link.others)), {0, 0});
    const std::vector<bool> holds =
        link.term == kNone ? std::vector<bool>() : graph_.truth_table(terms_of_[link.term][0].condition);
    for (const FactorGraph::Row& row : table.rows) {
      Real weight = scalars_[row.weight];
      std::size_t place = 0;
      bool term_holds = false;
      graph_.decode(table, row.index, [&](Id member, Id value) {
        if (member == variable) {
          place += value;
        } else if (const Id index = index_of(link.others, member); index < link.others.size()) {
          place += 2 * static_cast<std::size_t>(graph_.setting_count(std::span(link.others).first(index))) * value;
        } else {
          weight *= unary_weight(member, value);
          if (member == link.term) term_holds = holds[value];
        }
      });
      (term_holds ? link.weights[place].some : link.weights[place].none) += weight;
    }
    budget_.spend(20 + 4 * table.rows.size() * table.scope.size());
  }

  /// Equal links get equal numbers.
  Id number_of(Link link) {
    std::vector<Id> words{link.disjunction, size_of(link.others)};
    words.insert(words.end(), link.others.begin(), link.others.end());
    for (const Split& weight : link.weights) {
      for (const Id word : std::bit_cast<std::array<Id, sizeof(Split) / sizeof(Id)>>(weight)) words.push_back(word);
    }
    const auto [number, is_new] = link_numbers_.insert(words);
    if (is_new) links_.push_back(std::move(link));
    return number;
  }

  /// The sorted numbers of its links. Nothing if one is too large, or has gone into a count.
  std::optional<std::vector<Id>> links_of(Id variable) {
    std::vector<Id> numbers;
    for (const Id table : tables_of_[variable]) {
      if (graph_.tables[table].has_probes) continue;
      Link link = ends_of(variable, table);
      if (is_spent_[table] || graph_.setting_count(link.others) > kMostLinkSettings) return std::nullopt;
      weigh(variable, graph_.tables[table], link);
      numbers.push_back(number_of(std::move(link)));
    }
    for (const TermUse& use : terms_of_[variable]) {
      Link link{.disjunction = use.disjunction};
      for (const bool holds : graph_.truth_table(use.condition)) link.weights.push_back(holds ? Split{0, 1} : Split{});
      numbers.push_back(number_of(std::move(link)));
    }
    std::ranges::sort(numbers);
    return numbers;
  }

  void count_equals_among(std::span<const Id> variables) {
    SequenceNumbering<Id> kinds;
    std::vector<std::pair<Id, Id>> keyed;
    for (const Id variable : variables) {
      if (const auto links = links_of(variable)) keyed.emplace_back(kinds.insert(*links).first, variable);
    }
    const Lists<Id> classes = Lists<Id>::group(kinds.size(), keyed);
    const auto is_touched = [&](Id variable) {
      return std::ranges::any_of(tables_of_[variable], [&](Id table) { return is_spent_[table]; });
    };
    for (Id kind = 0; kind < kinds.size(); ++kind) {
      if (classes[kind].size() >= kLeastAlike && std::ranges::none_of(classes[kind], is_touched))
        count(classes[kind], kinds[kind]);
    }
  }

  void count(std::span<const Id> members, std::span<const Id> links) {
    budget_.shortcuts.note("exchangeable-variables");
    const Id size = size_of(members);
    const Id counter = graph_.add_variable({size + 1, graph_.variables[members[0]].name});
    FactorGraph::Table ways{{counter}};
    Real binomial = 1;
    for (Id value = 0; value <= size; ++value) {
      ways.rows.push_back({value, graph_.circuit.add_constant(binomial)});
      binomial *= static_cast<double>(size - value) / (value + 1);
    }
    graph_.tables.push_back(std::move(ways));
    for (const Id link : links) add_power(links_[link], counter);
    add_probes(members, counter);
    for (const Id member : members) retire(member);
  }

  /// The product of the members' copies of one link.
  void add_power(const Link& link, Id counter) {
    const Id size = graph_.variables[counter].size - 1;
    FactorGraph::Table table{link.others};
    table.scope.push_back(counter);
    if (link.disjunction != kNone) {
      table.scope.push_back(graph_.add_variable(graph_.variables[disjunctions_[link.disjunction].variable]));
      disjunctions_[link.disjunction].terms.push_back(graph_.condition(table.scope.back(), std::array{Id{1}}));
    }
    const std::uint64_t settings = link.weights.size() / 2;
    const auto add_row = [&](std::uint64_t index, Real weight) {
      if (!weight.is_zero()) table.rows.push_back({index, graph_.circuit.add_constant(weight)});
    };
    for (std::uint64_t setting = 0; setting < settings; ++setting) {
      std::vector<Split> zeros(1);
      while (zeros.size() <= size) zeros.push_back(zeros.back() * link.weights[2 * setting]);
      Split ones;
      for (Id value = 0; value <= size; ++value) {
        const Split weight = ones * zeros[size - value];
        add_row(setting + settings * value, weight.none);
        add_row(setting + settings * (value + size + 1), weight.some);
        ones = ones * link.weights[2 * setting + 1];
      }
      budget_.spend(10 * std::uint64_t{size});
    }
    graph_.tables.push_back(std::move(table));
  }

  /// Given the count k of n, a member has its second value with probability k / n. The table is the mean of the
  /// members' probes under that, which is one; an answer is a ratio of derivatives, so the mean does not scale it.
  void add_probes(std::span<const Id> members, Id counter) {
    Circuit& circuit = graph_.circuit;
    std::array sums{Circuit::kZero, Circuit::kZero};
    double asked = 0;
    for (const Id member : members) {
      for (const Id table : tables_of_[member]) {
        if (!graph_.tables[table].has_probes) continue;
        for (const FactorGraph::Row& row : graph_.tables[table].rows)
          sums[row.index] = circuit.add(sums[row.index], row.weight);
        ++asked;
      }
    }
    if (asked == 0) return;
    const Id size = size_of(members);
    FactorGraph::Table table{.scope = {counter}, .has_probes = true};
    for (Id value = 0; value <= size; ++value) {
      const Id first = circuit.multiply(sums[0], circuit.add_constant((size - value) / (asked * size)));
      const Id second = circuit.multiply(sums[1], circuit.add_constant(value / (asked * size)));
      table.rows.push_back({value, circuit.add(first, second)});
    }
    graph_.tables.push_back(std::move(table));
  }

  /// Drops a member with its tables, and the variables that its links have summed out.
  void retire(Id member) {
    is_gone_[member] = true;
    for (const Id table : tables_of_[member]) {
      is_spent_[table] = true;
      const Link link = ends_of(member, table);
      for (const Id other : graph_.tables[table].scope) {
        if (other == member || contains(link.others, other)) continue;
        is_gone_[other] = true;
        for (const Id own : tables_of_[other]) is_spent_[own] = true;
      }
    }
  }

  FactorGraph& graph_;
  std::vector<Disjunctions::Disjunction>& disjunctions_;
  Budget& budget_;
  std::vector<bool> is_pinned_;  ///< Whether a rule has it, or a disjunction defines it.
  std::vector<Id> degrees_;      ///< The tables that it shares with other variables.
  Lists<Id> tables_of_;
  Lists<TermUse> terms_of_;
  std::vector<Real> scalars_;
  SequenceNumbering<Id> link_numbers_;
  std::vector<Link> links_;
  std::vector<bool> is_spent_;  ///< By table.
  std::vector<bool> is_gone_;   ///< By variable.
};

}  // namespace

void count_exchangeable_variables(FactorGraph& graph, std::vector<Disjunctions::Disjunction>& disjunctions,
                                  Budget& budget) {
  if (graph.variables.size() > 2 * kLeastAlike && budget.shortcuts.allows("exchangeable-variables"))
    Counter(graph, disjunctions, budget).run();
}

}  // namespace haply
