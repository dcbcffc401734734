#include <fmt/format.h>

#include <random>

#include "../report.hpp"

namespace haply::cli {
namespace {

bool is_hidden(const std::string& atom) { return atom.starts_with("hidden_"); }

class DrawSamples : public Command {
 public:
  void declare(Options& options) override {
    options.number("-N,-n,--samples", "N", count_, "how many (1); 0 goes on to a limit");
    options.number("-s", "N", seed_, "");
    options.flag("--estimate", estimates_, "print the share of each query; without -N, go on to a limit");
    options.flag("--oneline", is_one_line_, "each sample on one line");
    options.flag("--with-facts", shows_facts_, "also the choices that were drawn");
    options.flag("--with-probability", shows_probability_, "also the probability of those choices");
    options.flag("--as-evidence", is_evidence_, "as examples for lfi");
    options.flag("--strip-tag", strips_tag_, "only the first argument of each query");
    options.ignore("--progress");
  }

  Report run(const Run& run) override {
    const Layout layout = run.arguments.layout;
    const std::optional<std::uint64_t> seed = seed_ ? seed_ : run.arguments.seed;
    SampleOptions options{run.arguments.question, count_.value_or(estimates_ ? 0 : 1),
                          seed ? *seed : std::random_device()(), shows_facts_ || shows_probability_};
    std::vector<Json> results;
    bool is_first = true;
    if (!estimates_ && layout == Layout::Web)
      options.on_sample = [&](const Sample& sample) { results.push_back(json_of(sample)); };
    if (!estimates_ && layout == Layout::Text) {
      options.on_sample = [&](const Sample& sample) {
        run.print((std::exchange(is_first, false) || is_one_line_ ? "" : "----------------\n") + text_of(sample));
      };
    }
    const auto start = std::chrono::steady_clock::now();
    const Inference inference = run.model.sample(options, run.limits);
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    std::uint64_t count = inference.answers.empty() ? options.count : 0;
    std::vector<Row> rows;
    for (const Answer& answer : inference.answers) {
      count = std::max(count, answer.guarantee == Guarantee::Exact ? options.count : answer.samples);
      if (!answer.value.is_zero() && !is_hidden(answer.query)) rows.emplace_back(answer.query, padded(answer.value));
    }
    if (layout == Layout::Json) return {.json = cli::json_of(inference).add("samples", count)};
    if (!estimates_) return {.json = Json::object().add("results", results)};
    return {fmt::format("% Probability estimate after {} samples ({:.4f} samples/second):\n{}", count,
                        static_cast<double>(count) / time.count(), table_of(rows)),
            cli::json_of(inference)};
  }

 private:
  static Json json_of(const Sample& sample) {
    std::vector<Json> pairs;
    for (const SampledAtom& query : sample.queries) {
      if (!is_hidden(query.atom))
        pairs.emplace_back(std::vector<Json>{query.atom, !query.value.empty() ? query.value
                                                         : query.holds        ? "True"
                                                                              : "False"});
    }
    return pairs;
  }

  [[nodiscard]] std::string text_of(const Sample& sample) const {
    std::vector<std::string> lines;
    const auto add = [&](const SampledAtom& atom, bool shows_false) {
      const std::string& name = strips_tag_ && !atom.first_argument.empty() ? atom.first_argument : atom.atom;
      const std::string literal = (atom.holds ? "" : "\\+") + name;
      if (is_hidden(atom.atom) || !(atom.holds || shows_false)) return;
      lines.push_back(is_evidence_         ? "evidence(" + literal + ")."
                      : atom.value.empty() ? literal + "."
                                           : name + " = " + atom.value + ".");
    };
    for (const SampledAtom& query : sample.queries) add(query, is_evidence_);
    const auto query_count = static_cast<std::ptrdiff_t>(lines.size());
    for (const SampledAtom& fact : shows_facts_ ? sample.facts : std::vector<SampledAtom>()) {
      const std::size_t before = lines.size();
      add(fact, true);
      if (lines.size() > before && std::count(lines.begin(), lines.begin() + query_count, lines.back()) > 0)
        lines.pop_back();
    }
    if (shows_probability_) lines.push_back("% Probability: " + sample.probability.to_string(8));
    return fmt::format("{}\n", fmt::join(lines, is_one_line_ ? " " : "\n"));
  }

  std::optional<std::uint64_t> count_;
  std::optional<std::uint64_t> seed_;
  bool estimates_ = false;
  bool is_one_line_ = false;
  bool shows_facts_ = false;
  bool shows_probability_ = false;
  bool is_evidence_ = false;
  bool strips_tag_ = false;
};

}  // namespace

const Verb kSample{"sample", "possible worlds, drawn given the evidence",
                   "  haply sample alarm.pl -N 5 --oneline\n"
                   "  haply sample alarm.pl -N 1000 --as-evidence --seed 1 -o examples.pl",
                   make<DrawSamples>};

}  // namespace haply::cli
