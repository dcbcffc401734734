#include "options.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <charconv>

#include "haply/model.hpp"

namespace haply::cli {
namespace {

CLI::Option* shown_if(const std::string& help, CLI::Option* option) {
  return help.empty() ? option->group("") : option;
}

template <typename Number>
bool is_read(const std::string& word, Number& target) {
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), target);
  return error == std::errc() && end == word.data() + word.size();
}

}  // namespace

Options::Options(const std::string& name, const std::string& summary, const std::string& footer)
    : app_(std::make_unique<CLI::App>(summary, name)) {
  app_->footer(footer);
  app_->get_formatter()->column_width(32);
  app_->set_help_flag("-h,--help", "show this text");
  app_->set_version_flag("--version", "", "show the version");
}

Options::~Options() = default;

void Options::flag(const std::string& names, bool& value, const std::string& help) {
  shown_if(help, app_->add_flag_function(
                     names, [&value](std::int64_t count) { value = count > 0; }, help));
}

// One value at a time, or the parser would take `[a,b]` for a list of them.
void Options::value(const std::string& names, const std::string& kind,
                    const std::function<void(const std::string&)>& take, const std::string& help) {
  shown_if(help, app_->add_option_function<std::string>(names, take, help))->trigger_on_parse()->option_text(kind);
}

void Options::text(const std::string& names, const std::string& kind, std::string& target, const std::string& help) {
  value(
      names, kind, [&target](const std::string& word) { target = word; }, help);
}

void Options::texts(const std::string& names, const std::string& kind, std::vector<std::string>& target,
                    const std::string& help) {
  value(
      names, kind, [&target](const std::string& word) { target.push_back(word); }, help + "; repeatable");
}

void Options::files(std::vector<std::string>& target) {
  app_->add_option("FILE", target, "models; - or a pipe is standard input")->option_text("...");
}

void Options::ignore(const std::string& flags, const std::string& options) {
  if (!flags.empty()) app_->add_flag(flags)->group("");
  if (!options.empty())
    value(
        options, "", [](const std::string&) {}, "");
}

void Options::refuse(const std::string& names, const std::string& word, const std::string& wanted) {
  throw Error(ErrorKind::Usage, fmt::format("{} needs {}, not '{}'", names.substr(names.rfind(',') + 1), wanted, word));
}

void Options::signed_number(const std::string& names, const std::string& kind, std::optional<double>& target,
                            const std::string& help) {
  const auto take = [&target, names](const std::string& word) {
    if (!is_read(word, target.emplace()) || !std::isfinite(*target)) refuse(names, word, "a number");
  };
  value(names, kind, take, help);
}

void Options::read(const std::string& names, const std::string& word, double& target) {
  if (!is_read(word, target) || !(target >= 0 && target <= 1e15)) refuse(names, word, "a number that is not negative");
}

void Options::read(const std::string& names, const std::string& word, std::uint64_t& target) {
  double real = 0;
  if (is_read(word, target)) return;
  if (!is_read(word, real) || !(real >= 0 && real < 1e19) || real != std::floor(real))
    refuse(names, word, "a whole number that is not negative");
  target = static_cast<std::uint64_t>(real);
}

std::string Options::parse(std::vector<std::string> words) {
  std::ranges::reverse(words);
  try {
    app_->parse(words);
  } catch (const CLI::CallForHelp&) {
    return help();
  } catch (const CLI::CallForVersion&) {
    return fmt::format("{}\n", version());
  } catch (const CLI::ParseError& error) {
    throw Error(ErrorKind::Usage, fmt::format("{}; see {} --help", error.what(), app_->get_name()));
  }
  return "";
}

std::string Options::help() const { return app_->help(); }

}  // namespace haply::cli
