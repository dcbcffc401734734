#include "../report.hpp"

namespace haply::cli {
namespace {

class Ground : public Command {
 public:
  void declare(Options& options) override {
    options.choice("--format", format_, kGroundFormats, "by default the suffix of -o, or else pl");
    options.flag("--keep-all", options_.keeps_certain_facts, "keep certain facts, and simplify nothing");
    options.flag("--break-cycles", options_.unrolls_loops, "unroll loops");
    options.ignore("--transform-nnf,--keep-duplicates,--any-order,--hide-builtins,--compact,--noninterpretable");
  }

  Report run(const Run& run) override {
    for (const auto& [suffix, format] : kGroundFormats) {
      if (run.arguments.output.ends_with("." + std::string(suffix))) options_.format = format;
    }
    options_.format = format_.value_or(options_.format);
    options_.question = run.arguments.question;
    options_.names_variables = run.arguments.is_verbose;
    Report report{run.model.ground(options_, run.limits)};
    if (run.arguments.layout == Layout::Json)
      report.json.add("answers", std::vector<Json>()).add("program", report.text);
    if (run.arguments.layout == Layout::Web) report.json.add("result", report.text);
    return report;
  }

 private:
  GroundOptions options_;
  std::optional<GroundFormat> format_;
};

class ExportNetwork : public Command {
 public:
  void declare(Options& options) override {
    options.choice("--format", options_.format, kNetworkFormats, "a plain listing unless another is given");
    options.ignore("--keep-all,--hide-builtins");
  }

  Report run(const Run& run) override {
    options_.question = run.arguments.question;
    Report report{run.model.bayesian_network(options_, run.limits)};
    report.json.add("answers", std::vector<Json>()).add("network", report.text);
    return report;
  }

 private:
  NetworkOptions options_;
};

}  // namespace

const Verb kGround{"ground", "the ground program that the queries and the evidence depend on",
                   "  haply ground alarm.pl\n"
                   "  haply ground alarm.pl -q burglary -o alarm.dot",
                   make<Ground>};

const Verb kBn{"bn", "the same as a Bayesian network", "  haply bn alarm.pl --format hugin -o alarm.net",
               make<ExportNetwork>};

}  // namespace haply::cli
