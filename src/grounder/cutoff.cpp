#include "bidirectional_search.hpp"
#include "prolog/machine/machine.hpp"

// The machine's part in grounding within a cutoff. A ground call that is cut short succeeds under the open atom.
// Any other gives the unknown answer, which each caller hands up as its own until a ground goal takes it as a proof.

namespace haply {
namespace {

/// So that recursion ends even where it makes no choice.
const Cost kCostPerCall = cost_of(0.95);

}  // namespace

void Machine::explore_within(const Cutoff& cutoff) {
  exploration.cutoff = cutoff;
  work_end_ = static_cast<double>(engine.budget.work()) + cutoff.allowance;
}

Literal Machine::open_beyond(Cost reach) {
  if (!exploration.is_partial()) exploration.open = ground.add_open_atom();
  exploration.reach = std::min(exploration.reach, reach);
  assumptions.keep_contradictions();
  return exploration.open;
}

Cost Machine::cost_of_assumed() {
  Cost cost = 0;
  for (const Literal literal : assumptions.all()) {
    const Atom& atom = ground.atom(literal.atom());
    if (atom.is_outcome()) {
      cost = plus(cost, cost_of(literal.negated() ? 1 - atom.weight : atom.weight));
    } else if (!literal.negated() && literal.atom() < exploration.atom_costs.size()) {
      cost = plus(cost, exploration.atom_costs[literal.atom()]);
    }
  }
  return cost;
}

Cost Machine::cost_of_derivation() {
  return plus(cost_of_assumed(), table_ == kNone ? 0 : exploration.call_costs[table_]);
}

Machine::Code Machine::call_at_cutoff(Predicate& predicate, Term goal) {
  const bool may_stop =
      mode() == Mode::Set && predicate.is_uncertain && predicate.is_recursive && !predicate.is_condition;
  if (may_stop && goal.is_constant() && exploration.cutoff.arc_count > 0) {
    if (const std::optional<Literal> literal = connection(predicate, goal))
      return assumptions.assume(*literal) ? &kProceed : &kFail;
  }
  if (!exploration.weighs_calls()) return nullptr;
  const Cost cost = plus(cost_of_derivation(), kCostPerCall);
  if (may_stop && cost > exploration.cutoff.cost && !tables_.has(predicate, goal)) {
    assumptions.assume(open_beyond(0));
    return goal.is_constant() ? &kProceed : give_unknown_answer();
  }
  exploration.call_costs.resize(tables_.size());
  exploration.call_costs.push_back(cost);
  return nullptr;
}

bool Machine::is_beyond_cutoff(const Table& table) {
  // Answers that cost nothing must end too, so a crowd of them counts as a cost.
  const Cost crowd = cost_of(1 / (1 + table.answer_count / 256.0));
  return table.is_cyclic && table.predicate->is_uncertain &&
         plus(cost_of_derivation(), crowd) > exploration.cutoff.cost;
}

void Machine::note_cost(Literal answer, bool is_first_proof) {
  exploration.atom_costs.resize(ground.atom_count());
  Cost& known = exploration.atom_costs[answer.atom()];
  known = is_first_proof ? cost_of_assumed() : std::min(known, cost_of_assumed());
}

Machine::Code Machine::give_unknown_answer() {
  if (mode() != Mode::Set || holds_mark(heap.snapshot(continuation_))) throw Cutoff::NeedsWhole();
  if (table_ == kNone) {
    proofs_.push_back({kUnknownAnswer, ground.conjoin(assumptions.all())});
    return &kFail;
  }
  const bool is_ground = tables_[table_].goal.is_constant() || tables_[table_].predicate->is_condition;
  const Id answer = tables_.add_answer(table_, is_ground ? sym::kNil : kUnknownAnswer).first;
  if (!tables_.answer(answer).is_certain) note_answer(table_, answer, {});
  return &kFail;
}

std::optional<Literal> Machine::connection(Predicate& predicate, Term goal) {
  const std::optional<Reachability> relation = as_reachability(program, predicate);
  if (!relation || goal[0] == goal[1])
    return relation && relation->is_reflexive ? std::optional(kAlways) : std::nullopt;
  const auto [id, is_new] =
      exploration.connections.insert(store.compound(sym::kTuple, {goal, Term::integer(predicate.id)}).bits());
  // A subnetwork has a size of its own, so it does not count against the allowance.
  const std::uint64_t before = engine.budget.work();
  if (is_new)
    exploration.connection_literals.push_back(
        ground_subnetwork(engine.network_of(*relation), goal, predicate.clauses[0].position));
  work_end_ += static_cast<double>(engine.budget.work() - before);
  return exploration.connection_literals[id];
}

Literal Machine::ground_subnetwork(Network& network, Term goal, Position position) {
  const Cutoff& cutoff = exploration.cutoff;
  const Id source = network.node_of(goal[0]);
  const Id target = network.node_of(goal[1]);
  if (source == kNone || target == kNone) return kNever;
  Subnetwork subnetwork = likeliest_subnetwork(network, source, target, cutoff.arc_count, engine.budget);
  const bool is_partial = subnetwork.reach < kImpossible;
  if (is_partial && cutoff.wants_cuts) close_ends(subnetwork, network, source, target, cutoff.arc_count, engine.budget);
  KeyNumbering nodes;
  std::vector<Literal> reaches;
  const auto reaches_target = [&](Id node) {
    if (node == target) return kAlways;
    const auto [place, is_new] = nodes.insert(node);
    if (is_new)
      reaches.push_back(
          Literal::of(ground.add_atom(store.compound(goal.name(), {network.term_of(node), goal[1]}), position)));
    return reaches[place];
  };
  const auto add_rule = [&](Literal head, Literal first, Literal second) {
    scratch_literals_ = {first, second};
    std::erase(scratch_literals_, kAlways);
    ground.add_rule(head.atom(), scratch_literals_);
  };
  const auto is_closed = [&](Network::Direction direction, Id node) {
    return std::ranges::binary_search(subnetwork.closed[direction], node);
  };
  const Literal root = reaches_target(source);
  // All that was left out counts as one node, which may be reached from wherever an arc is missing.
  const Literal elsewhere = is_closed(Network::Backward, target) ? Literal::of(ground.add_atom()) : kAlways;
  for (const auto [from, to, fact] : subnetwork.arcs) {
    if (from == target || to == source) continue;
    const auto [facts, row] = network.row_of(fact);
    const Literal head = reaches_target(from);
    const Literal rest = reaches_target(to);
    add_rule(head, facts->clauses[row].label == Row::kCertain ? kAlways : choices.of_fact(*facts, row), rest);
    if (is_closed(Network::Backward, to) && !is_closed(Network::Backward, from)) add_rule(elsewhere, head, kAlways);
    engine.budget.spend(30);
  }
  for (Id place = 0; is_partial && place < (cutoff.wants_cuts ? nodes.size() : 1); ++place) {
    if (!is_closed(Network::Forward, static_cast<Id>(nodes.key(place))))
      add_rule(reaches[place], open_beyond(subnetwork.reach), elsewhere);
  }
  return root;
}

}  // namespace haply
