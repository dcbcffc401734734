#include <fmt/core.h>

#include <set>

#include "mining_task.hpp"
#include "tasks/tasks.hpp"
#include "tasks/text/clause_text.hpp"

namespace haply {
namespace {

std::vector<RankedInstance> unseen_instances(Context& context, const MiningTask& task, const Miner& miner,
                                             const Pattern& pattern) {
  const Budget::Activity activity(context.budget, [] { return "ranking the instances"; });
  const std::size_t arity = task.language.head_types.size();
  Matcher matcher(task.database, context.budget);
  // The first literal has a variable of the head, whose values are a start.
  const PatternLiteral& first = pattern.literals[0];
  const auto column = static_cast<Id>(
      std::ranges::find_if(first.arguments,
                           [&](Id argument) { return is_variable(argument) && argument - kFirstVariable < arity; }) -
      first.arguments.begin());
  const Relation& relation = task.database.relations[first.relation];
  std::vector<Id> starts;
  for (const Id row : relation.candidates(std::vector<Id>(first.arguments.size(), kNone)))
    starts.push_back(relation.tuple(row)[column]);
  sort_unique(starts);
  std::vector<std::vector<Id>> tuples;
  for (const Id start : starts) {
    std::vector<Id> values(arity, kNone);
    values[first.arguments[column] - kFirstVariable] = start;
    const auto take = [&](const Match& match) {
      return tuples.emplace_back(match.values).resize(arity), arity == 1 ? 1.0 : 0.0;
    };
    matcher.complete(pattern, {values}, 0, take);
  }
  sort_unique(tuples);
  std::vector<RankedInstance> instances;
  for (std::vector<Id>& tuple : tuples) {
    if (std::ranges::count(task.examples, tuple, &Miner::Example::values) > 0) continue;
    const double value = miner.membership(pattern, tuple, matcher);
    for (Id i = 0; i < arity; ++i) tuple[i] = tuple[i] == kNone ? kFirstVariable + i : tuple[i];
    instances.push_back({context.engine.program.write(task.head_of(tuple)), value});
  }
  std::ranges::stable_sort(instances,
                           [](const RankedInstance& a, const RankedInstance& b) { return b.value < a.value; });
  return instances;
}

}  // namespace

Mined run_mine(Context& context, const MineOptions& options) {
  Stopwatch watch;
  const MiningTask task(context);
  context.report("index", std::exchange(watch, {}),
                 [&] { return fmt::format("{} relations", task.database.relations.size()); });
  Miner miner(task.database, task.language, task.examples, options, context.budget);
  Mined result;
  try {
    miner.run();
    context.report("mine", watch, [&] { return fmt::format("{} clauses tested", miner.tested()); });
    if (options.ranks && !miner.found().empty())
      result.instances = unseen_instances(context, task, miner, miner.found()[0].pattern);
  } catch (const Error& error) {
    if (!is_at_limit(error) || miner.found().empty()) throw;
    result.is_cut_short = true;
  }
  context.wind_up();
  result.tested = miner.tested();
  std::set<std::string> texts;
  for (const auto& [pattern, score, positive_part] : miner.found()) {
    if (options.draws && texts.empty())
      result.drawing = clause_drawing(context.engine.program, task.head(), task.body_of(pattern));
    // Patterns that differ only in their types read alike.
    const auto [text, is_new] = texts.insert(task.text_of(pattern));
    if (!is_new) continue;
    MinedClause& clause = result.clauses.emplace_back(MinedClause{*text, score});
    if (options.score == Scoring::Frequency) continue;
    clause.likelihood = 1;
    for (double left = score; left < 0; left += 500) *clause.likelihood *= std::exp(std::max(left, -500.0));
    clause.score = clause.likelihood->to_double();
  }
  if (options.draws && texts.empty()) result.drawing = "digraph {\n}\n";
  return result;
}

}  // namespace haply
