#include "score.hpp"

#include <cfenv>

#include "exact/exact.hpp"
#include "ground/passes/relax.hpp"
#include "ground/passes/simplify.hpp"

// Each option of a decision gets a switch that says whether it may be taken. With the switches of all open options on,
// what is possibly true bounds the gains of any policy from above, and what is surely true bounds its costs from below.
// With one on for each decision, both are what is true.

namespace haply {
namespace {

/// Whether each way to a query needs at most one decision, and needs it taken.
bool is_coverage(const Problem& problem, const Relaxation& relaxation) {
  const GroundProgram& program = problem.program;
  const auto hangs = [&](Literal literal) { return relaxation.hangs_on_unknown(literal); };
  const auto is_action = [&](Literal literal) {
    return !hangs(literal) ||
           (!literal.negated() && (!program.atom(literal.atom()).is_outcome() || program.is_fact(literal.atom())));
  };
  for (Id atom = 0; atom < program.atom_count(); ++atom) {
    for (const auto body : program.bodies(atom)) {
      if (std::ranges::count_if(body, hangs) > 1 || !std::ranges::all_of(body, is_action)) return false;
    }
  }
  return std::ranges::all_of(problem.queries, is_action);
}

/// For each choice that is used once, beside a fact that is used only there: that fact's probability. Else 1.
/// It adds those facts to `trials`.
std::vector<double> chances_of_success(const Problem& problem, const std::vector<bool>& is_decision,
                                       std::vector<Literal>& trials) {
  const GroundProgram& program = problem.program;
  const std::vector<Id> uses = count_uses(problem);
  const auto is_private = [&](Literal literal) {
    return !literal.negated() && program.is_fact(literal.atom()) && uses[program.atom(literal.atom()).choice] == 1;
  };
  std::vector<double> chances(program.choice_count(), 1);
  for (Id head = 0; head < program.atom_count(); ++head) {
    for (const auto body : program.bodies(head)) {
      double chance = 1;
      Id action = kNone;
      for (const Literal literal : body) {
        if (!is_private(literal)) continue;
        const Atom& fact = program.atom(literal.atom());
        if (is_decision[fact.choice]) {
          action = fact.choice;
        } else {
          chance *= fact.weight;
        }
      }
      if (action == kNone || chance == 0) continue;
      chances[action] = chance;
      std::ranges::copy_if(body, std::back_inserter(trials), [&](Literal literal) {
        return is_private(literal) && !is_decision[program.atom(literal.atom()).choice];
      });
    }
  }
  return chances;
}

/// Only the weights of the switches change, so opposite arcs of any other facts may be tied.
Problem with_tied_arcs(Problem problem, std::span<const Id> switches, Budget& budget) {
  if (!budget.shortcuts.allows("opposite-arcs")) return problem;
  const std::size_t query_count = problem.queries.size();
  // What is asked is never tied.
  for (const Id on : switches) {
    if (on != kNone) problem.queries.push_back(Literal::of(on));
  }
  const Problem simple = simplify(problem, Preserving::Worlds, budget);
  if (std::optional<Problem> tied = tie_opposite_arcs(simple, Recursion(simple.program), budget)) {
    budget.shortcuts.note("opposite-arcs");
    problem = std::move(*tied);
  }
  problem.queries.resize(query_count);
  return problem;
}

}  // namespace

Id idle_option_of(const GroundProgram& program, Id choice) {
  const auto [first, count, origin] = program.choice(choice);
  return program.atom(first + count - 1).name ? 0 : count - 1;
}

Score::Score(const DecisionProblem& source, bool prefers_small_terms, bool has_bounds, Budget& budget)
    : budget_(budget), has_bounds_(has_bounds), policy_(source.decisions.size(), kNone) {
  const GroundProgram& program = source.problem.program;
  std::vector<bool> is_decision(program.choice_count());
  for (const Id choice : source.decisions) is_decision[choice] = true;
  Problem relaxed;
  OutcomeSwitches switches(program, Outlook::Possible, relaxed.program);
  std::vector<Id> copies(program.choice_count(), kNone);
  const auto image_of_option = [&](Id option, Outlook outlook) {
    if (has_bounds) return switches(option, outlook);
    const Id choice = program.atom(option).choice;
    if (copies[choice] == kNone) copies[choice] = relaxed.program.add_choice_of(program, choice);
    return Literal::of(copies[choice] + option - program.choice(choice).first_outcome);
  };
  Relaxation relaxation(program, is_decision, image_of_option, relaxed.program, budget);
  const bool steers_evidence = std::ranges::any_of(
      source.problem.evidence, [&](Literal literal) { return relaxation.hangs_on_unknown(literal); });
  std::vector<Literal> sure_evidence;
  std::vector<Literal> possible_evidence;
  for (const Literal literal : source.problem.evidence) {
    possible_evidence.push_back(relaxation.image(literal, Outlook::Possible));
    sure_evidence.push_back(relaxation.image(literal, Outlook::Sure));
  }
  if (!steers_evidence) relaxed.evidence = possible_evidence;

  struct Side {
    double sign;
    Outlook outlook;
    Literal condition;
    std::vector<Literal> queries;
    std::vector<double> utilities;
  };
  std::array sides{Side{1, Outlook::Possible, relaxed.program.conjoin(possible_evidence)},
                   Side{-1, Outlook::Sure, relaxed.program.conjoin(sure_evidence)}};
  Problem gains{program};
  std::vector<double> direct(program.atom_count());
  for (Id i = 0; i < source.utilities.size(); ++i) {
    const double utility = source.utilities[i];
    const Literal literal = source.problem.queries[i];
    if (const Atom& atom = program.atom(literal.atom()); atom.is_outcome() && is_decision[atom.choice]) {
      const auto [first, count, origin] = program.choice(atom.choice);
      for (Id option = first; option < first + count; ++option) {
        if ((option == literal.atom()) != literal.negated()) direct[option] += utility;
      }
      continue;
    }
    // But for a constant, a cost is a gain for the opposite.
    gains.queries.push_back(literal.negated_if(utility < 0));
    Side& side = sides[utility < 0 ? 1 : 0];
    const Literal image = relaxation.image(literal, side.outlook);
    side.queries.push_back(steers_evidence ? relaxed.program.conjoin(std::array{image, side.condition}) : image);
    side.utilities.push_back(std::abs(utility));
  }
  has_diminishing_returns_ = has_bounds && !steers_evidence && is_coverage(gains, relaxation);
  gains.evidence = source.problem.evidence;
  std::vector<Literal> trials;
  successes_ = select(chances_of_success(gains, is_decision, trials), source.decisions);
  for (Literal& trial : trials) trial = relaxation.image(trial, Outlook::Possible);
  relaxed.program.renew_origins();
  std::vector<Role> roles(relaxed.program.atom_count());
  for (const Literal trial : trials) {
    roles[trial.atom()].lucky_weight = 1;
    roles[trial.atom() + 1].lucky_weight = 0;
  }
  sole_gains_.resize(policy_.size());
  open_weights_.assign(policy_.size(), 1);
  for (const Id choice : source.decisions) {
    const auto [first, count, origin] = program.choice(choice);
    const Id decision = direct_.add(std::span(direct).subspan(first, count));
    idle_.push_back(idle_option_of(program, choice));
    has_diminishing_returns_ = has_diminishing_returns_ && program.is_fact(first);
    for (Id option = 0; option < count; ++option) {
      if (copies[choice] != kNone) roles[copies[choice] + option] = {decision, option, true};
      if (const Id on = switches.switches()[first + option]; on != kNone)
        std::tie(roles[on], roles[on + 1]) = std::pair(Role{decision, option, true}, Role{decision, option, false});
    }
  }
  Extractor extractor(relaxed.program);
  if (solve_exactly(extractor.extract({}, relaxed.evidence), {}, budget).evidence.is_zero()) throw ImpossibleEvidence();
  for (const Side& side : sides) {
    if (side.queries.empty()) continue;
    Problem part{relaxed.program, side.queries, relaxed.evidence};
    if (has_bounds) part = with_tied_arcs(std::move(part), switches.switches(), budget);
    add_terms(part, side.utilities, side.sign, roles, prefers_small_terms);
  }
  if (steers_evidence) {
    for (const std::vector<Literal>& evidence : {sure_evidence, possible_evidence})
      evidence_.emplace_back(term_of(compile(extractor.extract({}, evidence), budget), {}, roles)).is_evidence = true;
  }
  std::feclearexcept(FE_UNDERFLOW);
  std::vector<std::pair<Id, Id>> keyed;
  for (Id term = 0; term < terms_.size(); ++term) {
    for (const Id decision : terms_[term].decisions) keyed.emplace_back(decision, term);
  }
  terms_of_ = Lists<Id>::group(size_of(policy_), keyed);
}

void Score::add_terms(const Problem& relaxed, std::span<const double> utilities, double sign,
                      const std::vector<Role>& roles, bool prefers_small_terms) {
  constexpr Id kFewSwitches = 12;
  Extractor extractor(relaxed.program);
  const auto part_of = [&](Id query) { return extractor.extract({&relaxed.queries[query], 1}, relaxed.evidence); };
  const auto is_small = [&](Id query) {
    const GroundProgram part = part_of(query).program;
    budget_.spend(part.size());
    return std::ranges::count_if(identity(part.choice_count()), [&](Id choice) {
             return roles[part.choice(choice).origin].decision != kNone;
           }) <= kFewSwitches;
  };
  const std::vector<Id> queries = identity(size_of(relaxed.queries));
  const auto add = [&](const std::vector<Circuit>& circuits, std::span<const double> own_utilities) {
    for (const Circuit& circuit : circuits) {
      if (!circuit.queries.empty()) terms_.emplace_back(term_of({&circuit, 1}, own_utilities, roles)).sign = sign;
    }
  };
  try {
    if (!prefers_small_terms && !std::ranges::all_of(queries, is_small))
      return add(
          solve_exactly(relaxed, {.wanted = Wanted::Circuits, .allowance = 8e8, .is_reused = true}, budget_).circuits,
          utilities);
  } catch (const Turn::Over&) {
    // Each on its own may yet be easy.
  }
  for (const Id query : queries) add(compile(part_of(query), budget_), utilities.subspan(query, 1));
}

Score::Term Score::term_of(std::span<const Circuit> circuits, std::span<const double> utilities,
                           const std::vector<Role>& roles) const {
  Term term{tape_of(circuits, budget_)};
  for (const Tape::Leaf& leaf : term.tape.leaves) {
    if (term.roles.emplace_back(leaf.outcome == kNone ? Role() : roles[leaf.outcome]).decision != kNone)
      term.decisions.push_back(term.roles.back().decision);
  }
  sort_unique(term.decisions);
  for (Id query = 0; query < term.tape.places.size(); ++query) {
    term.most += utilities[term.tape.places[query]];
    for (const Id probe : term.tape.probes[query])
      term.roles[probe - Tape::kFirstLeaf].utility += utilities[term.tape.places[query]];
  }
  return term;
}

std::size_t Score::product_count() const {
  std::size_t count = 0;
  for (const Term& term : terms_) count += term.tape.sums.items().size();
  return count;
}

void Score::set(Id decision, Id value) {
  if (std::exchange(policy_[decision], value) == value) return;
  for (const Id term : terms_of_[decision]) terms_[term].value.reset();
  for (Term& term : evidence_) term.value.reset();
}

template <typename Number>
const Dual<Number>& Score::evaluate(const Term& term, std::vector<Dual<Number>>& values) {
  budget_.spend(2 * term.tape.work());
  return term.tape.evaluate(values, [&](Id leaf) {
    const Role& role = term.roles[leaf];
    if (is_lucky_ && role.lucky_weight) return Dual<Number>(*role.lucky_weight);
    if (role.decision == kNone) return Dual<Number>(term.tape.leaves[leaf].weight, role.utility);
    const Id value = policy_[role.decision];
    const double on = value == kNone ? open_weights_[role.decision] : value == role.option ? 1 : 0;
    return Dual<Number>(role.is_on ? on : 1 - on);
  });
}

bool Score::needs_reals() {
  has_underflowed_ = has_underflowed_ || std::fetestexcept(FE_UNDERFLOW) != 0;
  return has_underflowed_;
}

Real Score::weigh(Term& term) {
  if (term.value) return *term.value;
  const auto of = [&](const auto& root) { return term.is_evidence ? Real(root.value) : Real(root.slope) / root.value; };
  if (!has_underflowed_) term.value = of(evaluate(term, values_));
  if (needs_reals()) term.value = of(evaluate(term, wide_values_));
  return *term.value;
}

const ScoreParts& Score::parts() {
  ++evaluations_;
  budget_.spend(1 + terms_.size() + policy_.size());
  const Real sure = is_additive() ? 1 : weigh(evidence_[0]);
  const Real possible = is_additive() ? 1 : weigh(evidence_[1]);
  parts_.assign(1, possible.is_zero() ? -HUGE_VAL : 0);
  for (Term& term : terms_) {
    const Real evidence = term.sign > 0 ? sure : possible;
    const Real size = evidence.is_zero() ? term.most : std::min(weigh(term) / evidence, Real(term.most));
    parts_.push_back(term.sign * size.to_double());
  }
  for (Id decision = 0; decision < policy_.size(); ++decision)
    parts_.push_back(policy_[decision] == kNone ? std::ranges::max(direct_[decision])
                                                : direct_[decision][policy_[decision]]);
  return parts_;
}

std::vector<double> Score::gains(std::span<const Id> decisions) {
  std::vector<double> gains(policy_.size());
  std::vector<Id> touched;
  for (const Id decision : decisions) {
    gains[decision] = direct_[decision][0] - direct_[decision][1];
    touched.insert(touched.end(), terms_of_[decision].begin(), terms_of_[decision].end());
  }
  sort_unique(touched);
  const auto add = [&](Term& term, auto& values, auto& derivatives) {
    const auto root = evaluate(term, values);
    term.value = Real(root.slope) / root.value;
    const auto by_leaf = term.tape.differentiate(values, derivatives);
    if (std::is_same_v<decltype(root.value), double> && needs_reals()) return false;
    for (Id leaf = 0; leaf < term.roles.size(); ++leaf) {
      const Role& role = term.roles[leaf];
      if (role.decision != kNone)
        gains[role.decision] +=
            (role.is_on ? term.sign : -term.sign) * (Real(by_leaf[leaf].slope) / root.value).to_double();
    }
    return true;
  };
  for (const Id term : touched) {
    if (has_underflowed_ || !add(terms_[term], values_, derivatives_))
      add(terms_[term], wide_values_, wide_derivatives_);
  }
  return select(gains, decisions);
}

void Score::find_sole_gains(std::span<const Id> decisions) {
  const auto set_all = [&](Id option) {
    for (const Id decision : decisions) set(decision, option);
  };
  set_all(0);
  is_lucky_ = true;
  const std::vector<double> found = gains(decisions);
  is_lucky_ = false;
  set_all(1);
  for (Id i = 0; i < decisions.size(); ++i) {
    const double price = direct_[decisions[i]][0] - direct_[decisions[i]][1];
    sole_gains_[decisions[i]] = std::max(0.0, found[i] - price);
  }
}

ScoreParts Score::tangent(std::span<const Id> open, std::span<const double> parts, std::vector<double>& slopes) {
  const auto weigh_open = [&](Id decision, double weight) {
    open_weights_[decision] = weight;
    for (const Id term : terms_of_[decision]) terms_[term].value.reset();
  };
  const auto rate_of = [&](Id decision) { return std::log1p(-successes_[decision]); };
  for (Id i = 0; i < open.size(); ++i)
    weigh_open(open[i], std::min(1.0, -std::expm1(rate_of(open[i]) * parts[i]) / successes_[open[i]]));
  slopes = gains(open);
  ScoreParts value = this->parts();
  for (Id i = 0; i < open.size(); ++i) {
    const Id decision = open[i];
    const double price = direct_[decision][0] - direct_[decision][1];
    const double rate = rate_of(decision);
    const double sole = sole_gains_[decision];
    const double chord = sole * successes_[decision];
    value[1 + terms_.size() + decision] =
        direct_[decision][1] + price * parts[i] + (chord * parts[i] + sole * std::expm1(rate * parts[i]));
    slopes[i] = price + chord - ((slopes[i] - price) / successes_[decision] - sole) * rate * std::exp(rate * parts[i]);
    weigh_open(decision, 1);
  }
  return value;
}

}  // namespace haply
