#include <fmt/core.h>

#include <cfloat>
#include <cmath>

#include "dialect/translation.hpp"
#include "syntax/skimmer.hpp"
#include "term/walk.hpp"

namespace haply {
namespace {

class LpadTranslator {
 public:
  explicit LpadTranslator(Translation& translation) : t_(translation), store_(translation.store) {
    t_.define_operators(1150, "fx", {"action", "mcaction"});
    t_.define_operators(1200, "fy", {"map_query", "abducible"});
    t_.define_operators(1200, "xfy", {":="});
  }

  void run() {
    t_.each_clause([&](Term clause) {
      if (is_directive(clause)) {
        if (!steer_loading(clause[0]) && !is_skipping()) directive(clause[0]);
      } else if (!is_skipping()) {
        add_clause(clause);
      }
    });
    if (!t_.defines(Term::functor(sym::of("query"), 1))) add_examples();
    t_.add_wanted(R"(
      prob(Goal, Probability) :- subquery(Goal, Probability).
      prob(Goal, Evidence, Probability) :- subquery(Goal, Probability, [Evidence]).
      average(Numbers, Mean) :- sum_list(Numbers, Sum), length(Numbers, Count), Mean is Sum / Count.
    )");
    if (mentions(t_.source.text, "msw") || mentions(t_.source.text, "set_sw"))
      add_switches(t_, {.memoizes = memoizes_});
  }

 private:
  /// Of one `if/1`.
  enum class Branch { Taken, Waiting, Over };

  [[nodiscard]] bool is_skipping() const {
    return std::ranges::any_of(branches_, [](Branch branch) { return branch != Branch::Taken; });
  }

  /// Files test for the charts of the web interface, which haply lacks.
  [[nodiscard]] bool holds(Term condition) const {
    bool is_negated = false;
    for (; sym::is_negation(condition); condition = condition[0]) is_negated = !is_negated;
    const bool is_chart =
        t_.is(condition, "current_predicate", 1) && t_.show(condition[0]).find("use_rendering") != std::string::npos;
    if (!is_chart && condition != sym::kTrue && condition != sym::kFail && condition != sym::kFalse)
      t_.fail(fmt::format("haply cannot decide {} while it reads the file; keep the branch that you mean",
                          t_.show(condition)));
    return (condition == sym::kTrue) != is_negated;
  }

  /// Carries out `if/1`, `elif/1`, `else/0` or `endif/0`. Returns false for any other goal.
  bool steer_loading(Term goal) {
    const bool is_if = t_.is(goal, "if", 1);
    if (!is_if && !t_.is(goal, "elif", 1) && !t_.is(goal, "else", 0) && !t_.is(goal, "endif", 0)) return false;
    if (is_if) branches_.push_back(is_skipping() ? Branch::Over : Branch::Waiting);
    if (branches_.empty()) t_.fail("this has no if/1 before it", ErrorKind::Syntax);
    if (t_.is(goal, "endif", 0)) {
      branches_.pop_back();
    } else if (branches_.back() != Branch::Waiting) {
      branches_.back() = Branch::Over;
    } else if (goal.arity() == 0 || holds(goal[0])) {
      branches_.back() = Branch::Taken;
    }
    return true;
  }

  void directive(Term goal) {
    if (t_.is_named(goal, {"begin_lpad", "begin_plp", "end_lpad", "end_plp"}))
      return void(is_inside_ = store_.text(goal).starts_with("begin"));
    if (t_.is_named(
            goal, {"pita", "mc", "pitaind", "viterbi", "kbest", "use_rendering", "action", "mcaction", "style_check"}))
      return;
    if (t_.is_named(goal, {"set_pita", "set_mc", "set_pitaind"}) && goal.arity() == 2) return set(goal[0], goal[1]);
    if (t_.is(goal, "use_module", 1) && t_.is(goal[0], "library", 1)) {
      if (t_.is_named(goal[0][0], {"pita", "mcintyre", "pitaind", "viterbi", "kbest", "cplint_util", "cplint_r"}))
        return;
      if (t_.is_named(goal[0][0], {"clpr", "clpq", "clpfd", "clpb", "matrix", "real", "r"}))
        t_.fail(fmt::format("haply has no constraint or matrix library such as {}", t_.show(goal[0])));
    }
    if (is_inside_ && !t_.is_named(goal, {"dynamic", "table", "discontiguous", "set_sw", "op", "use_module"})) {
      t_.fail(
          "haply has no integrity constraints; state the condition as evidence, or move a directive out of the LPAD");
    }
    t_.add_directive(goal);
  }

