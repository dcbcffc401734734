#include <fmt/format.h>

#include "../report.hpp"

namespace haply::cli {
namespace {

constexpr const char* kCutShort = "% Stopped at a limit: this is the best so far.\n";

/// A command that can write a new model.
class Learner : public CommandWithExamples {
 protected:
  void declare_model_file(Options& options) {
    options.text("-O,--output-model", "FILE", model_file_, "write the new model, atomically");
  }

  /// Saves the model, and gives what all three commands report.
  template <typename Result>
  Report report_on(const Run& run, const Result& result) const {
    if (!model_file_.empty()) run.save(model_file_, result.model);
    std::vector<Row> rows;
    std::vector<Json> answers;
    for (const LearnedFact& fact : result.facts) {
      rows.emplace_back(fact.atom, padded(fact.probability));
      answers.push_back(Json::object().add("query", fact.atom).add("value", fact.probability));
    }
    Report report{table_of(rows, false) + (result.is_cut_short ? kCutShort : ""),
                  Json::object().add("answers", answers).add("model", result.model)};
    if (result.is_cut_short) report.json.add("cut_short", true);
    return report;
  }
};

class Learn : public Learner {
 public:
  void declare(Options& options) override {
    declare_circuit_method(options, options_.method, options_.proofs);
    options.number("--refresh", "N", options_.refresh, "pick new proofs after every N iterations (never)");
    options.number("-n,--iterations", "N", options_.iterations, "at most so many (500)");
    options.choice("--optimizer", options_.optimizer, kOptimizers, "L-BFGS, or plain gradient descent (lbfgs)");
    options.number("--learning-rate", "X", options_.learning_rate, "for descent (the number of examples)");
    declare_model_file(options);
  }

  Report run(const Run& run) override {
    load_examples(run);
    options_.seed = run.arguments.seed.value_or(0);
    const Learned learned = run.model.learn(options_, run.limits);
    Report report = report_on(run, learned);
    report.json.add("mse", learned.mse.value_or(0))
        .add("test_mse", learned.test_mse ? Json(*learned.test_mse) : Json::null())
        .add("iterations", learned.iterations);
    report.json.add("curve", std::vector<Json>(learned.curve.begin(), learned.curve.end()));
    report.text +=
        fmt::format("% Mean squared error after {} iterations: {:.8g}{}\n", learned.iterations, learned.mse.value_or(0),
                    learned.test_mse ? fmt::format(", and {:.8g} on the test examples", *learned.test_mse) : "");
    return report;
  }

 private:
  LearnOptions options_;
};

class Lfi : public Learner {
 public:
  void declare(Options& options) override {
    options.number("-n,--iterations", "N", options_.iterations, "at most so many in a run (10000)");
    options.number("-d", "X", options_.least_improvement, "stop when the log-likelihood gains less (1e-10)");
    options.number("--restarts", "N", options_.restarts, "how many runs (up to 10, while that is quick)");
    options.number("-s", "N", seed_, "");
    options.number("-l,--leak-probabilities", "P", options_.leak,
                   "add a cause of this probability for each atom seen true");
    options.flag("--normalize,!--nonormalize", options_.normalizes,
                 "whether several learned heads of a clause leave nothing over (they do)");
    options.flag("--skip-impossible", options_.skips_impossible_examples,
                 "warn of impossible examples and leave them out");
    options.text("--logger", "FILE", other_file_, "write the log-likelihood of each iteration");
    declare_model_file(options);
    options.ignore("--logspace", "-k,--knowledge");
  }

  Report run(const Run& run) override {
    options_.example_files.assign(example_files_.begin(), example_files_.end());
    options_.seed = seed_.value_or(run.arguments.seed.value_or(0));
    const Learned learned = run.model.lfi(options_, run.limits);
    const Json score = learned.log_likelihood.value_or(0);
    if (!other_file_.empty()) run.save(other_file_, fmt::format("{}\n", fmt::join(learned.curve, "\n")));
    Report report = report_on(run, learned);
    report.json.add("log_likelihood", score)
        .add("iterations", learned.iterations)
        .add("curve", std::vector<Json>(learned.curve.begin(), learned.curve.end()));
    std::vector<std::string> values;
    std::vector<std::string> names;
    std::vector<Json> weights;
    for (const LearnedFact& fact : learned.facts) {
      const Json value = std::round(fact.probability * 1e8) / 1e8;
      values.push_back(value.text());
      weights.emplace_back(
          std::vector<Json>{names.emplace_back(fact.label + "::" + fact.atom), value, Json::null(), Json::null()});
    }
    report.text = fmt::format("{} [{}] [{}] {}\n{}", score.text(), fmt::join(values, ", "), fmt::join(names, ", "),
                              learned.iterations, learned.is_cut_short ? kCutShort : "");
    if (run.arguments.layout == Layout::Web)
      report.json = Json::object()
                        .add("score", score)
                        .add("iterations", learned.iterations)
                        .add("weights", weights)
                        .add("model", learned.model);
    return report;
  }

 private:
  LfiOptions options_;
  std::optional<std::uint64_t> seed_;
};

class Compress : public Learner {
 public:
  void declare(Options& options) override {
    options.number("--keep", "K", options_.keep, "at most so many facts; fewer if the likelihood does not fall");
    options.number("--epsilon", "X", options_.epsilon, "the least likelihood of one example (0.005)");
    options.flag("--keep-unused", options_.keeps_unused, "leave the facts outside the proofs alone");
    declare_circuit_method(options, options_.method, options_.proofs);
    declare_drawing(options, other_file_, "the facts that are kept");
    declare_model_file(options);
  }

  Report run(const Run& run) override {
    load_examples(run);
    options_.draws = !other_file_.empty();
    const Compressed result = run.model.compress(options_, run.limits);
    run.save_drawing(other_file_, result.drawing);
    const auto json_of = [](const std::vector<Deletion>& steps) {
      std::vector<Json> items;
      items.reserve(steps.size());
      for (const Deletion& step : steps)
        items.push_back(Json::object().add("removed", step.removed).add("likelihood", step.likelihood));
      return items;
    };
    Report report = report_on(run, result);
    report.json.add("likelihood", result.likelihood)
        .add("initial_likelihood", result.initial_likelihood)
        .add("steps", json_of(result.steps))
        .add("further_steps", json_of(result.further_steps));
    report.text += fmt::format("% Likelihood after {} deletions: {}, from {}\n", result.steps.size(),
                               result.likelihood.to_string(8), result.initial_likelihood.to_string(8));
    return report;
  }

 private:
  CompressOptions options_;
};

}  // namespace

const Verb kLearn{"learn", "fit the labels t(_) to goals with target probabilities",
                  "  haply learn network.pl targets.pl --method kbest --proofs 5 -O learned.pl", make<Learn>};
const Verb kLfi{"lfi", "fit the labels t(_) to partial interpretations",
                "  haply lfi alarm.pl observations.pl -O learned.pl", make<Lfi>};
const Verb kCompress{"compress", "keep the facts that best explain some examples",
                     "  haply compress network.pl pairs.pl --keep 15 --draw kept.svg -O small.pl", make<Compress>};

}  // namespace haply::cli
