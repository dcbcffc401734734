#include <fmt/format.h>

#include "schedule.hpp"

namespace haply {
namespace {

void check_schedule(const Schedule& schedule, Id factor_count) {
  std::vector<bool> is_used(schedule.scopes.size());
  for (Id step = 0; step < schedule.steps.size(); ++step) {
    std::vector<Id> joint;
    for (const Id operand : {schedule.steps[step].left, schedule.steps[step].right}) {
      if (operand == kNone) continue;
      HAPLY_ASSERT(operand < factor_count + step && !is_used[operand], "a step joins earlier tables, each once");
      is_used[operand] = true;
      joint.insert(joint.end(), schedule.scopes[operand].begin(), schedule.scopes[operand].end());
    }
    sort_unique(joint);
    std::vector<Id> results;
    std::ranges::merge(schedule.scopes[factor_count + step], schedule.forgotten[step], std::back_inserter(results));
    HAPLY_ASSERT(joint == results, "a step keeps or forgets each variable of its tables");
  }
  // With the root empty, this is the running intersection property of a tree decomposition.
  std::vector<Id> forgotten = schedule.forgotten.items();
  sort_unique(forgotten);
  HAPLY_ASSERT(forgotten.size() == schedule.forgotten.items().size(), "a variable is forgotten once");
  if (is_used.empty()) return;
  HAPLY_ASSERT(std::ranges::count(is_used, false) == 1 && schedule.scopes[schedule.scopes.size() - 1].empty(),
               "all tables end in one number");
}

std::string text_of_schedule(const Schedule& schedule, Id factor_count) {
  const auto table = [&](Id id) {
    return id < factor_count ? fmt::format("f{}", id) : fmt::format("j{}", id - factor_count);
  };
  const auto names = [](std::span<const Id> variables) {
    return variables.empty() ? "nothing" : fmt::format("v{}", fmt::join(variables, " v"));
  };
  std::string text = fmt::format("up to {} variables in a bag\n", schedule.width);
  for (Id step = 0; step < schedule.steps.size(); ++step) {
    const auto [left, right] = schedule.steps[step];
    text +=
        fmt::format("j{} = {}{}, forgets {}, keeps {}\n", step, table(left), right == kNone ? "" : " * " + table(right),
                    names(schedule.forgotten[step]), names(schedule.scopes[factor_count + step]));
  }
  return text;
}

}  // namespace

void inspect(const Schedule& schedule, const Budget& budget) {
  const Id factor_count = schedule.scopes.size() - size_of(schedule.steps);
  if (checks_stages()) check_schedule(schedule, factor_count);
  budget.display.show("decomposition", [&] { return text_of_schedule(schedule, factor_count); });
}

}  // namespace haply
