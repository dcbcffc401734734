#include "cutoff.hpp"

#include "bidirectional_search.hpp"

namespace haply {
namespace {

/// So that recursion ends even where it makes no choice.
const Cost kCostPerCall = cost_of(0.95);

}  // namespace

void Exploration::set_cutoff(const Cutoff& cutoff) {
  cutoff_ = cutoff;
  machine_.limit_work(cutoff.allowance);
  machine_.cutoff_policy = weighs_calls() || cutoff.arc_count > 0 || is_partial() ? this : nullptr;
}

Literal Exploration::open_beyond(Cost reach) {
  if (!is_partial()) open_ = ground_.add_open_atom();
  reach_ = std::min(reach_, reach);
  machine_.assumptions.keep_contradictions();
  return open_;
}

Cost Exploration::cost_of_assumed() {
  Cost cost = 0;
  for (const Literal literal : machine_.assumptions.all()) {
    const Atom& atom = ground_.atom(literal.atom());
    if (atom.is_outcome()) {
      cost = plus(cost, cost_of(literal.negated() ? 1 - atom.weight : atom.weight));
    } else if (!literal.negated() && literal.atom() < atom_costs_.size()) {
      cost = plus(cost, atom_costs_[literal.atom()]);
    }
  }
  return cost;
}

Cost Exploration::cost_of_derivation() {
  const Id table = machine_.current_table();
  return plus(cost_of_assumed(), table == kNone ? 0 : call_costs_[table]);
}

std::optional<Literal> Exploration::instead_of_call(Predicate& predicate, Term goal, bool may_stop) {
  may_stop = may_stop && predicate.is_uncertain && predicate.is_recursive && !predicate.is_condition;
  if (may_stop && goal.is_constant() && cutoff_.arc_count > 0) {
    if (const std::optional<Literal> literal = connection(predicate, goal)) return literal;
  }
  if (!weighs_calls()) return std::nullopt;
  const Cost cost = plus(cost_of_derivation(), kCostPerCall);
  if (may_stop && cost > cutoff_.cost && !machine_.tables().has(predicate, goal)) return open_beyond(0);
  call_costs_.resize(machine_.tables().size());
  call_costs_.push_back(cost);
  return std::nullopt;
}

std::optional<Literal> Exploration::instead_of_answer(Id id) {
  const Table& table = machine_.tables()[id];
  if (!weighs_calls() || !table.is_cyclic || !table.predicate->is_uncertain) return std::nullopt;
  // Answers that cost nothing must end too, so a crowd of them counts as a cost.
  const Cost crowd = cost_of(1 / (1 + table.answer_count / 256.0));
  if (plus(cost_of_derivation(), crowd) <= cutoff_.cost) return std::nullopt;
  return open_beyond(0);
}

void Exploration::note_proof(Literal answer, bool is_first) {
  if (!weighs_calls()) return;
  atom_costs_.resize(ground_.atom_count());
  Cost& known = atom_costs_[answer.atom()];
  known = is_first ? cost_of_assumed() : std::min(known, cost_of_assumed());
}

std::optional<Literal> Exploration::connection(Predicate& predicate, Term goal) {
  const std::optional<Reachability> relation = as_reachability(engine_.program, predicate);
  if (!relation || goal[0] == goal[1])
    return relation && relation->is_reflexive ? std::optional(kAlways) : std::nullopt;
  const auto [id, is_new] =
      connections_.insert(store_.compound(sym::kTuple, {goal, Term::integer(predicate.id)}).bits());
  // A subnetwork has a size of its own, so it does not count against the allowance.
  const std::uint64_t before = engine_.budget.work();
  if (is_new)
    connection_literals_.push_back(
        ground_subnetwork(engine_.network_of(*relation), goal, predicate.clauses[0].position));
  machine_.allow_more_work(static_cast<double>(engine_.budget.work() - before));
  return connection_literals_[id];
}

Literal Exploration::ground_subnetwork(Network& network, Term goal, Position position) {
  const Cutoff& cutoff = cutoff_;
  const Id source = network.node_of(goal[0]);
  const Id target = network.node_of(goal[1]);
  if (source == kNone || target == kNone) return kNever;
  Subnetwork subnetwork = likeliest_subnetwork(network, source, target, cutoff.arc_count, engine_.budget);
  const bool is_partial = subnetwork.reach < kImpossible;
  if (is_partial && cutoff.wants_cuts)
    close_ends(subnetwork, network, source, target, cutoff.arc_count, engine_.budget);
  KeyNumbering nodes;
  std::vector<Literal> reaches;
  const auto reaches_target = [&](Id node) {
    if (node == target) return kAlways;
    const auto [place, is_new] = nodes.insert(node);
    if (is_new)
      reaches.push_back(
          Literal::of(ground_.add_atom(store_.compound(goal.name(), {network.term_of(node), goal[1]}), position)));
    return reaches[place];
  };
  const auto add_rule = [&](Literal head, Literal first, Literal second) {
    body_ = {first, second};
    std::erase(body_, kAlways);
    ground_.add_rule(head.atom(), body_);
  };
  const auto is_closed = [&](Network::Direction direction, Id node) {
    return std::ranges::binary_search(subnetwork.closed[direction], node);
  };
  const Literal root = reaches_target(source);
  // All that was left out counts as one node, which may be reached from wherever an arc is missing.
  const Literal elsewhere = is_closed(Network::Backward, target) ? Literal::of(ground_.add_atom()) : kAlways;
  for (const auto [from, to, fact] : subnetwork.arcs) {
    if (from == target || to == source) continue;
    const auto [facts, row] = network.row_of(fact);
    const Literal head = reaches_target(from);
    const Literal rest = reaches_target(to);
    add_rule(head, facts->clauses[row].label == Row::kCertain ? kAlways : machine_.choices().of_fact(*facts, row),
             rest);
    if (is_closed(Network::Backward, to) && !is_closed(Network::Backward, from)) add_rule(elsewhere, head, kAlways);
    engine_.budget.spend(30);
  }
  for (Id place = 0; is_partial && place < (cutoff.wants_cuts ? nodes.size() : 1); ++place) {
    if (!is_closed(Network::Forward, static_cast<Id>(nodes.key(place))))
      add_rule(reaches[place], open_beyond(subnetwork.reach), elsewhere);
  }
  return root;
}

}  // namespace haply
