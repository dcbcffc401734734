#include "generalization.hpp"

#include <fmt/core.h>

#include "program/analysis/flatten.hpp"
#include "program/analysis/linker.hpp"
#include "proofs/search.hpp"
#include "term/walk.hpp"

namespace haply {
namespace {

/// Shapes that are less likely by a factor of under 1 - 4e-9 count as equals, which covers the rounding of costs.
constexpr Cost kTieTolerance = Cost{1} << 12;

/// Of sorted literals of outcomes. Those of one choice are not independent: together they leave it some outcomes.
Real probability_of_facts(const GroundProgram& ground, std::span<const Literal> facts) {
  Real probability = 1;
  for (auto first = facts.begin(); first != facts.end();) {
    const auto [start, count, origin] = ground.choice_of(first->atom());
    const auto end =
        std::find_if(first, facts.end(), [limit = start + count](Literal fact) { return fact.atom() >= limit; });
    double weight = 0;
    for (Id outcome = start; outcome < start + count; ++outcome) {
      if (std::all_of(first, end, [&](Literal fact) { return (fact.atom() == outcome) != fact.negated(); }))
        weight += ground.atom(outcome).weight;
    }
    probability *= weight;
    first = end;
  }
  return probability;
}

/// A best-first search over shapes. Each resolves the general goal, and beside it the ways in which each example can
/// follow.
class ShapeSearch {
 public:
  ShapeSearch(Engine& engine, std::span<const ExplainedExample> examples, std::span<const Term> operational)
      : engine_(engine),
        program_(engine.program),
        store_(engine.program.store),
        examples_(examples),
        operational_(operational),
        machine_(engine),
        heap_(engine.budget),
        extractor_(machine_.ground),
        site_(engine.add_site(kUserModule, examples[0].goal, kNowhere)) {
    for (const ExplainedExample& example : examples) most_goals_ = std::max(most_goals_, 64 + 8 * example.length);
    fact_sets_.insert({});
  }

  /// No example's proof may cost more than its least and the slack.
  std::optional<Explanation> run(Cost slack) {
    slack_ = slack;
    was_pruned_ = false;
    shapes_.clear();
    seen_ = {};
    queue_ = {};
    std::vector<Term> variables;
    while (variables.size() < examples_[0].goal.arity()) variables.push_back(Term::numbered(variables.size()));
    const Term head = store_.compound(examples_[0].goal.name(), variables);
    Shape start{store_.compound(sym::kTuple, {head, sym::kNil, store_.list({&head, 1})})};
    for (const ExplainedExample& example : examples_) start.ways.push_back({{store_.list({&example.goal, 1})}});
    for (push(std::move(start)); !queue_.empty();) {
      const auto [excess, id] = take(queue_);
      if (excess > slack_ + kTieTolerance) {
        was_pruned_ = true;
        return std::nullopt;
      }
      const Shape shape = std::move(shapes_[id]);
      if (shape.general[2] == sym::kNil) return explanation_of(shape);
      expand(shape);
    }
    return std::nullopt;
  }

  /// Whether more slack might have found something.
  [[nodiscard]] bool was_pruned() const { return was_pruned_; }
  /// The most that one goal's facts have added to a proof.
  [[nodiscard]] Cost dearest_step() const { return dearest_step_; }

 private:
  struct Way {
    Term goals;
    Cost cost = 0;
    Id facts = 0;
    /// The facts that later goals may share. Of the ways with the same goals and context only the cheapest matters.
    Id context = 0;
  };
  struct Shape {
    Term general;  ///< A tuple of the head, the literals so far from the last back, and the goals.
    std::vector<std::vector<Way>> ways;
  };
  struct Answer {
    Term instance;
    std::vector<Literal> facts;
  };
  /// Rewrites a list of goals on the heap. Returns none if it does not apply.
  using Step = std::function<Term(Term goal, Term rest)>;

  Predicate& predicate_of(Term goal) {
    Predicate& name = program_.predicate(kUserModule, goal.principal());
    link(program_, engine_.loader, name);
    return *name.target;
  }

