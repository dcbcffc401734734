#include "arguments.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <algorithm>

namespace haply::cli {
namespace {

struct CommandText {
  Command command;
  std::string_view name;
  const char* summary;
  const char* examples;
};

constexpr std::array kCommands{
    CommandText{Command::Infer, "infer", "the probability of each query, given the evidence (the default)",
                "  haply alarm.pl\n"
                "  haply alarm.pl -q burglary -e 'calls(john)' -e '\\+earthquake'\n"
                "  haply paths.pl --facts edge=network.tsv -q 'path(a,X)' --json\n"
                "  echo '0.3::a. query(a).' | haply"},
    CommandText{Command::Ground, "ground", "the ground program that the queries and the evidence depend on",
                "  haply ground alarm.pl\n"
                "  haply ground alarm.pl -q burglary -o alarm.dot"},
};

constexpr std::array<std::pair<std::string_view, GroundFormat>, 5> kGroundFormats{
    {{"pl", GroundFormat::Prolog},
     {"dot", GroundFormat::Dot},
     {"svg", GroundFormat::Svg},
     {"cnf", GroundFormat::Cnf},
     {"internal", GroundFormat::Internal}}};
constexpr std::array<std::pair<std::string_view, Layout>, 2> kLayouts{
    {{"text", Layout::Text}, {"prolog", Layout::Prolog}}};

/// An option whose value is one of some names.
template <typename Value, std::size_t kCount>
CLI::Option* add_choice(CLI::App& app, const std::string& flag, Value& value,
                        const std::array<std::pair<std::string_view, Value>, kCount>& choices,
                        const std::string& help) {
  std::vector<std::string> names;
  names.reserve(kCount);
  for (const auto& choice : choices) names.emplace_back(choice.first);
  const auto choose = [&value, &choices](const std::string& name) {
    for (const auto& choice : choices) value = choice.first == name ? choice.second : value;
  };
  return app.add_option_function<std::string>(flag, choose, help)
      ->check(CLI::IsMember(names))
      ->option_text(fmt::to_string(fmt::join(names, "|")));
}

CLI::Option* add_repeatable(CLI::App& app, const std::string& flag, std::vector<std::string>& values, const char* kind,
                            const std::string& help) {
  // One at a time, or the parser would take `[a,b]` for a list of values.
  const auto append = [&values](const std::string& value) { values.push_back(value); };
  return app.add_option_function<std::string>(flag, append, help)->trigger_on_parse()->option_text(kind);
}

void ignore(CLI::App& app, const std::string& flags, const std::string& options = "") {
  app.add_flag(flags)->group("");
  if (!options.empty()) app.add_option(options)->multi_option_policy(CLI::MultiOptionPolicy::TakeLast)->group("");
}

class CommandLine {
 public:
  explicit CommandLine(const CommandText& text) : app_(text.summary, fmt::format("haply {}", text.name)) {
    arguments_.command = text.command;
    add_common_options();
    text.command == Command::Infer ? add_infer_options() : add_ground_options();
    std::string footer = fmt::format("Examples:\n{}\n\nCommands, each with its own --help:", text.examples);
    for (const CommandText& other : kCommands) footer += fmt::format("\n  {:<12}{}", other.name, other.summary);
    app_.footer(footer);
    app_.get_formatter()->column_width(32);
  }

  Arguments parse(std::vector<std::string> words) {
    std::ranges::reverse(words);
    try {
      app_.parse(words);
    } catch (const CLI::CallForHelp&) {
      return {.notice = app_.help()};
    } catch (const CLI::CallForVersion&) {
      return {.notice = fmt::format("{}\n", version())};
    } catch (const CLI::ParseError& error) {
      throw Error(ErrorKind::Usage, fmt::format("{}; see {} --help", error.what(), app_.get_name()));
    }
    complete();
    return std::move(arguments_);
  }

