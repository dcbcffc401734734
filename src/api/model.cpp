#include <fmt/core.h>

#include "api/state.hpp"
#include "base/text_file.hpp"
#include "program/table_facts.hpp"

namespace haply {

std::string_view version() { return HAPLY_VERSION; }

Context::Context(ModelOptions options)
    : on_stage(std::move(options.on_stage)),
      engine(budget,
             {std::move(options.arguments), std::move(options.library_folders), std::move(options.probability_column),
              std::move(options.on_output), std::move(options.on_diagnostic), std::move(options.on_warning)}) {}

Subject Context::read_goal(const std::string& text, const char* role) {
  Program& program = engine.program;
  const Source& source = program.sources.add(role, decode_text(text, role));
  const Sentence sentence = Parser(program.store, program.operators, source.name, source.text).only();
  return {sentence.term, source.start + static_cast<Position>(sentence.offset)};
}

Goals Context::goals(const Question& question, Labels labels) {
  Grounder grounder(engine, labels);
  Goals goals{question.queries.empty() ? grounder.own_queries() : std::vector<Subject>(), grounder.own_evidence()};
  for (const std::string& text : question.queries) goals.queries.push_back(read_goal(text, "<query>"));
  for (const std::string& text : question.evidence) goals.evidence.push_back(read_goal(text, "<evidence>"));
  for (Subject& query : goals.queries) {
    if (query.term.is(sym::of("not"), 1)) query.term = engine.program.store.compound(sym::kNot, {query.term[0]});
  }
  return goals;
}

Answer Context::answer_to(const Subject& query, LineCounter& lines) const {
  const auto [line, column] = lines.line_and_column(query.position);
  engine.budget.spend(20);
  return {.query = engine.program.write(query.term), .line = line, .column = column};
}

void require(bool is_met, const char* demand) {
  if (!is_met) throw Error(ErrorKind::Usage, demand);
}

Grounding Context::ground(const Goals& goals, Labels labels, bool keeps_certain_facts) {
  const Stopwatch watch;
  Grounder grounder(engine, labels);
  if (keeps_certain_facts) grounder.machine().keep_certain_facts();
  grounder.add(goals);
  Grounding grounding = grounder.finish();
  report("ground", watch, [&] {
    const GroundProgram& program = grounding.problem.program;
    return fmt::format("{} choices, {} atoms, {} rules", program.choice_count(), program.atom_count() - 1,
                       program.rule_count() - 1);
  });
  return grounding;
}

Model::Model(ModelOptions options) : state_(std::make_unique<State>(std::move(options))) {}
Model::Model(Model&&) noexcept = default;
Model& Model::operator=(Model&&) noexcept = default;
Model::~Model() = default;

void Model::load_text(std::string text, const std::string& name, const Limits& limits) {
  const Stopwatch watch;
  state_->within(limits,
                 [&] { state_->engine.loader.load_text(name, decode_text(std::move(text), name), kUserModule); });
  state_->report("load", watch, [&] { return name; });
}

void Model::load_file(const std::filesystem::path& path, const Limits& limits) {
  const Stopwatch watch;
  state_->within(limits, [&] { state_->engine.loader.load_file(path, kUserModule); });
  state_->report("load", watch, [&] { return path.string(); });
}

void Model::load_examples(const std::filesystem::path& path, const Limits& limits) {
  std::vector<ModelText>& texts = state_->engine.program.texts;
  const std::size_t count = texts.size();
  load_file(path, limits);
  texts.resize(count);
}

void Model::load_facts(std::string_view predicate, const std::filesystem::path& table, const Limits& limits) {
  const Stopwatch watch;
  Engine& engine = state_->engine;
  state_->within(limits, [&] {
    add_table_facts(engine.program, {table, kUserModule, kNowhere}, engine.program.store.symbol(predicate),
                    {.probability_column = engine.environment.probability_column, .warn = engine.environment.warn});
  });
  state_->report("load", watch, [&] { return table.string(); });
}

const std::vector<std::filesystem::path>& Model::files() const { return state_->engine.program.files; }

}  // namespace haply