  /// Builtins, libraries, negations and clauses with cuts are kept whole too.
  bool is_kept(Term goal) {
    if (!goal.is_callable() || is_control(goal)) return true;
    const Predicate& predicate = predicate_of(goal);
    const bool is_operational = operational_.empty() ? !predicate.has_bodies : contains(operational_, goal.principal());
    if (is_operational || !predicate.is_defined || predicate.module != kUserModule) return true;
    const std::string indicator = program_.indicator(goal.principal());
    if (predicate.makes_choices || predicate.support != nullptr) {
      program_.fail(
          ErrorKind::Unsupported, predicate.clauses[0].position,
          fmt::format(
              "{0} is probabilistic, but neither operational nor below an operational predicate; add --operational {0}",
              indicator));
    }
    for (Id row = 0; predicate.has_bodies && row < predicate.clauses.size(); ++row) {
      if (predicate.clauses[row].rule != kNone && may_cut(program_.rules[predicate.clauses[row].rule].body))
        return true;
    }
    return false;
  }

  void push(Shape shape) {
    std::vector<Term> goals;
    unroll_list(engine_.budget, shape.general[2], goals);
    if (goals.size() > most_goals_) return;
    const auto may_prove_more = [&](Term goal) {
      return goal.is_callable() && !is_control(goal) && predicate_of(goal).has_bodies &&
             predicate_of(goal).is_uncertain && predicate_of(goal).is_recursive;
    };
    const bool is_last_recursion = std::ranges::count_if(goals, may_prove_more) == 1 &&
                                   std::ranges::count_if(goals, [&](Term goal) {
                                     return goal.is_callable() && predicate_of(goal).is_uncertain;
                                   }) == 1;
    Cost excess = 0;
    std::uint64_t hash = 0;
    for (Id i = 0; i < examples_.size(); ++i) {
      std::vector<Way>& ways = shape.ways[i];
      if (ways.empty()) return;
      for (Way& way : ways) way.context = std::ranges::count_if(goals, may_prove_more) > 1 ? way.facts : way.context;
      std::ranges::stable_sort(ways, {}, &Way::cost);
      KeyNumbering distinct;
      std::erase_if(ways, [&](const Way& way) {
        return !distinct.insert(mix(way.goals.bits(), is_last_recursion ? way.context : way.facts)).second;
      });
      excess += std::max<Cost>(0, ways[0].cost - examples_[i].least);
      std::uint64_t sum = 0;
      for (const Way& way : ways) sum += mix(mix(way.goals.bits(), way.context), static_cast<std::uint64_t>(way.cost));
      hash = mix(hash, sum);
      engine_.budget.spend(20 * ways.size());
    }
    if (!seen_.insert(hash).second) return;
    queue_.emplace(excess < kTieTolerance ? 0 : excess, size_of(shapes_));
    shapes_.push_back(std::move(shape));
  }

  /// Applies a step to the first goal of the general goal and of each way.
  void resolve(const Shape& shape, const Step& step) {
    const Heap::Checkpoint start = heap_.checkpoint();
    const Term general = heap_.instantiate(shape.general);
    const Term goals = step(general[2][0], general[2][1]);
    Shape next{goals ? store_.intern(heap_.compound(sym::kTuple, {general[0], general[1], goals})) : Term()};
    for (Id i = 0; i < shape.ways.size() && goals; ++i) {
      next.ways.emplace_back();
      for (Way way : shape.ways[i]) {
        heap_.restore(start);
        const Term own = heap_.instantiate(way.goals);
        const Term rest = step(own[0], own[1]);
        if (!rest) continue;
        way.goals = store_.intern(rest);
        next.ways[i].push_back(way);
      }
    }
    heap_.restore(start);
    if (goals) push(std::move(next));
  }

