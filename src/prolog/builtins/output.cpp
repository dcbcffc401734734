#include <utility>

#include "builtins.hpp"

namespace haply {
namespace {

constexpr Id kMostValues = 9;

std::string joined(Machine& m, Arguments a, Id count, std::string_view separator) {
  std::string text;
  for (Id i = 0; i < count; ++i) {
    if (i > 0) text += separator;
    text += written(m, a[i], {.quoted = false, .numbervars = true});
  }
  return text;
}

template <Id Count>
bool raise_users_error(Machine& m, Arguments a) {
  const std::string message = joined(m, a, Count, "");
  raise(m.program, m.store.compound("user_error", {m.store.atom(message)}), ErrorKind::User, message);
}

template <Id Count>
void define_with_values(Program& program) {
  const Builtin write_line = [](Machine& m, Arguments a) { return emit(m, joined(m, a, Count, " ") + '\n'); };
  define(program, {
                      {"write", Count, [](Machine& m, Arguments a) { return emit(m, joined(m, a, Count, " ")); }},
                      {"writeln", Count, write_line},
                      {"writenl", Count, write_line},
                      {"debugprint", Count,
                       [](Machine& m, Arguments a) { return emit(m, joined(m, a, Count, " ") + '\n', true); }},
                      {"error", Count, raise_users_error<Count>},
                  });
  if constexpr (Count < kMostValues) define_with_values<Count + 1>(program);
}

bool write_quoted(Machine& m, Arguments a) { return emit(m, written(m, a[0], {.numbervars = true})); }

}  // namespace

void define_output_builtins(Program& program) {
  define_with_values<1>(program);
  define(program,
         {
             {"nl", 0, [](Machine& m, Arguments) { return emit(m, "\n"); }},
             {"print", 1, write_quoted},
             {"writeq", 1, write_quoted},
             {"write_canonical", 1,
              [](Machine& m, Arguments a) { return emit(m, written(m, a[0], {.spaced = false, .operators = false})); }},
         });
}

}  // namespace haply