  void set(Term flag, Term value) {
    if (t_.is(flag, "prism_memoization", 0)) memoizes_ = value == sym::kTrue;
    if (t_.is(flag, "epsilon_parsing", 0)) epsilon_parsing_ = value.is_float() ? value.float_value() : 0;
    if (t_.is(flag, "single_var", 0)) has_one_choice_per_clause_ = value == sym::kTrue;
    if (t_.is(flag, "depth_bound", 0))
      t_.add_directive(
          t_.make("set_prolog_flag", {store_.atom("endless"), store_.atom(value == sym::kTrue ? "bound" : "ground")}));
  }

  void add_clause(Term clause) {
    const bool is_map_query = t_.is(clause, "map_query", 1);
    if (is_map_query) clause = clause[0];
    if (t_.is(clause, "abducible", 1)) t_.fail("haply has no abducibles; a decision, ?::name, may serve");
    if (t_.is(clause, ":=", 2) || t_.is(clause, "~", 2))
      t_.fail("haply has no distributional clauses with ~ and :=; write the head as x(V):discrete(V,Pairs)");
    auto [head, body] = head_and_body(clause);
    body = t_.map_goals(body, [&](Term goal) { return t_.is(goal, "db", 1) ? goal[0] : goal; });
    if (head.is_number()) t_.fail("haply has no soft constraints");
    if (t_.is(head, "=>", 2)) return t_.add_rule(t_.make("utility", {head[0], head[1]}), body);
    if (t_.is(head, ":", 2) && head[1].is_compound() && head[1].arity() > 1 &&
        !t_.is_named(head[1], {"+", "-", "*", "/", "**", "^", "min", "max", "t"})) {
      if (is_map_query) t_.fail("map_query needs the heads written out, each with its probability");
      return add_draw(head[0], head[1], body);
    }
    std::vector<Term> heads = operands_of(sym::of(";"), head);
    for (Term& part : heads) part = t_.is(part, ":", 2) ? t_.make("::", {part[1], part[0]}) : part;
    close_rounding(heads);
    if (heads.size() > 1)
      std::erase_if(heads, [&](Term part) { return t_.is(part, "::", 2) && t_.is(part[1], "", 0); });
    if (has_one_choice_per_clause_ && t_.is(heads[0], "::", 2)) share_choice(heads, body);
    t_.add_rule(join_operands(store_, sym::of(";"), heads), body);
    if (!is_map_query) return;
    for (const Term atom : head_atoms(head_and_body(t_.sentences.back().term).first))
      t_.map_queries.push_back({atom, t_.sentences.back().offset});
  }

  /// cplint takes labels that sum to 1 within its setting `epsilon_parsing` as exhaustive.
  void close_rounding(std::vector<Term>& heads) {
    double sum = 0;
    for (const Term part : heads) sum += t_.is(part, "::", 2) && part[0].is_float() ? part[0].float_value() : NAN;
    if (heads.size() < 2 || !(std::abs(sum - 1) <= epsilon_parsing_) || std::abs(sum - 1) <= DBL_EPSILON) return;
    for (Term& part : heads) part = t_.make("::", {store_.real(part[0].float_value() / sum), part[1]});
  }

  void share_choice(std::vector<Term>& heads, Term& body) {
    const std::string name = fmt::format("clause_{}_picks", ++auxiliary_count_);
    for (Id i = 0; i < heads.size() && t_.is(heads[i], "::", 2); ++i) {
      const Term pick = t_.make(name, {Term::integer(i + 1)});
      t_.add_rule(heads[i][1], t_.both(body, pick));
      heads[i] = t_.make("::", {heads[i][0], pick});
    }
    body = sym::kTrue;
  }