  void expand(const Shape& shape) {
    const Term first = shape.general[2][0];
    const auto then = [&](std::initializer_list<Term> goals, Term rest) {
      return heap_.list({goals.begin(), goals.size()}, rest);
    };
    const auto is_condition = [](Term goal) { return goal.is(sym::of("->"), 2) || goal.is(sym::of("*->"), 2); };
    if (first == sym::kTrue) return resolve(shape, [](Term, Term rest) { return rest; });
    if (first.is(sym::of("="), 2))
      return resolve(shape, [&](Term goal, Term rest) { return heap_.unify(goal[0], goal[1]) ? rest : Term(); });
    if (first.is(sym::kComma, 2) || is_condition(first))
      return resolve(shape, [&](Term goal, Term rest) { return then({goal[0], goal[1]}, rest); });
    if (first.is(sym::of(";"), 2)) {
      resolve(shape, [&](Term goal, Term rest) { return then({goal[0]}, rest); });
      return resolve(shape, [&](Term goal, Term rest) {
        return then({is_condition(first[0]) ? heap_.compound(sym::kNot, {goal[0][0]}) : sym::kTrue, goal[1]}, rest);
      });
    }
    if (is_kept(first)) return keep(shape);
    Predicate& predicate = predicate_of(first);
    // Only the clauses that some way of the first example can use.
    std::vector<Id> rows;
    for (const Way& way : shape.ways[0]) {
      const Heap::Checkpoint start = heap_.checkpoint();
      for (ClauseTable::Cursor cursor =
               predicate.clauses.select(store_, heap_.instantiate(way.goals)[0].arguments().data());
           !cursor.at_end();)
        rows.push_back(predicate.clauses.take(cursor));
      heap_.restore(start);
    }
    sort_unique(rows);
    for (const Id row : rows) {
      const Id rule = predicate.clauses[row].rule;
      const RuleText text = rule == kNone
                                ? RuleText{store_.compound(first.name(), predicate.clauses.keys(row)), sym::kTrue}
                                : program_.rules[rule];
      resolve(shape, [&](Term goal, Term rest) {
        std::vector<Term> variables;
        return heap_.unify(goal, heap_.instantiate(text.head, variables))
                   ? then({heap_.instantiate(text.body, variables)}, rest)
                   : Term();
      });
    }
  }

  const std::vector<Answer>& answers_to(Term goal) {
    const auto [id, is_new] = asked_.insert(goal.bits());
    if (!is_new) return answers_[id];
    std::vector<Answer>& answers = answers_.emplace_back();
    for (const Solution& solution : machine_.solve(goal, site_)) {
      if (std::optional<GroundProof> proof = likeliest_proof(extractor_, solution.literal, engine_.budget))
        answers.push_back({solution.instance, std::move(proof->literals)});
    }
    return answers;
  }

  /// Returns false if the facts contradict those of the way.
  bool add_facts(Way& way, std::span<const Literal> more) {
    const GroundProgram& ground = machine_.ground;
    std::vector<Literal> facts(fact_sets_[way.facts].begin(), fact_sets_[way.facts].end());
    facts.insert(facts.end(), more.begin(), more.end());
    sort_unique(facts);
    const Real probability = probability_of_facts(ground, facts);
    if (probability.is_zero()) return false;
    const Cost cost = std::llround(-probability.log() * 0x1p40);
    dearest_step_ = std::max(dearest_step_, cost - way.cost);
    way.cost = cost;
    way.facts = fact_sets_.insert(facts).first;
    return true;
  }

  void keep(const Shape& shape) {
    const Heap::Checkpoint start = heap_.checkpoint();
    const Term general = heap_.instantiate(shape.general);
    Shape next{store_.intern(heap_.compound(
        sym::kTuple, {general[0], heap_.compound(sym::of("."), {general[2][0], general[1]}), general[2][1]}))};
    for (Id i = 0; i < shape.ways.size(); ++i) {
      next.ways.emplace_back();
      for (const Way& before : shape.ways[i]) {
        heap_.restore(start);
        for (const Answer& answer : answers_to(store_.intern(heap_.instantiate(before.goals)[0]))) {
          Way way = before;
          engine_.budget.spend(20);
          if (!add_facts(way, answer.facts)) continue;
          if (way.cost > examples_[i].least + slack_ + kTieTolerance) {
            was_pruned_ = true;
            continue;
          }
          heap_.restore(start);
          const Term goals = heap_.instantiate(way.goals);
          heap_.unify(goals[0], heap_.instantiate(answer.instance));
          way.goals = store_.intern(goals[1]);
          next.ways[i].push_back(way);
        }
      }
    }
    heap_.restore(start);
    push(std::move(next));
  }

