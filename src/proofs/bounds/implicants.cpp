#include "implicants.hpp"

#include "base/cost.hpp"
#include "ground/weights.hpp"

namespace haply {

Implicants::Implicants(const Plan& plan) : program_(plan.problem.program), holds_(program_.atom_count()) {
  std::vector<std::pair<Id, Id>> reads;
  for (Id atom = 0; atom < program_.atom_count(); ++atom) {
    for (const auto body : program_.bodies(atom)) {
      for (const Literal literal : body) {
        if (!literal.negated() && !program_.atom(literal.atom()).is_outcome())
          reads.emplace_back(literal.atom(), size_of(bodies_));
      }
      bodies_.push_back(body);
      heads_.push_back(atom);
    }
  }
  readers_ = Lists<Id>::group(program_.atom_count(), reads);
}

/// Every new choice makes compiling harder, and an unlikely outcome serves few other worlds.
double Implicants::price(Literal outcome) const {
  const Atom& atom = program_.atom(outcome.atom());
  return (*kept_)[atom.choice] ? 0 : 1 - 3 * std::log(weight_of_literal(program_, outcome));
}

void Implicants::derive_cheaply() {
  cheapest_.assign(program_.atom_count(), kNone);
  std::vector<double> prices(bodies_.size());
  std::vector<Id> missing(bodies_.size());
  LeastFirst<std::pair<double, Id>> queue;
  for (Id rule = 0; rule < bodies_.size(); ++rule) {
    if (!std::ranges::all_of(bodies_[rule],
                             [&](Literal literal) { return holds_[literal.atom()] != literal.negated(); })) {
      missing[rule] = kNone;
      continue;
    }
    for (const Literal literal : bodies_[rule]) {
      if (program_.atom(literal.atom()).is_outcome()) {
        prices[rule] += price(literal);
      } else if (literal.negated()) {
        ++prices[rule];
      } else {
        ++missing[rule];
      }
    }
    if (missing[rule] == 0) queue.emplace(prices[rule], rule);
  }
  while (!queue.empty()) {
    const auto [total, rule] = take(queue);
    if (cheapest_[heads_[rule]] != kNone) continue;
    cheapest_[heads_[rule]] = rule;
    for (const Id reader : readers_[heads_[rule]]) {
      prices[reader] += total;
      if (--missing[reader] == 0 && cheapest_[heads_[reader]] == kNone) queue.emplace(prices[reader], reader);
    }
  }
}

/// A rule is refuted by an outcome if it `cuts_early`, and else by a false atom: near the goal, or far from it.
std::vector<Id> Implicants::collect(std::span<const Literal> goals, bool cuts_early) {
  std::vector<Id> choices;
  std::vector<bool> is_met(program_.atom_count());
  const auto reluctance = [&](Literal literal) {
    const Atom& atom = program_.atom(literal.atom());
    if (holds_[literal.atom()] != literal.negated()) return 3;
    return is_met[literal.atom()] || (atom.is_outcome() && (*kept_)[atom.choice]) ? 0
           : atom.is_outcome() == cuts_early                                      ? 1
                                                                                  : 2;
  };
  for (std::vector<Literal> pending(goals.begin(), goals.end()); !pending.empty();) {
    const Id atom = pending.back().atom();
    pending.pop_back();
    if (is_met[atom]) continue;
    is_met[atom] = true;
    if (const Id choice = program_.atom(atom).choice; choice != kNone) {
      if (!(*kept_)[choice]) choices.push_back(choice);
    } else if (holds_[atom]) {
      if (cheapest_.empty()) derive_cheaply();
      pending.insert(pending.end(), bodies_[cheapest_[atom]].begin(), bodies_[cheapest_[atom]].end());
    } else {
      for (const auto body : program_.bodies(atom)) pending.push_back(std::ranges::min(body, {}, reluctance));
    }
  }
  sort_unique(choices);
  return choices;
}

std::vector<Id> Implicants::find(Block& block, Id lane, std::span<const Literal> goals, const std::vector<bool>& kept,
                                 Budget& budget) {
  kept_ = &kept;
  cheapest_.clear();
  for (Id atom = 0; atom < program_.atom_count(); ++atom) holds_[atom] = block.holds(atom, lane);
  std::vector<Id> early = collect(goals, true);
  std::vector<Id> late = collect(goals, false);
  budget.spend(program_.size());
  return early.size() <= late.size() ? early : late;
}

}  // namespace haply
