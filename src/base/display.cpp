#include "display.hpp"

#include <fmt/format.h>

#include <array>

#include "haply/error.hpp"
#include "invariant.hpp"
#include "lists.hpp"

namespace haply {
namespace {

/// In the order in which a query passes through them.
constexpr auto kForms = std::to_array<std::string_view>(
    {"program", "rewritten", "ground", "simplified", "factors", "decomposition", "circuit"});

}  // namespace

struct Display::State {
  std::vector<std::string> forms;
  Sink sink;
  TermWriter write_term;
};

Display::Display(std::vector<std::string> forms, Sink sink, TermWriter write_term) {
  for (const std::string& form : forms) {
    if (!contains(kForms, form))
      throw Error(ErrorKind::Usage, fmt::format("'{}' cannot be shown; there are {}", form, fmt::join(kForms, ", ")));
  }
  if (forms.empty() || !sink) return;
  state_ = std::make_shared<const State>(State{std::move(forms), std::move(sink), std::move(write_term)});
}

bool Display::wants(std::string_view form) const {
  HAPLY_ASSERT(contains(kForms, form), "a form that is shown stands in kForms");
  return contains(state_->forms, form);
}

void Display::send(std::string_view form, const std::string& text) const { state_->sink(form, text); }

std::string Display::text_of_term(std::uint64_t bits) const { return state_->write_term(bits); }

}  // namespace haply
