#include "proofs/search.hpp"

#include "proofs/supports.hpp"

namespace haply {
namespace {

constexpr std::uint64_t kFirstTurnOfSupports = 1 << 17;

/// Whether no choice is used for two of its outcomes. Then more facts never make a set of proofs less likely.
bool is_monotone(const GroundProgram& program, Literal goal, Cost reach) {
  std::vector<Id> used(program.choice_count(), kNone);
  const auto keeps_it = [&](Literal literal) {
    literal = program.as_outcome(literal);
    const Id choice = program.atom(literal.atom()).choice;
    if (literal.negated() || choice == kNone) return !literal.negated();
    const Id earlier = std::exchange(used[choice], literal.atom());
    return earlier == kNone || earlier == literal.atom();
  };
  for (Id atom = 0; atom < program.atom_count(); ++atom) {
    for (const auto body : program.bodies(atom)) {
      if (program.atom(atom).is_open() ? reach == 0 : !std::ranges::all_of(body, keeps_it)) return false;
    }
  }
  return keeps_it(goal);
}

}  // namespace

ProofSearch::ProofSearch(const GroundProgram& program, Literal goal, Cost reach, Budget& budget)
    : program_(program),
      budget_(budget),
      goal_(goal),
      next_turn_of_supports_(budget.shortcuts.allows("minimal-supports") ? kFirstTurnOfSupports + 200 * program.size()
                                                                         : UINT64_MAX),
      reach_(reach),
      is_monotone_(is_monotone(program, goal, reach)),
      found_(program, budget),
      statuses_(2 * std::size_t{program.atom_count()}),
      detour_marks_(program.atom_count()) {
  start(program);
}

/// The rules are for the atoms of the program. What was found stays found.
void ProofSearch::start(const GroundProgram& rules) {
  while (!world().literals().empty()) found_.pop();
  std::ranges::fill(statuses_, Status::Unmet);
  goals_.clear();
  nodes_.clear();
  changes_.clear();
  queue_ = {};
  seen_ = {};
  heuristic_.emplace(rules, goal_, budget_);
  fresh_ = {.estimate = heuristic_->of(goal_)};
  push_goal(Goal::Kind::Prove, goal_, true);
  extend(kNone, 0);
}

void ProofSearch::try_minimal_supports() {
  flat_ = with_minimal_supports(program_, static_cast<double>(work_) / 4, budget_);
  next_turn_of_supports_ = flat_ ? UINT64_MAX : 4 * work_;
  if (!flat_) return;
  budget_.shortcuts.note("minimal-supports");
  start(*flat_);
}

void ProofSearch::penalize(Penalty penalty) {
  penalty_ = std::move(penalty);
  ++penalty_round_;
}

Id ProofSearch::push_goal(Goal::Kind kind, Literal literal, bool is_estimated, Id rule) {
  std::uint64_t hash = fresh_.goals == kNone ? 0 : goals_[fresh_.goals].hash;
  // Two derivations that differ only in the atoms that they passed through have the same proofs ahead of them.
  const bool is_ancestor = kind == Goal::Kind::Finish && !literal.negated() &&
                           heuristic_->recursion.kind_at(literal.atom()) != Recursion::Kind::Negative;
  if (!is_ancestor)
    hash = mix(mix(hash + 1, pair_key(literal.code(), rule)), 2 * static_cast<Id>(kind) + (is_estimated ? 1 : 0));
  goals_.push_back({kind, is_estimated, literal, rule, fresh_.goals, hash});
  return fresh_.goals = size_of(goals_) - 1;
}

void ProofSearch::apply(Change change, bool is_undone) {
  if (!is_outcome(change.literal)) {
    statuses_[change.literal.code()] = is_undone ? change.before : change.after;
  } else if (is_undone) {
    found_.pop();
  } else {
    found_.push(change.literal);
  }
}

void ProofSearch::change(Literal literal, Status status) {
  apply(fresh_changes_.emplace_back(Change{literal, statuses_[literal.code()], status}));
}

void ProofSearch::move_to(Id node) {
  std::vector<Id> descent;
  for (Id meeting = node; meeting != current_; budget_.spend(2)) {
    if (nodes_[meeting].depth > nodes_[current_].depth) {
      meeting = nodes_[descent.emplace_back(meeting)].parent;
      continue;
    }
    for (auto undone = changes_[current_].rbegin(); undone != changes_[current_].rend(); ++undone) apply(*undone, true);
    current_ = nodes_[current_].parent;
  }
  for (; !descent.empty(); descent.pop_back()) {
    for (const Change& redone : changes_[descent.back()]) apply(redone);
  }
  current_ = node;
}

bool ProofSearch::is_established(Literal literal) const {
  if (is_outcome(literal)) return world().implies(literal);
  if (literal.is_constant()) return literal == kAlways;
  const Status status = statuses_[literal.code()];
  if (!literal.negated() || status == Status::Unmet) return status == Status::Proved;
  if (heuristic_->recursion.kind_at(literal.atom()) != Recursion::Kind::Negative) return true;
  // In a loop through negation, a refutation may lean on itself only through refutations.
  for (Id id = fresh_.goals; status == Status::InProgress && id != kNone; id = goals_[id].next) {
    const Goal& goal = goals_[id];
    if (goal.kind == Goal::Kind::Finish && (goal.literal == literal || !goal.literal.negated()))
      return goal.literal == literal;
  }
  return false;
}

Id ProofSearch::option_count(const Goal& goal) const {
  const auto rules = heuristic_->rules(goal.literal.atom());
  return goal.kind == Goal::Kind::Refute ? size_of(rules[goal.rule].body) : size_of(rules);
}

Cost ProofSearch::key_of(const Node& node, Id option) const {
  Cost bound = std::max(node.spent, node.floor);
  if (node.goals != kNone) {
    const Goal& goal = goals_[node.goals];
    const bool is_estimated = goal.kind == Goal::Kind::Prove && goal.is_estimated;
    bound = std::max(bound, plus(node.estimate, is_estimated ? heuristic_->rules(goal.literal.atom())[option].best -
                                                                   heuristic_->of(goal.literal)
                                                             : 0));
  }
  return is_monotone_ ? plus(bound, node.penalty) : std::max(bound, plus(node.spent, node.penalty));
}

bool ProofSearch::hold(Literal literal, bool is_estimated) {
  if (world().implies(literal)) return true;
  if (world().implies(~literal)) return false;
  const Id choice = program_.atom(literal.atom()).choice;
  const Cost before = world().cost_of_choice(choice);
  change(literal, Status::Proved);
  const Cost cost = world().cost_of_choice(choice);
  fresh_.spent = plus(fresh_.spent - before, cost);
  const Literal held = world().literals().back();
  if (!is_estimated && !held.negated() && heuristic_->is_never_estimated(held.atom()))
    fresh_.estimate = plus(fresh_.estimate, cost);
  return cost < kImpossible;
}

bool ProofSearch::begin(Literal literal, bool is_estimated) {
  if (statuses_[literal.code()] == Status::InProgress || statuses_[(~literal).code()] != Status::Unmet) return false;
  change(literal, Status::InProgress);
  push_goal(Goal::Kind::Finish, literal, is_estimated);
  return true;
}

bool ProofSearch::take_option(Goal goal, Id option) {
  const auto rules = heuristic_->rules(goal.literal.atom());
  if (goal.kind == Goal::Kind::Refute) {
    push_goal(Goal::Kind::Refute, goal.literal, false, goal.rule + 1);
    push_goal(Goal::Kind::Prove, ~rules[goal.rule].body[option], false);
    return true;
  }
  if (!begin(goal.literal, goal.is_estimated)) return false;
  const Heuristic::Rule& rule = rules[option];
  if (goal.is_estimated) fresh_.estimate = plus(fresh_.estimate, rule.best - heuristic_->of(goal.literal));
  if (rule.spine != kNone) push_goal(Goal::Kind::Prove, Literal::of(rule.spine), goal.is_estimated);
  for (const Literal literal : rule.body) {
    if (is_outcome(literal) && !hold(literal, goal.is_estimated)) return false;
    if (!is_outcome(literal) && literal != Literal::of(rule.spine))
      push_goal(Goal::Kind::Prove, literal, goal.is_estimated);
  }
  return true;
}

/// Works off the goals until one has alternatives.
bool ProofSearch::advance() {
  while (fresh_.goals != kNone) {
    budget_.spend(4);
    const Id id = fresh_.goals;
    const Goal goal = goals_[id];
    const Literal literal = goal.literal;
    fresh_.goals = goal.next;
    if (goal.kind == Goal::Kind::Finish) {
      change(literal, Status::Proved);
      continue;
    }
    if (goal.kind == Goal::Kind::Refute) {
      const auto rules = heuristic_->rules(literal.atom());
      if (goal.rule == rules.size()) continue;
      if (std::ranges::any_of(rules[goal.rule].body, [&](Literal part) { return is_established(~part); })) {
        push_goal(Goal::Kind::Refute, literal, false, goal.rule + 1);
        continue;
      }
    } else if (is_established(literal)) {
      continue;
    } else if (program_.atom(literal.atom()).is_open()) {
      fresh_.is_open = true;
      if (!literal.negated()) fresh_.floor = std::max(fresh_.floor, reach_);
      continue;
    } else if (is_outcome(literal) || literal.negated()) {
      if (is_outcome(literal) ? !hold(literal, goal.is_estimated) : !begin(literal, false)) return false;
      if (!is_outcome(literal)) push_goal(Goal::Kind::Refute, literal, false);
      continue;
    } else if (statuses_[literal.code()] == Status::InProgress) {
      return false;
    }
    if (option_count(goal) > 1) {
      fresh_.goals = id;
      return true;
    }
    if (option_count(goal) == 0 || !take_option(goal, 0)) return false;
  }
  return true;
}

/// The atom's least sum of shares on a way out of its loop that avoids the atoms in progress.
Cost ProofSearch::detour(Id atom) {
  ++detour_count_;
  LeastFirst<std::tuple<Cost, Id, Id, Id>> queue;  // The sum, the newest first, an atom, and a rule of it.
  Id order = kNone;
  const auto enter = [&](Cost cost, Id next) {
    if (statuses_[Literal::of(next).code()] != Status::InProgress &&
        std::exchange(detour_marks_[next], detour_count_) != detour_count_)
      queue.emplace(cost, --order, next, 0);
  };
  for (enter(heuristic_->of(Literal::of(atom)), atom); !queue.empty(); budget_.spend(8)) {
    const auto [cost, rank, head, index] = take(queue);
    const auto rules = heuristic_->rules(head);
    const Id tail = rules[index].spine;
    if (tail == kNone || !heuristic_->recursion.loops(head, Literal::of(tail))) return cost;
    if (index + 1 < rules.size())
      queue.emplace(plus(cost, rules[index + 1].best - rules[index].best), rank, head, index + 1);
    enter(cost, tail);
  }
  return kImpossible;
}

void ProofSearch::extend(Id parent, Id option) {
  fresh_changes_.clear();
  const std::size_t goal_count = goals_.size();
  bool is_alive = true;
  if (parent != kNone) {
    fresh_ = nodes_[parent];
    const Goal goal = goals_[fresh_.goals];
    fresh_.goals = goal.next;
    fresh_.parent = parent;
    ++fresh_.depth;
    is_alive = take_option(goal, option);
  }
  is_alive = is_alive && advance() && fresh_.estimate < kImpossible && !found_.is_one_implied();
  if (is_alive)
    is_alive = seen_
                   .insert(mix(world().hash() + (fresh_.is_open ? 1 : 0),
                               fresh_.goals == kNone ? 0 : goals_[fresh_.goals].hash))
                   .second;
  // Off the best way, the bound may count on an atom that is in progress. A dead end may then be exponentially large.
  if (is_alive && option > 0 && fresh_.goals != kNone) {
    const Goal& goal = goals_[fresh_.goals];
    if (goal.kind == Goal::Kind::Prove &&
        heuristic_->recursion.kind_at(goal.literal.atom()) == Recursion::Kind::Linear) {
      const Cost cost = detour(goal.literal.atom());
      is_alive = cost < kImpossible;
      if (goal.is_estimated)
        fresh_.floor = std::max(fresh_.floor, plus(fresh_.estimate, cost - heuristic_->of(goal.literal)));
    }
  }
  if (!is_alive) {
    for (; !fresh_changes_.empty(); fresh_changes_.pop_back()) apply(fresh_changes_.back(), true);
    goals_.resize(goal_count);
    return;
  }
  fresh_.penalty_round = 0;
  current_ = changes_.add(fresh_changes_);
  queue_.push({key_of(nodes_.emplace_back(fresh_), 0), current_, 0});
}

std::optional<GroundProof> ProofSearch::next(Cost limit, double allowance) {
  Turn turn(budget_, allowance);
  while (!queue_.empty() && queue_.top().key < limit && !is_at_cutoff_) {
    turn.spend(20);
    if (work_ >= next_turn_of_supports_) {
      try_minimal_supports();
      continue;
    }
    const std::uint64_t before = budget_.work();
    const auto [key, id, option] = take(queue_);
    move_to(id);
    if (found_.is_one_implied()) continue;
    Node& node = nodes_[id];
    if (std::exchange(node.penalty_round, penalty_round_) != penalty_round_) node.penalty = penalty_(world());
    if (const Cost actual = key_of(node, option); actual > key) {
      queue_.push({actual, id, option});
    } else if (node.goals != kNone) {
      if (option + 1 < option_count(goals_[node.goals])) queue_.push({key_of(node, option + 1), id, option + 1});
      extend(id, option);
    } else if (node.is_open) {
      is_at_cutoff_ = true;
    } else {
      last_cost_ = key;
      return found_.add();
    }
    work_ += 20 + budget_.work() - before;
  }
  return std::nullopt;
}

}  // namespace haply
