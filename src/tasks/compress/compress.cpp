#include <fmt/core.h>

#include "compression.hpp"
#include "tasks/example_circuits.hpp"
#include "tasks/tasks.hpp"
#include "tasks/text/proof_text.hpp"
#include "tasks/text/rewriting.hpp"

namespace haply {
namespace {

class Compressor {
 public:
  Compressor(Context& context, const CompressOptions& options)
      : context_(context), program_(context.engine.program), options_(options) {}

  Compressed run() {
    std::vector<Subject> goals = goals_of(context_, "positive");
    const std::size_t positive_count = goals.size();
    for (const Subject& goal : goals_of(context_, "negative")) goals.push_back(goal);
    if (goals.empty())
      throw Error(ErrorKind::User,
                  "there are no examples; give facts such as positive(path(a,b)) and negative(path(a,c))");
    ExampleCircuits circuits(context_, goals, Labels::Traced, options_.method, options_.proofs);
    const std::vector<ExampleCircuits::Compiled> compiled = circuits.compile({});
    for (const auto& [tape, ground, sources] : compiled) {
      for (const Tape::Leaf& leaf : tape.leaves)
        used_.push_back(row_of((*sources)[ground->choice_of(leaf.outcome).origin]));
    }
    sort_unique(used_);
    std::erase(used_, kNoRow);
    std::vector<Compression::Example> examples;
    for (std::size_t i = 0; i < goals.size(); ++i) {
      const auto& [tape, ground, sources] = compiled[circuits.place_of(goals[i].term)];
      Compression::Example& example = examples.emplace_back(Compression::Example{tape, {}, i < positive_count});
      for (const Tape::Leaf& leaf : tape.leaves)
        example.roles.push_back(
            {fact_at(row_of((*sources)[ground->choice_of(leaf.outcome).origin])), !ground->atom(leaf.outcome).name});
    }
    Compression compression(std::move(examples), size_of(used_), options_.epsilon, context_.budget);
    shrink(compression);
    context_.wind_up();
    write(goals);
    return std::move(result_);
  }

 private:
  /// A row is its predicate and its number there.
  static constexpr std::uint64_t kNoRow = UINT64_MAX;

  /// The probability of a row that is one ground fact with a label.
  std::optional<double> label_of(const Predicate& predicate, Id id) {
    const Row& row = predicate.clauses[id];
    if (row.erased_at != kNone || (row.code == nullptr && row.label == Row::kCertain)) return std::nullopt;
    if (row.code == nullptr) return row.label;
    if (row.rule == kNone) return std::nullopt;
    const RuleText& rule = program_.rules[row.rule];
    const auto clause = std::ranges::lower_bound(lone_heads_, pair_key(predicate.id, id));
    return clause != lone_heads_.end() && *clause == pair_key(predicate.id, id)
               ? context_.engine.calculator.value_if_any(rule.label)
               : std::nullopt;
  }

  [[nodiscard]] std::vector<std::uint64_t> find_lone_heads() const {
    std::vector<std::uint64_t> rows;
    for (const AnnotatedDisjunction& clause : program_.disjunctions) {
      const bool is_live = clause.row < clause.home->clauses.size() && clause.home->clauses[clause.row].rule != kNone;
      if (is_live && clause.heads.size() == 1 && clause.variables.empty() &&
          program_.rules[clause.home->clauses[clause.row].rule].body == sym::kTrue)
        rows.push_back(pair_key(clause.home->id, clause.row));
    }
    sort_unique(rows);
    return rows;
  }

  std::uint64_t row_of(const OutcomeSource& source) {
    const AnnotatedDisjunction* const clause =
        source.disjunction == kNone ? nullptr : &program_.disjunctions[source.disjunction];
    const Predicate* const predicate = clause != nullptr ? clause->home : source.facts;
    const Id row = clause != nullptr ? clause->row : source.row;
    return predicate != nullptr && label_of(*predicate, row) ? pair_key(predicate->id, row) : kNoRow;
  }
  [[nodiscard]] Id fact_at(std::uint64_t row) const {
    const auto found = std::ranges::lower_bound(used_, row);
    return found != used_.end() && *found == row ? static_cast<Id>(found - used_.begin()) : kNone;
  }
  Term head_at(std::uint64_t row) {
    const Predicate& predicate = program_.predicate(static_cast<Id>(row >> 32));
    return program_.store.compound(predicate.owner->functor.name(), predicate.clauses.keys(static_cast<Id>(row)));
  }

  void shrink(Compression& compression) {
    const Stopwatch watch;
    is_deleted_.resize(used_.size());
    result_.likelihood = result_.initial_likelihood = compression.likelihood();
    std::size_t left = used_.size();
    const Budget::Activity activity(context_.budget,
                                    [&] { return fmt::format("compressing: {} facts are left", left); });
    bool is_settled = false;
    try {
      for (; left > 0; --left) {
        const auto [fact, change] = compression.best();
        is_settled = is_settled || (change < 0 && left <= options_.keep.value_or(SIZE_MAX));
        compression.remove(fact);
        (is_settled ? result_.further_steps : result_.steps)
            .push_back({program_.write(head_at(used_[fact])), compression.likelihood()});
        if (!is_settled) is_deleted_[fact] = true, result_.likelihood = compression.likelihood();
      }
    } catch (const Error& error) {
      if (!is_at_limit(error)) throw;
      result_.is_cut_short = !is_settled;
    }
    context_.report("delete", watch,
                    [&] { return fmt::format("{} of the {} facts in proofs", result_.steps.size(), used_.size()); });
  }

  void write(const std::vector<Subject>& goals) {
    Rewriting rewriting(program_);
    Drawing drawing(program_);
    std::string declarations;
    for (const Predicate* predicate : program_.modules[kUserModule].predicates) {
      Id dropped = 0;
      for (Id row = 0; predicate->makes_choices && row < predicate->clauses.size(); ++row) {
        const std::optional<double> label = label_of(*predicate, row);
        const Id fact = fact_at(pair_key(predicate->id, row));
        if (!label) continue;
        if (fact == kNone ? !options_.keeps_unused : is_deleted_[fact]) {
          rewriting.drop_row(*predicate, row);
          ++dropped;
          continue;
        }
        const Term head = head_at(pair_key(predicate->id, row));
        result_.facts.push_back({program_.write(head), *label, label_text(program_, *label)});
        if (options_.draws && fact != kNone) drawing.add_fact({head, false, *label});
      }
      if (dropped > 0 && dropped == predicate->clauses.size())
        declarations += fmt::format(":- dynamic {}.\n", program_.indicator(predicate->owner->functor));
    }
    for (const Subject& goal : goals) drawing.highlight_arguments(goal.term);
    result_.model = rewriting.text() + declarations;
    if (options_.draws) result_.drawing = drawing.as_dot();
  }

  Context& context_;
  Program& program_;
  const CompressOptions& options_;
  std::vector<std::uint64_t> lone_heads_ = find_lone_heads();  ///< The facts whose labels are expressions.
  std::vector<std::uint64_t> used_;                            ///< The rows of the facts that proofs use, sorted.
  std::vector<bool> is_deleted_;
  Compressed result_;
};

}  // namespace

Compressed run_compress(Context& context, const CompressOptions& options) { return Compressor(context, options).run(); }

}  // namespace haply
