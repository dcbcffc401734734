#include <fmt/format.h>

#include "../report.hpp"

namespace haply::cli {
namespace {

Json instances_json(const std::vector<RankedInstance>& instances) {
  std::vector<Json> items;
  items.reserve(instances.size());
  for (const auto& [goal, value] : instances) items.push_back(Json::object().add("query", goal).add("value", value));
  return items;
}

std::string ranking_of(const std::vector<RankedInstance>& instances) {
  std::vector<Row> rows;
  rows.reserve(instances.size());
  for (const auto& [goal, value] : instances) rows.emplace_back(goal, padded(value));
  return "\n" + table_of(rows, false);
}

class Generalize : public CommandWithExamples {
 public:
  void declare(Options& options) override {
    options.texts("--operational", "NAME/ARITY", options_.operational,
                  "cut proofs here (the predicates given as facts)");
    options.flag("--each", options_.explains_each, "explain the examples one by one, and group equal clauses");
    options.number("--top", "N", options_.top, "list only the best instances");
    options.text("--clause", "CLAUSE", options_.clause, "rank the instances of this clause instead");
    declare_drawing(options, other_file_, "the explanation");
  }

  Report run(const Run& run) override {
    load_examples(run);
    options_.draws = !other_file_.empty();
    const Generalized result = run.model.generalize(options_, run.limits);
    run.save_drawing(other_file_, result.drawing);
    Report report;
    std::vector<Json> groups;
    for (const auto& [clause, probability, examples] : result.explanations) {
      if (!examples.empty())
        report.text += fmt::format("% With probability {}: {}\n", probability.to_string(8), fmt::join(examples, ", "));
      report.text += clause + ".\n";
      groups.push_back(Json::object()
                           .add("explanation", clause)
                           .add("probability", probability)
                           .add("examples", std::vector<Json>(examples.begin(), examples.end())));
    }
    report.text += ranking_of(result.instances);
    report.json.add("explanation", result.explanations[0].clause)
        .add("probability", result.explanations[0].probability)
        .add("explanations", groups)
        .add("answers", instances_json(result.instances));
    return report;
  }

 private:
  GeneralizeOptions options_;
};

class Mine : public CommandWithExamples {
 public:
  void declare(Options& options) override {
    options.number("--top", "K", options_.top, "the best clauses, ties included (10)");
    options.signed_number("--threshold", "T", options_.threshold, "all clauses with at least this score instead");
    options.choice("--score", options_.score, kScorings, "frequency or likelihood (pf)");
    options.number("--cover", "N", options_.cover, "how many positive examples lln counts (1)");
    options.choice("--membership", options_.membership, kMemberships, "the best match, or any (explanation)");
    options.number("--max-literals", "N", options_.max_literals, "in a clause (4)");
    options.flag("--rank", options_.ranks, "list the unseen instances of the best clause");
    options.flag("!--no-pruning", options_.prunes, "");
    declare_drawing(options, other_file_, "the best clause");
  }

  Report run(const Run& run) override {
    load_examples(run);
    options_.draws = !other_file_.empty();
    const Mined result = run.model.mine(options_, run.limits);
    run.save_drawing(other_file_, result.drawing);
    Report report;
    std::vector<Json> answers;
    for (const auto& [clause, score, likelihood] : result.clauses) {
      report.text +=
          fmt::format("{}.  % {}\n", clause, likelihood ? likelihood->to_string(8) : fmt::format("{:.8g}", score));
      answers.push_back(Json::object().add("query", clause).add("value", likelihood ? Json(*likelihood) : Json(score)));
    }
    report.text += fmt::format("% {} clauses were tested{}. Different variables stand for different constants.\n",
                               result.tested, result.is_cut_short ? " before a limit was reached" : "");
    report.json.add("answers", answers).add("tested", result.tested);
    if (result.is_cut_short) report.json.add("cut_short", true);
    if (options_.ranks)
      report.json.add("ranking", instances_json(result.instances)), report.text += ranking_of(result.instances);
    return report;
  }

 private:
  MineOptions options_;
};

}  // namespace

const Verb kGeneralize{"generalize", "the explanation that some examples share, and all that it covers",
                       "  haply generalize network.pl pairs.pl --operational edge/3 --top 20 --draw pattern.svg",
                       make<Generalize>};
const Verb kMine{"mine", "the patterns that best tell positive from negative examples",
                 "  haply mine network.pl genes.pl --top 5 --max-literals 3 --rank", make<Mine>};

}  // namespace haply::cli
