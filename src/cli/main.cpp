#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "haply/files.hpp"
#include "report.hpp"
#include "terminal.hpp"

namespace haply::cli {
namespace {

int status_of(ErrorKind kind) {
  switch (kind) {
    case ErrorKind::Usage: return 2;
    case ErrorKind::Timeout:
    case ErrorKind::Memory: return 3;
    case ErrorKind::Interrupted: return 130;
    default: return 1;
  }
}

/// One invocation: a run for each model, and what they print.
class Invocation {
 public:
  Invocation(Request request, Terminal& terminal) : verb_(*request.verb), command_(std::move(request.command)), arguments_(std::move(request.arguments)), terminal_(terminal) {
    using Clock = std::chrono::steady_clock;
    const std::chrono::duration<double> allowed(std::min(arguments_.seconds, 1e9));
    if (arguments_.seconds > 0) limits_.deadline = Clock::now() + std::chrono::duration_cast<Clock::duration>(allowed);
    if (arguments_.megabytes > 0) limits_.memory_bytes = static_cast<std::size_t>(std::min(arguments_.megabytes, 1e12) * (1 << 20));
    limits_.threads = static_cast<unsigned>(std::min<std::uint64_t>(arguments_.threads, 4096));
    limits_.cancel = &watch_for_interrupt();
    limits_.on_progress = [this](const Progress& progress) { terminal_.show(progress); };
    ModelOptions& options = arguments_.model;
    const bool owns_output = is_json() || (&verb_ != &kInfer && &verb_ != &kSample);
    options.on_output = [this, owns_output](std::string_view text) {
      owns_output ? terminal_.complain(text) : terminal_.print(text);
    };
    options.on_diagnostic = [this](std::string_view text) { terminal_.complain(text); };
    options.on_warning = [this](const std::string& message, const Location& at) {
      terminal_.complain(format_message("warning", message, at));
    };
    if (arguments_.shows_stats) {
      options.on_stage = [this](const Stage& stage) {
        terminal_.complain(fmt::format("{:<8}{:9.4f} s  {}\n", stage.name, stage.seconds, stage.detail));
      };
    }
  }

  int run() {
    const std::vector<std::string>& files = arguments_.files;
    inputs_.assign(files.begin(), files.end());
    for (const auto& [predicate, file] : arguments_.tables) inputs_.emplace_back(file);
    for (const std::string& file : command_->own_inputs()) inputs_.emplace_back(file);
    for (const std::string& file : command_->own_outputs()) require_not_input(file, inputs_);
    require_not_input(arguments_.output, inputs_);
    if (files.size() <= 1 || arguments_.combines) {
      const Report report = report_on(files);
      emit(is_json() ? report.json.text() + "\n" : report.text);
    } else {
      run_each(files);
    }
    if (arguments_.output.empty()) return status_;
    // After a failure the file keeps what it had.
    if (status_ != 0) terminal_.print(is_json() ? output_ : "");
    if (status_ == 0) require_not_input(arguments_.output, inputs_);
    if (status_ == 0) write_file(arguments_.output, output_);
    return status_;
  }

 private:
  [[nodiscard]] bool is_json() const { return arguments_.layout == Layout::Json || arguments_.layout == Layout::Web; }
  void emit(std::string_view text) { arguments_.output.empty() ? terminal_.print(text) : void(output_ += text); }

  void run_each(const std::vector<std::string>& files) {
    std::vector<Json> runs;
    for (const std::string& file : files) {
      if (!is_json()) emit(fmt::format("Results for {}:\n", file));
      Report report = report_on({file});
      if (arguments_.layout == Layout::Json) runs.push_back(report.json.add("file", file));
      if (arguments_.layout != Layout::Json) emit(is_json() ? report.json.text() + "\n" : report.text);
      if (*limits_.cancel) break;
    }
    if (arguments_.layout == Layout::Json)
      emit(Json::object().add("command", verb_.name).add("runs", runs).text() + "\n");
  }

  Report report_on(const std::vector<std::string>& files) {
    try {
      Model& model = model_.emplace(arguments_.model);
      for (const auto& [predicate, file] : arguments_.tables) model.load_facts(predicate, file, limits_);
      for (const std::string& file : files) {
        file == "-" ? model.load_text(read_standard_input(limits_), "<stdin>", limits_)
                    : model.load_file(file, limits_);
      }
      return answer(model);
} catch (const Error& error) {
      terminal_.complain(error.report());
      status_ = std::max(status_, status_of(error.kind()));
      return report_of(error, arguments_.layout);
    }
  }

  Report answer(Model& model) {
    const auto note_inputs = [&] { inputs_.insert(inputs_.end(), model.files().begin(), model.files().end()); };
    const auto save = [&](const std::string& path, std::string_view text) {
      note_inputs();
      require_not_input(path, inputs_);
      write_file(path, text);
    };
    Report report = command_->run({model, arguments_, limits_, [this](std::string_view text) { emit(text); }, save});
    note_inputs();
    Json head = Json::object();
    report.json = (arguments_.layout == Layout::Web ? head.add("SUCCESS", true) : head.add("command", verb_.name)).merge(report.json);
    return report;
  }

  const Verb& verb_;
  std::unique_ptr<Command> command_;
  Arguments arguments_;
  Terminal& terminal_;
  Limits limits_;
  std::optional<Model> model_;
  std::vector<std::filesystem::path> inputs_;
  std::string output_;
  int status_ = 0;
};

[[noreturn]] void run(const std::vector<std::string>& words) {
  Terminal terminal;
  std::optional<Invocation> invocation;
  int status = 0;
  try {
    Request request = parse_command_line(words);
    terminal.print(request.notice);
    if (request.notice.empty()) status = invocation.emplace(std::move(request), terminal).run();
    terminal.finish();
  } catch (const Error& error) {
    terminal.complain(error.report());
    if (std::ranges::count(words, "--json") > 0) terminal.print(report_of(error, Layout::Json).json.text() + "\n");
    status = status_of(error.kind());
  }
  // Without unwinding: freeing a large model piece by piece takes long.
  std::exit(status);  // NOLINT(concurrency-mt-unsafe)
}

}  // namespace
}  // namespace haply::cli

int main(int argc, char** argv) { haply::cli::run({argv + 1, argv + argc}); }
