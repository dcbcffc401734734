#include "component_search.hpp"

#include <cstring>

namespace haply {
namespace {

/// Looking at a row or a neighbour takes about two nanoseconds.
constexpr std::uint64_t kStepsPerUnit = 5;

std::vector<Id> places_in(std::span<const Id> order) {
  std::vector<Id> places(order.size());
  for (Id place = 0; place < order.size(); ++place) places[order[place]] = place;
  return places;
}

}  // namespace

ComponentSearch::ComponentSearch(const FactorGraph& graph, std::span<const Id> order, bool prefers_degree,
                                 Budget& budget)
    : constraints_(graph, places_in(order), budget),
      circuit_(graph.circuit),
      prefers_degree_(prefers_degree),
      variables_(identity(size_of(order))),
      variable_rounds_(order.size()),
      table_rounds_(graph.tables.size()),
      labels_(order.size()) {
  // The root is one branch, on no variable.
  const Range all{0, size_of(order)};
  frames_.push_back({all, kNone, kNone, 0, constraints_.mark(), variables_.size(), 0, 0, 0});
  frames_[0].is_possible = constraints_.start(factors_);
  if (frames_[0].is_possible) split(all);
}

Circuit ComponentSearch::run(Turn& turn) {
  while (root_ == kNone) {
    turn.spend(1 + (std::exchange(steps_, 0) + constraints_.take_steps()) / kStepsPerUnit);
    Frame& frame = frames_.back();
    if (frame.is_possible && components_.size() > frame.first_component) {
      visit_component(turn.budget());
      continue;
    }
    leave_branch(frame);
    if (frame.values_left != 0) {
      enter_branch(frame);
    } else if (const Id weight = sum_of_branches(frame); frames_.size() == 1) {
      root_ = weight;
    } else {
      weights_[frame.key] = weight;
      frames_.pop_back();
      add_factor(weight);
    }
  }
  if (constraints_.has_met_barren()) turn.budget().shortcuts.note("barren-variables");
  circuit_.end_with(root_);
  return std::move(circuit_);
}

double ComponentSearch::share_done() const {
  double done = 0;
  double share = 1;
  for (const Frame& frame : frames_) {
    share /= frame.branch_count;
    done += share * std::max(0.0, frame.branch_count - 1.0 - Constraints::size_of_domain(frame.values_left));
    // A small component that goes before a larger one says nothing of how far the branch is.
    const std::size_t end = &frame == &frames_.back() ? components_.size() : (&frame)[1].first_component;
    if (end > frame.first_component) break;
  }
  return done;
}

void ComponentSearch::visit_component(Budget& budget) {
  const Range range = components_.back();
  components_.pop_back();
  write_key(range);
  const auto [key, is_new] = keys_.insert(key_);
  steps_ += 40;
  if (!is_new) return add_factor(weights_[key]);
  weights_.push_back(kNone);
  key_words_ += key_.size();
  // Growing, a vector holds all that it has twice. Places in the cache have 32 bits.
  if (const std::size_t words = key_words_ + 8 * weights_.size() + 3 * circuit_.scalar_products.size();
      words > next_reserve_) {
    if (words > std::size_t{1} << 31) throw Error(ErrorKind::Memory, "the cache of components grew beyond 8 GB");
    budget.reserve(5.0 * static_cast<double>(words));
    next_reserve_ = words + words / 8;
  }
  open(range, key);
}

void ComponentSearch::open(Range range, Id key) {
  const Id variable = variable_to_branch_on(range);
  frames_.push_back({range, key, variable, constraints_.domain(variable), constraints_.mark(), variables_.size(),
                     components_.size(), factors_.size(), terms_.size(),
                     Constraints::size_of_domain(constraints_.domain(variable))});
}

Id ComponentSearch::variable_to_branch_on(Range range) const {
  if (!prefers_degree_) return variables_[range.begin];
  return std::ranges::max(std::span(variables_).subspan(range.begin, range.end - range.begin), {},
                          [&](Id variable) { return constraints_.degree(variable); });
}

void ComponentSearch::enter_branch(Frame& frame) {
  const auto value = static_cast<Id>(std::countr_zero(frame.values_left));
  frame.values_left &= frame.values_left - 1;
  frame.is_possible = constraints_.assign(frame.variable, value, factors_);
  if (frame.is_possible) split(frame.range);
}

void ComponentSearch::leave_branch(Frame& frame) {
  if (frame.is_possible) {
    std::pair<Id, Id> term{Circuit::kOne, Circuit::kOne};
    for (const Id factor : std::span(factors_).subspan(frame.first_factor))
      term = {circuit_.multiply(term.first, term.second), factor};
    terms_.push_back(term);
  }
  frame.is_possible = false;
  constraints_.go_back(frame.mark);
  variables_.resize(frame.first_variable);
  components_.resize(frame.first_component);
  factors_.resize(frame.first_factor);
}

Id ComponentSearch::sum_of_branches(const Frame& frame) {
  const auto terms = std::span(terms_).subspan(frame.first_term);
  Id sum = Circuit::kZero;
  if (terms.size() == 1) {
    sum = circuit_.multiply(terms[0].first, terms[0].second);
  } else if (terms.size() > 1) {
    sum = circuit_.add_scalar();
    for (const auto& [left, right] : terms) circuit_.accumulate(sum, left, right);
  }
  terms_.resize(frame.first_term);
  return sum;
}

void ComponentSearch::add_factor(Id scalar) {
  if (scalar == Circuit::kZero) frames_.back().is_possible = false;
  factors_.push_back(scalar);
}

void ComponentSearch::next_round() {
  if (++round_ != kNone) return;
  std::ranges::fill(variable_rounds_, 0);
  std::ranges::fill(table_rounds_, 0);
  round_ = 1;
}

void ComponentSearch::split(Range range) {
  next_round();
  const std::size_t first = components_.size();
  unreached_ = 0;
  for (Id at = range.begin; at < range.end; ++at) unreached_ += constraints_.is_open(variables_[at]) ? 1 : 0;
  Id end = size_of(variables_);
  for (Id at = range.begin; at < range.end && unreached_ > 0; ++at) {
    const Id variable = variables_[at];
    if (!constraints_.is_open(variable) || variable_rounds_[variable] == round_) continue;
    const Id size = gather_component(variable, size_of(components_));
    components_.push_back({end, end});
    end += size;
  }
  variables_.resize(end);
  for (Id at = range.begin; at < range.end; ++at) {
    const Id variable = variables_[at];
    if (constraints_.is_open(variable)) variables_[components_[labels_[variable]].end++] = variable;
  }
  // The small ones go first: they are the quickest to show that the branch is impossible.
  std::ranges::sort(std::span(components_).subspan(first), std::greater(),
                    [](Range part) { return pair_key(part.end - part.begin, part.begin); });
  steps_ += 20 + 2 * std::uint64_t{range.end - range.begin};
}

Id ComponentSearch::gather_component(Id start, Id label) {
  const auto reach = [&](Id variable) {
    variable_rounds_[variable] = round_;
    labels_[variable] = label;
    reached_.push_back(variable);
    --unreached_;
  };
  reached_.clear();
  reach(start);
  for (std::size_t next = 0; next < reached_.size() && unreached_ > 0; ++next) {
    for (const Id table : constraints_.tables_of(reached_[next])) {
      if (!constraints_.is_active(table) || std::exchange(table_rounds_[table], round_) == round_) continue;
      for (const Id other : constraints_.scope(table)) {
        if (variable_rounds_[other] != round_ && constraints_.is_open(other)) reach(other);
      }
      steps_ += 2;
    }
    steps_ += constraints_.tables_of(reached_[next]).size();
  }
  return size_of(reached_);
}

void ComponentSearch::put(std::uint64_t number) {
  for (; number >= 128; number >>= 7) key_bytes_.push_back(static_cast<std::uint8_t>(number | 128));
  key_bytes_.push_back(static_cast<std::uint8_t>(number));
}

// Each entry begins with a number above 0 whose two lowest bits tell its kind, so the padding is no entry.
void ComponentSearch::write_key(Range range) {
  enum : Id { WholeDomain = 1, NarrowedDomain, TouchedTable };
  next_round();
  key_bytes_.clear();
  Id last = 0;
  for (Id at = range.begin; at < range.end; ++at) {
    const Id variable = variables_[at];
    const bool is_narrowed = constraints_.is_narrowed(variable);
    put(4 * std::uint64_t{variable - std::exchange(last, variable)} + (is_narrowed ? NarrowedDomain : WholeDomain));
    if (is_narrowed) put(constraints_.domain(variable));
    const std::span<const Id> tables = constraints_.tables_of(variable);
    for (Id place = 0; place < tables.size(); ++place) {
      const Id table = tables[place];
      if (!constraints_.is_touched(table) || std::exchange(table_rounds_[table], round_) == round_) continue;
      put(4 * std::uint64_t{place} + TouchedTable);
      for (const Id other : constraints_.scope(table))
        put(constraints_.is_open(other) ? 0 : 1 + std::countr_zero(constraints_.domain(other)));
    }
    steps_ += 2 + tables.size() / 2;
  }
  key_.assign((key_bytes_.size() + sizeof(Id) - 1) / sizeof(Id), 0);
  std::memcpy(key_.data(), key_bytes_.data(), key_bytes_.size());
}

}  // namespace haply