  /// A test waits for the literals that bind its variables, since a ranking leaves the head's unbound.
  std::vector<Term> in_safe_order(const std::vector<Term>& literals) {
    std::vector<Term> ordered;
    std::vector<Term> waiting;
    KeyNumbering bound;
    const auto is_ready = [&](Term test) {
      return each_variable(engine_.budget, test.is(sym::of("is"), 2) ? test[1] : test,
                           [&](Term variable) { return bound.find(variable.bits()) != kNone; });
    };
    const auto emit = [&](Term literal) {
      each_variable(engine_.budget, ordered.emplace_back(literal),
                    [&](Term variable) { return bound.insert(variable.bits()), true; });
    };
    for (const Term literal : literals) {
      if (contains(ordered, literal) || contains(waiting, literal)) continue;
      if (!literal.is_callable() || is_control(literal) || predicate_of(literal).module == kSystemModule) {
        waiting.push_back(literal);
      } else {
        emit(literal);
      }
      for (auto test = std::ranges::find_if(waiting, is_ready); test != waiting.end();
           test = std::ranges::find_if(waiting, is_ready)) {
        emit(*test);
        waiting.erase(test);
      }
    }
    ordered.insert(ordered.end(), waiting.begin(), waiting.end());
    return ordered;
  }

  Explanation explanation_of(const Shape& shape) {
    std::vector<Term> literals;
    unroll_list(engine_.budget, shape.general[1], literals);
    std::ranges::reverse(literals);
    const Term clause = store_.intern(
        heap_.instantiate(store_.compound(sym::kTuple, {shape.general[0], store_.list(in_safe_order(literals))})));
    Explanation explanation{clause[0], {}, 1};
    unroll_list(engine_.budget, clause[1], explanation.body);
    for (const std::vector<Way>& ways : shape.ways)
      explanation.probability *= probability_of_facts(machine_.ground, fact_sets_[ways[0].facts]);
    return explanation;
  }

  Engine& engine_;
  Program& program_;
  Store& store_;
  std::span<const ExplainedExample> examples_;
  std::span<const Term> operational_;
  Machine machine_;
  Heap heap_;
  Extractor extractor_;
  Id site_;
  Id most_goals_ = 0;  ///< Left recursion would add goals for ever at no cost.

  KeyNumbering asked_;
  std::deque<std::vector<Answer>> answers_;
  SequenceNumbering<Literal> fact_sets_;
  Cost slack_ = 0;
  bool was_pruned_ = false;
  Cost dearest_step_ = 0;
  std::vector<Shape> shapes_;
  KeyNumbering seen_;
  LeastFirst<std::pair<Cost, Id>> queue_;  ///< Among equals the oldest goes first, so the shortest shape wins.
};

}  // namespace

std::optional<GroundProof> likeliest_proof(Extractor& extractor, Literal literal, Budget& budget) {
  if (literal == kAlways) return GroundProof{{}, 1};
  const Problem part = extractor.extract({&literal, 1}, {});
  std::optional<GroundProof> proof = ProofSearch(part.program, part.queries[0], kImpossible, budget).next();
  for (Literal& fact : proof ? std::span(proof->literals) : std::span<Literal>())
    fact = Literal::of(part.program.origin(fact.atom()), fact.negated());
  return proof;
}

std::optional<Explanation> generalize(Engine& engine, std::span<const ExplainedExample> examples,
                                      std::span<const Term> operational) {
  // Shapes that never fit may be endless. It gives up on those that are far less likely than the examples' own proofs.
  const Cost most_slack = cost_of(1e-60);
  ShapeSearch search(engine, examples, operational);
  for (Cost slack = 0; slack <= std::max(most_slack, 32 * search.dearest_step()); slack += slack / 2 + cost_of(0.7)) {
    if (std::optional<Explanation> found = search.run(slack); found || !search.was_pruned()) return found;
  }
  return std::nullopt;
}

}  // namespace haply
