#include "campaign.hpp"

#include <fmt/format.h>

#include <utility>

namespace differential {
namespace {

struct Verdict {
  enum Kind { Unsuited, Agreed, Refused, Disagreed } kind;
  std::string reason;
};

std::string text_of(const Clauses& clauses) { return fmt::format("{}\n", fmt::join(clauses, "\n")); }

Verdict verdict_of(const Check& check, Case& program, std::uint64_t seed) {
  Dice dice(seed);
  try {
    return {check.run(program, dice) ? Verdict::Agreed : Verdict::Unsuited};
  } catch (const Disagreement& disagreement) {
    return {program.has_warned_of_order ? Verdict::Refused : Verdict::Disagreed, disagreement.what()};
  } catch (const reference::OutOfReach&) {
    return {Verdict::Unsuited};
  } catch (const haply::Error& error) {
    // Grounding also enters branches that no world takes, and an exception there is reported.
    const bool is_refusal = error.kind() == haply::ErrorKind::Unsupported || error.kind() == haply::ErrorKind::User;
    return {program.is_procedural && is_refusal ? Verdict::Refused : Verdict::Disagreed,
            fmt::format("{} error: {}", name_of(error.kind()), error.what())};
  }
}

/// The clause without each one of the goals of its body.
Clauses with_fewer_goals(const std::string& clause) {
  Clauses shorter;
  const std::size_t neck = clause.find(" :- ");
  int depth = 0;
  for (std::size_t start = neck + 4, at = start; neck != std::string::npos && at < clause.size(); ++at) {
    depth += clause[at] == '(' || clause[at] == '[' ? 1 : clause[at] == ')' || clause[at] == ']' ? -1 : 0;
    if (depth == 0 && clause[at] == ',') {
      shorter.push_back(clause.substr(0, start) + clause.substr(at + 2));
      start = at + 2;
    } else if (at + 1 == clause.size() && start > neck + 4) {
      shorter.push_back(clause.substr(0, start - 2) + ".");
    }
  }
  return shorter;
}

/// Drops clauses and goals for as long as the check fails in the same way: by an error of one kind, or by a value.
std::string shrunk(Clauses clauses, const Family& family, const Check& check, std::uint64_t seed, std::string reason) {
  const auto kind_of = [](const std::string& text) { return text.substr(0, text.find(" error: ") + 1); };
  const auto adopt = [&](const Clauses& smaller) {
    try {
      Case program(text_of(smaller), family.is_procedural);
      const Verdict verdict = verdict_of(check, program, seed);
      if (verdict.kind != Verdict::Disagreed || kind_of(verdict.reason) != kind_of(reason)) return false;
      reason = verdict.reason;
      clauses = smaller;
      return true;
    } catch (const reference::OutOfReach&) {
      return false;
    }
  };
  // Each try at a hang would take as long as the deadline.
  for (bool has_shrunk = kind_of(reason) != "timeout "; std::exchange(has_shrunk, false);) {
    for (std::size_t i = clauses.size(); i-- > 0;) {
      Clauses smaller = clauses;
      smaller.erase(smaller.begin() + static_cast<std::ptrdiff_t>(i));
      bool is_adopted = adopt(smaller);
      for (const std::string& shorter : is_adopted ? Clauses() : with_fewer_goals(clauses[i])) {
        smaller = clauses;
        smaller[i] = shorter;
        is_adopted = is_adopted || adopt(smaller);
      }
      has_shrunk = has_shrunk || is_adopted;
    }
  }
  return fmt::format("{} on the {} program of seed {}: {}\n{}", check.name, family.name, seed, reason,
                     text_of(clauses));
}

}  // namespace

Campaign::Campaign(std::size_t check_count, std::string only) : check_count_(check_count), only_(std::move(only)) {
  for (const std::span<const Check> some : {inference_checks(), task_checks()})
    checks_.insert(checks_.end(), some.begin(), some.end());
}

bool Campaign::try_seed(const Family& family, std::uint64_t seed) {
  Dice dice(seed);
  const Clauses clauses = family.generate(dice);
  std::optional<Case> program;
  try {
    program.emplace(text_of(clauses), family.is_procedural);
  } catch (const reference::OutOfReach&) {
    return false;
  }
  std::vector<Check> order(checks_.begin() + 1, checks_.end());
  dice.shuffle(order);
  order.insert(order.begin(), checks_.front());
  std::size_t done = 0;
  for (const Check& check : order) {
    if (done > check_count_ || (!only_.empty() && check.name != only_)) continue;
    const Verdict verdict = verdict_of(check, *program, seed);
    if (verdict.kind == Verdict::Unsuited) continue;
    ++done;
    if (verdict.kind == Verdict::Disagreed) {
      disagreements.push_back(shrunk(clauses, family, check, seed, verdict.reason));
      break;
    }
    ++(verdict.kind == Verdict::Agreed ? counts[check.name].agreed : counts[check.name].refused);
  }
  return true;
}

}  // namespace differential
