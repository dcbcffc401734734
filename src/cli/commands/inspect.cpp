#include <fmt/core.h>

#include <map>
#include <utility>

#include "../report.hpp"

namespace haply::cli {
namespace {

class Convert : public Command {
 public:
  void declare(Options&) override {}

  Report run(const Run& run) override {
    Report report{run.model.as_problog(run.limits)};
    report.json.add("answers", std::vector<Json>()).add("program", report.text);
    return report;
  }
};

class Check : public Command {
 public:
  void declare(Options&) override {}
  void prepare(Arguments& arguments) override { arguments.is_quiet = true; }

  Report run(const Run& run) override {
    Report report;
    std::vector<Json> items;
    const auto add_item = [&](const std::string& message, const Location& at) {
      items.push_back(
          Json::object().add("message", message).add("file", at.file).add("line", at.line).add("column", at.column));
    };
    for (const auto& [message, at] : run.model.check(run.limits)) {
      report.text += format_message("warning", message, at);
      add_item(message, at);
    }
    for (const auto& [message, at] : run.earlier_warnings) add_item(message, at);
    std::vector<Json> tables;
    for (const TableSummary& table : run.model.tables()) {
      report.text += describe(table) + "\n";
      tables.push_back(Json::object()
                           .add("file", table.file)
                           .add("predicate", table.predicate)
                           .add("rows", table.rows)
                           .add("reading", table.reading));
    }
    report.json.add("answers", std::vector<Json>()).add("warnings", items).add("tables", tables);
    return report;
  }
};

/// ProbLog2's columns. Parsing is part of loading here, and all after grounding counts as compiling.
class Time : public Command {
 public:
  void declare(Options& options) override {
    options.number("-n,--repeat", "N", count_, "how many runs (1)");
    options.text("-b,--base", "FILE", base_, "a model to load with each");
    options.ignore("", "-k,--knowledge");
  }
  void prepare(Arguments& arguments) override {
    arguments.is_quiet = true;
    arguments.shows_stats = false;
    arguments.model.on_stage = [this](const Stage& stage) {
      seconds_[stage.name] += stage.seconds;
      if (stage.name == "load" && stage.detail != base_) file_ = stage.detail;
    };
  }
  [[nodiscard]] std::vector<std::string> own_inputs() const override { return {base_}; }

  Report run(const Run& run) override {
    Report report{std::exchange(is_first_, false) ? "filename;parse;load;ground;cycles;compile;evaluate;total\n" : ""};
    std::vector<Json> runs;
    for (std::uint64_t i = 0; i < count_; ++i) {
      if (i > 0) run.reload();
      if (!base_.empty()) run.model.load_file(base_, run.limits);
      run.model.infer({run.arguments.question}, run.limits);
      std::map<std::string, double> seconds = std::exchange(seconds_, {});
      const double total = seconds["load"] + seconds["ground"] + seconds["solve"];
      report.text += fmt::format("{};0;{:.6f};{:.6f};0;{:.6f};0;{:.6f}\n", file_, seconds["load"], seconds["ground"],
                                 seconds["solve"], total);
      runs.push_back(Json::object()
                         .add("load", seconds["load"])
                         .add("ground", seconds["ground"])
                         .add("compile", seconds["solve"])
                         .add("total", total));
    }
    report.json.add("answers", std::vector<Json>()).add("times", runs);
    return report;
  }

 private:
  std::uint64_t count_ = 1;
  std::string base_;
  std::string file_;
  std::map<std::string, double> seconds_;
  bool is_first_ = true;
};

}  // namespace

const Verb kConvert{"convert", "a model of any dialect as plain ProbLog", "  haply convert coin.cpl -o coin.pl",
                    make<Convert>};
const Verb kCheck{"check", "warnings about what is legal but probably not meant", "  haply check alarm.pl",
                  make<Check>};
const Verb kTime{"time", "the seconds of each stage of exact inference", "  haply time alarm.pl -n 3", make<Time>};

}  // namespace haply::cli
