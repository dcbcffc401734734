#include "kinds.hpp"

#include <cmath>

#include "term/walk.hpp"

namespace haply {

Kind kind_of_constant(Term constant) {
  constexpr double kLargest = 1e100;
  if (constant.is_small_integer())
    return kAnyInteger | (constant.small_integer() == 0 || constant.small_integer() == 1 ? kIsProbability : kAnyTerm);
  if (constant.is_float() && std::abs(constant.float_value()) <= kLargest) {
    const double value = constant.float_value();
    return kIsGround | kIsNumber | (value >= 0 && value <= 1 ? kIsProbability : kAnyTerm);
  }
  while (sym::is_cons(constant)) constant = constant[1];
  return kIsGround | (constant == sym::kNil ? kIsList : kAnyTerm);
}

Kind Kinds::of(Term term) const {
  if (term.is_numbered()) return term.number() < kinds_.size() ? kinds_[term.number()] : kAnyTerm;
  if (term.is_constant()) return kind_of_constant(term);
  const bool is_ground = each_variable(store_->budget(), term, [&](Term variable) { return is(variable, kIsGround); });
  Term tail = term;
  while (sym::is_cons(tail)) tail = tail[1];
  return (is_ground ? kIsGround : kAnyTerm) | (tail == term ? kAnyTerm : of(tail) & kIsList);
}

Kind Kinds::of_value(Term expression, int depth) const {
  constexpr int kDeepest = 100;
  if (!expression.is_compound()) return is(expression, kIsNumber) ? of(expression) : kAnyTerm;
  if (depth > kDeepest) return kAnyTerm;
  Kind operands = kAnyInteger | kIsProbability;
  for (const Term operand : expression.arguments()) operands &= of_value(operand, depth + 1);
  const auto has = [&](Kind kind) { return (operands & kind) == kind; };
  if (expression.is(sym::of("+"), 2) || expression.is(sym::of("-"), 2) || expression.is(sym::of("-"), 1))
    return operands & kAnyInteger;
  const std::string_view name = store_->text(expression);
  if (expression.arity() == 1 ? name == "abs" : expression.arity() == 2 && (name == "min" || name == "max"))
    return operands;
  if (expression.is(sym::of("*"), 2)) return has(kIsInteger) || has(kIsProbability) ? operands : kAnyTerm;
  const bool divides = expression.is(sym::of("//"), 2) || expression.is(sym::of("mod"), 2);
  const bool has_divisor = divides && expression[1].is_small_integer() && expression[1].small_integer() != 0;
  return has_divisor && has(kIsInteger) ? kAnyInteger : kAnyTerm;
}

std::vector<Kind> Kinds::of_arguments(Term goal) const {
  std::vector<Kind> kinds;
  for (const Term argument : goal.arguments()) kinds.push_back(of(argument));
  return kinds;
}

void Kinds::learn(Term term, Kind kind) {
  const auto add = [&](Term variable, Kind more) {
    if (variable.number() >= kinds_.size()) kinds_.resize(variable.number() + 1);
    kinds_[variable.number()] |= more;
  };
  if (term.is_numbered()) return add(term, kind);
  if ((kind & kIsGround) != 0) {
    each_variable(store_->budget(), term, [&](Term variable) {
      add(variable, kIsGround);
      return true;
    });
  }
  while (term.tag() == Term::Tag::Open && sym::is_cons(term)) term = term[1];
  if (term.is_numbered()) add(term, kind & kIsList);
}

void Kinds::learn_arguments(Term goal, std::span<const Kind> kinds) {
  for (Id i = 0; i < kinds.size(); ++i) learn(goal[i], kinds[i]);
}

void Kinds::join(const Kinds& other) {
  kinds_.resize(std::min(kinds_.size(), other.kinds_.size()));
  for (Id i = 0; i < kinds_.size(); ++i) kinds_[i] &= other.kinds_[i];
}

}  // namespace haply