 private:
  void add_common_options() {
    Arguments& a = arguments_;
    const CLI::Range positive(1e-9, 1e12, "");
    app_.set_help_flag("-h,--help", "show this text");
    app_.set_version_flag("--version", "", "show the version");
    app_.add_option("FILE", a.files, "models; - or a pipe is standard input")->option_text("...");
    add_repeatable(app_, "-q,--query", a.question.queries, "GOAL",
                   "ask this in place of the file's queries; repeatable");
    add_repeatable(app_, "-e,--evidence", a.question.evidence, "LITERAL", "observe a, or \\+a for false; repeatable");
    add_repeatable(app_, "--facts", tables_, "NAME=FILE", "the rows of a table are facts of NAME; repeatable");
    app_.add_option("--probability-column", a.model.probability_column, "which column of a table holds probabilities")
        ->option_text("NAME|NUMBER|none");
    app_.add_flag("--combine", a.combines, "the files are one program");
    add_repeatable(app_, "-a,--arg", a.model.arguments, "VALUE", "for cmd_args/1; repeatable");
    add_repeatable(app_, "-L,--library", libraries_, "FOLDER", "look for libraries here too; repeatable");
    app_.add_flag("--json", is_json_, "print one JSON document");
    app_.add_flag("--web", is_web_, "print ProbLog2's JSON");
    app_.add_option("-o,--output", a.output, "write to a file, atomically")->option_text("FILE");
    app_.add_option("-t,--timeout", a.seconds, "stop after so long; 0 means never")
        ->check(CLI::Range(0.0, 1e9, ""))
        ->option_text("SECONDS");
    app_.add_option("--memory", a.megabytes, "stop at so much (80% of what is free)")
        ->check(positive)
        ->option_text("MB");
    app_.add_option("--threads", a.threads, "use so many (all cores); results stay the same")
        ->check(CLI::Range(1, 4096, ""))
        ->option_text("N");
    app_.add_option("--seed", a.seed, "for the methods that sample")->option_text("N");
    app_.add_flag("--stats", a.shows_stats, "time, sizes and method of each stage");
    app_.add_flag("-v,--verbose", verbosity_)->group("");
    ignore(app_, "--propagate-evidence,--dont-propagate-evidence,--propagate-weights,-T,--full-trace,-d,--debug");
  }

  void add_infer_options() {
    add_choice(app_, "--strategy", arguments_.infer.strategy, kStrategies, "force a way of exact inference");
    add_choice(app_, "--format", arguments_.layout, kLayouts, "a table, or problog_result/2 facts");
    app_.add_option("--method")->check(CLI::IsMember({"exact"}))->group("");
    ignore(app_,
           "--logspace,--nologspace,--trace,--profile,-u,--unbuffered,--engine-debug,--sdd-auto-gc,--sdd-no-auto-gc,"
           "--sdd-preset-variables,--sdd-no-preset-variables",
           "-k,--knowledge,-c,--convergence,--compile-timeout,--profile-level,--recursion-limit");
  }

  void add_ground_options() {
    GroundOptions& ground = arguments_.ground;
    add_choice(app_, "--format", ground.format, kGroundFormats, "by default the suffix of -o, or else pl");
    app_.add_flag("--keep-all", ground.keeps_certain_facts, "keep certain facts, and simplify nothing");
    app_.add_flag("--break-cycles", ground.unrolls_loops, "unroll loops");
    ignore(app_, "--transform-nnf,--keep-duplicates,--any-order,--hide-builtins,--compact,--noninterpretable");
  }

  void complete() {
    Arguments& a = arguments_;
    if (a.files.empty() && isatty(STDIN_FILENO) == 0) a.files.emplace_back("-");
    if (a.files.empty() && tables_.empty()) throw Error(ErrorKind::Usage, "no model was given\n\n" + app_.help());
    for (const std::string& table : tables_) {
      const std::size_t sign = table.find('=');
      if (sign == 0 || sign == std::string::npos || sign + 1 == table.size()) {
        throw Error(ErrorKind::Usage, fmt::format("--facts needs NAME=FILE, such as edge=network.tsv, not {}", table));
      }
      a.tables.emplace_back(table.substr(0, sign), table.substr(sign + 1));
    }
    a.model.library_folders.assign(libraries_.begin(), libraries_.end());
    a.layout = is_json_ ? Layout::Json : is_web_ ? Layout::Web : a.layout;
    if (a.seconds == 0) a.seconds.reset();
    a.infer.question = a.ground.question = a.question;
    a.ground.names_variables = verbosity_ > 0;
    a.shows_stats |= verbosity_ > 0;
    for (const auto& [suffix, format] : kGroundFormats) {
      if (app_.count("--format") == 0 && a.output.ends_with(fmt::format(".{}", suffix))) a.ground.format = format;
    }
  }

  CLI::App app_;
  Arguments arguments_;
  std::vector<std::string> tables_;
  std::vector<std::string> libraries_;
  bool is_json_ = false;
  bool is_web_ = false;
  int verbosity_ = 0;
};

}  // namespace

Arguments parse_arguments(std::vector<std::string> words) {
  const std::string first = words.empty() ? "" : words[0] == "prob" ? "infer" : words[0];
  const auto* const named = std::ranges::find(kCommands, first, &CommandText::name);
  if (named != kCommands.end()) words.erase(words.begin());
  return CommandLine(named == kCommands.end() ? kCommands[0] : *named).parse(std::move(words));
}

std::string_view name_of(Command command) { return std::ranges::find(kCommands, command, &CommandText::command)->name; }

}  // namespace haply::cli
