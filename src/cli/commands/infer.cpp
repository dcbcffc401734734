#include <fmt/format.h>

#include <algorithm>

#include "../report.hpp"

namespace haply::cli {
namespace {

Json web_rows(std::vector<Answer> answers) {
  std::ranges::stable_sort(answers, {}, &Answer::query);
  std::vector<Json> rows;
  rows.reserve(answers.size());
  for (const Answer& answer : answers)
    rows.emplace_back(std::vector<Json>{answer.query, padded(answer.value), answer.line, answer.column});
  return rows;
}

std::string result_facts(const std::vector<Answer>& answers) {
  std::string text;
  for (const Answer& answer : answers) {
    const bool needs_brackets = answer.query.find(' ') < answer.query.find_first_of("(['\"");
    text += fmt::format("problog_result({}, {}).{}\n", needs_brackets ? "(" + answer.query + ")" : answer.query,
                        Json(answer.value).text(),
                        answer.guarantee == Guarantee::Exact ? "" : fmt::format("  % {}", name_of(answer.guarantee)));
  }
  return text;
}

class Infer : public Command {
 public:
  void declare(Options& options) override {
    options.choice("--method", options_.method, kMethods, "exact unless another is given");
    options.number("--proofs", "K", options_.proofs, "for kbest and koptimal (10)");
    options.flag("--with-ties", options_.with_ties, "kbest also takes the proofs that tie with the last");
    options.number("--theta", "X", options_.theta, "koptimal stops when no proof adds more");
    options.number("--width", "W", options_.width, "the widest interval (0.01)");
    options.number("--relative-error", "R", options_.relative_error, "sample until the estimate is within this share");
    options.number("--samples", "N", options_.samples, "draw exactly so many");
    options.number("--confidence", "C", options_.confidence, "of a sampled interval (0.95)");
    declare_drawing(options, drawing_, "the proofs");
    options.choice("--strategy", options_.strategy, kStrategies, "force a way of exact inference");
    options.choice("--format", prints_facts_, Names<bool, 2>{{{"text", false}, {"prolog", true}}},
                   "a table, or problog_result/2 facts");
    options.flag("--symbolic", is_symbolic_, "print each probability as an expression");
    options.ignore(
        "-d,--logspace,--nologspace,--trace,--profile,-u,--unbuffered,--engine-debug,--sdd-auto-gc,--sdd-no-auto-gc,"
        "--sdd-preset-variables,--sdd-no-preset-variables",
        "-k,--knowledge,-c,--convergence,--compile-timeout,--profile-level,--recursion-limit");
  }

  [[nodiscard]] std::vector<std::string> own_outputs() const override { return {drawing_}; }

  Report run(const Run& run) override {
    if (std::optional<WeighOptions> weighing =
            is_symbolic_ ? WeighOptions{.semiring = "symbolic"} : run.model.own_weighing()) {
      weighing->question = run.arguments.question;
      return report_of(run.model.weigh(*weighing, run.limits), run.arguments.layout);
    }
    options_.question = run.arguments.question;
    options_.seed = run.arguments.seed.value_or(0);
    options_.draws = !drawing_.empty();
    const Inference inference = run.model.infer(options_, run.limits);
    run.save_drawing(drawing_, inference.drawing);
    if (run.arguments.layout == Layout::Json) return {.json = json_of(inference)};
    if (run.arguments.layout == Layout::Web) return {.json = Json::object().add("probs", web_rows(inference.answers))};
    return {prints_facts_ ? result_facts(inference.answers)
                          : table_of(inference.answers, options_.method != Method::Auto)};
  }

 private:
  InferOptions options_;
  std::string drawing_;
  bool prints_facts_ = false;
  bool is_symbolic_ = false;
};

class Explain : public Command {
 public:
  void declare(Options& options) override {
    options.number("--proofs", "K", options_.proofs, "the most for one query (100)");
    declare_drawing(options, drawing_, "the proofs");
  }

  [[nodiscard]] std::vector<std::string> own_outputs() const override { return {drawing_}; }

  Report run(const Run& run) override {
    options_.question = run.arguments.question;
    options_.draws = !drawing_.empty();
    const Inference inference = run.model.explain(options_, run.limits);
    run.save_drawing(drawing_, inference.drawing);
    if (run.arguments.layout == Layout::Json) return {.json = json_of(inference)};
    const std::string program = run.model.ground({options_.question}, run.limits);
    std::string proofs;
    for (const Answer& answer : inference.answers) {
      for (const Proof& proof : answer.proofs)
        proofs += fmt::format("{} :- {}.  % P={}\n", answer.query, conjunction_of(proof), proof.value.to_string(8));
      proofs += answer.proofs.empty()                     ? answer.query + " :- fail.\n\n"
                : answer.proofs.size() == options_.proofs ? "% --proofs allows no more.\n\n"
                                                          : "\n";
    }
    return {
        fmt::format("Transformed program\n-------------------\n{}\nProofs\n------\n{}Probabilities\n-------------\n{}",
                    program, proofs, table_of(inference.answers)),
        Json::object().add("program", program).add("proofs", proofs).add("probabilities", web_rows(inference.answers))};
  }

 private:
  ExplainOptions options_;
  std::string drawing_;
};

class Weigh : public Command {
 public:
  void declare(Options& options) override {
    options.text("--semiring", "NAME", options_.semiring,
                 fmt::format("{}; by default the model's own, or else the first", fmt::join(semirings(), ", ")));
    options.choice("--over", options_.over, kOvers, "what is summed (interpretations)");
  }

  Report run(const Run& run) override {
    options_.question = run.arguments.question;
    return report_of(run.model.weigh(options_, run.limits), run.arguments.layout);
  }

 private:
  WeighOptions options_;
};

}  // namespace

const Verb kInfer{"infer", "the probability of each query, given the evidence (the default)",
                  "  haply alarm.pl\n"
                  "  haply alarm.pl -q burglary -e 'calls(john)' -e '\\+earthquake'\n"
                  "  haply paths.pl --facts edge=network.tsv -q 'path(a,b)' --method kbest --proofs 20\n"
                  "  echo '0.3::a. query(a).' | haply",
                  make<Infer>};
const Verb kExplain{"explain", "proofs that exclude each other and add up to each probability",
                    "  haply explain alarm.pl --proofs 5 --draw why.svg", make<Explain>};

const Verb kWeigh{"weigh", "the weight of each query in a semiring",
                  "  haply weigh roads.pl --semiring minplus --over explanations\n"
                  "  haply weigh network.pl --semiring count",
                  make<Weigh>};

}  // namespace haply::cli
