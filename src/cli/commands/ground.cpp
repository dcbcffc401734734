#include "../report.hpp"

namespace haply::cli {
namespace {

constexpr Names<GroundFormat, 5> kFormats{
    {{"pl", GroundFormat::Prolog}, {"dot", GroundFormat::Dot}, {"svg", GroundFormat::Svg}, {"cnf", GroundFormat::Cnf}, {"internal", GroundFormat::Internal}}};

class Ground : public Command {
 public:
  void declare(Options& options) override {
    options.choice("--format", format_, kFormats, "by default the suffix of -o, or else pl");
    options.flag("--keep-all", options_.keeps_certain_facts, "keep certain facts, and simplify nothing");
    options.flag("--break-cycles", options_.unrolls_loops, "unroll loops");
    options.ignore("--transform-nnf,--keep-duplicates,--any-order,--hide-builtins,--compact,--noninterpretable");
  }

  Report run(const Run& run) override {
    for (const auto& [suffix, format] : kFormats) {
      if (run.arguments.output.ends_with("." + std::string(suffix))) options_.format = format;
    }
    options_.format = format_.value_or(options_.format);
    options_.question = run.arguments.question;
    options_.names_variables = run.arguments.is_verbose;
    Report report{run.model.ground(options_, run.limits)};
    if (run.arguments.layout == Layout::Json) report.json.add("answers", std::vector<Json>()).add("program", report.text);
    if (run.arguments.layout == Layout::Web) report.json.add("result", report.text);
    return report;
  }

 private:
  GroundOptions options_;
  std::optional<GroundFormat> format_;
};

}  // namespace

const Verb kGround{"ground", "the ground program that the queries and the evidence depend on",
                   "  haply ground alarm.pl\n"
                   "  haply ground alarm.pl -q burglary -o alarm.dot",
                   make<Ground>};

}  // namespace haply::cli
