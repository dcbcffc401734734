#include "assumptions.hpp"

namespace haply {

void Assumptions::exclude(Literal literal) {
  if (literal.code() >= is_excluded_.size()) is_excluded_.resize(std::size_t{ground_.atom_count()} * 4);
  is_excluded_[literal.code()] = true;
}

bool Assumptions::add(Literal literal, Id scope) {
  if (is_excluded(literal) && budget_.work() >= prunes_from_) {
    has_pruned_ = true;
    return false;
  }
  if (keeps_all_) [[unlikely]] {
    entries_.resize(extent_.size++);
    entries_.push_back({literal, scope});
    return true;
  }
  if (literal.atom() >= place_of_atom_.size()) {
    place_of_atom_.resize(std::size_t{ground_.atom_count()} * 2, kNone);
    place_of_choice_.resize(place_of_atom_.size(), kNone);
  }
  const Literal earlier = at(place_of_atom_[literal.atom()]);
  if (earlier == literal) return true;
  const Id choice = ground_.atom(literal.atom()).choice;
  if (earlier == ~literal && (choice != kNone || !keeps_contradictions_)) {
    has_dropped_ = has_dropped_ || choice == kNone;
    return false;
  }
  if (choice != kNone) {
    const Literal chosen = at(place_of_choice_[choice]);
    if (!chosen.negated() && ground_.atom(chosen.atom()).choice == choice) {
      return (chosen.atom() == literal.atom()) != literal.negated();
    }
    if (!literal.negated()) place_of_choice_[choice] = extent_.size;
  }
  place_of_atom_[literal.atom()] = extent_.size;
  if (extent_.size == entries_.size()) entries_.emplace_back();
  entries_[extent_.size++] = {literal, scope};
  return true;
}

std::span<const Literal> Assumptions::since(Id start, Id height) {
  selected_.clear();
  for (Id place = start; place < extent_.size; ++place) {
    if (entries_[place].scope > height) selected_.push_back(entries_[place].literal);
  }
  return selected_;
}

std::span<const Literal> Assumptions::all() {
  selected_.clear();
  for (Id place = extent_.base; place < extent_.size; ++place) selected_.push_back(entries_[place].literal);
  return selected_;
}

}  // namespace haply