  void add_draw(Term head, Term distribution, Term body) {
    const Term value = distribution[0];
    std::vector<Term> keys;
    for (Id i = 0; i < t_.variable_count(); ++i) {
      if (Term::numbered(i) != value) keys.push_back(Term::numbered(i));
    }
    if (!head.is_callable()) t_.fail(fmt::format("{} cannot be the head of a clause", t_.show(head)), ErrorKind::Type);
    const Term name =
        store_.compound(store_.symbol(fmt::format("{}_value_{}", store_.text(head), ++auxiliary_count_)), keys);
    const Term first = distribution[1];
    const Term last = distribution.arguments().back();
    if (t_.is(distribution, "uniform", 2))
      return t_.add_rule(head, t_.both(body, t_.make("select_uniform", {name, first, value, t_.fresh()})));
    if (t_.is(distribution, "discrete", 2) || t_.is(distribution, "finite", 2)) {
      const std::array v{t_.fresh(), t_.fresh(), t_.fresh()};
      const Term pairs = t_.make(
          "findall", {t_.make(",", {v[0], v[1]}), t_.make("member", {t_.make(":", {v[1], v[0]}), first}), v[2]});
      return t_.add_rule(head,
                         t_.both(body, t_.both(pairs, t_.make("select_weighted", {name, v[2], value, t_.fresh()}))));
    }
    const Term label = t_.is(distribution, "gaussian", 3)       ? t_.make("normal", {first, t_.make("sqrt", {last})})
                       : t_.is(distribution, "uniform_dens", 3) ? t_.make("uniform", {first, last})
                       : t_.is(distribution, "beta", 3) || t_.is(distribution, "gamma", 3) ||
                               t_.is(distribution, "exponential", 2) || t_.is(distribution, "poisson", 2)
                           ? store_.compound(distribution.name(), distribution.arguments().subspan(1))
                           : Term();
    if (!label)
      t_.fail(fmt::format("haply has no distribution {}/{}", store_.text(distribution), distribution.arity()));
    t_.add(t_.make("::", {label, name}));
    t_.add_rule(head, t_.both(body, t_.make("sample", {name, value})));
  }

  /// The queries of the comment that the web interface reads.
  void add_examples() {
    const std::string_view text = t_.source.text;
    const std::size_t start = text.find("<examples>");
    const std::string_view upto = text.substr(0, text.find("*/", start));
    for (std::size_t at = start == std::string_view::npos ? start : upto.find("?-", start);
         at != std::string_view::npos; at = upto.find("?-", at + 1)) {
      std::optional<Sentence> example;
      try {
        example = Parser(store_, t_.operators, t_.source.name, upto, at).next();
      } catch (const Error& error) {
        if (error.kind() != ErrorKind::Syntax) throw;
      }
      if (!example || !is_directive(example->term)) continue;
      t_.enter(*example);
      const Term call = operands_of(sym::kComma, example->term[0])[0];
      const bool is_plain = t_.is(call, "prob", 2) || t_.is(call, "prob_bar", 2) ||
                            (t_.is_named(call, {"mc_sample", "mc_prob"}) && call.is_compound());
      const bool has_evidence =
          t_.is(call, "prob", 3) || t_.is(call, "prob_bar", 3) ||
          (t_.is_named(call, {"mc_rejection_sample", "mc_mh_sample", "mc_lw_sample"}) && call.arity() >= 4);
      if (is_plain || has_evidence) t_.add(t_.make("query", {is_plain ? call[0] : t_.make("|", {call[0], call[1]})}));
    }
  }

  Translation& t_;
  Store& store_;
  std::vector<Branch> branches_;
  bool is_inside_ = false;
  double epsilon_parsing_ = 1e-5;
  bool memoizes_ = false;
  bool has_one_choice_per_clause_ = false;
  Id auxiliary_count_ = 0;
};

}  // namespace

void translate_lpad(Translation& translation) { LpadTranslator(translation).run(); }

}  // namespace haply
