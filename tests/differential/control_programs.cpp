// Programs whose meaning is what Prolog does in each world: cuts, conditions, exceptions and lists of solutions.
#include <fmt/format.h>

#include <utility>

#include "generators.hpp"

namespace differential {
namespace {

/// Makes goals from patterns, in which `@X` stands for a goal that gives X an integer, `?X` for one that tests it,
/// `&X` for a call of a predicate, and `#` for a small integer. X is the goal's own variable; Y and L are new each
/// time.
class ControlGenerator {
 public:
  explicit ControlGenerator(Dice& dice) : dice_(dice) {}

  Clauses program() {
    for (const char* const fact : {"a", "b"}) clauses_.push_back(fmt::format("{}::{}.", dice_.label(), fact));
    for (int i = dice_.between(2, 4); i > 0; --i) add_fact("n(#)", 3);
    for (int i = dice_.between(2, 3); i > 0; --i) add_fact("m(#)", 1);
    const std::vector<std::string> labels = dice_.labels(2);
    clauses_.push_back(fmt::format("{}::k(2); {}::k(1).", labels[0], labels[1]));
    if (dice_.one_in(3)) add_graph();
    for (int layer = 1, count = dice_.between(1, 4); layer <= count; ++layer) add_predicate(fmt::format("p{}", layer));
    clauses_.push_back(fmt::format("query({}(_)).", predicates_.back()));
    if (dice_.one_in(2)) clauses_.push_back(expand("query(&X).", "#", 0));
    if (dice_.one_in(5)) clauses_.push_back(expand(dice_.word({"evidence(&X).", "evidence(\\+ &X)."}), "#", 0));
    return clauses_;
  }

 private:
  void add_fact(const std::string& pattern, int odds) {
    const std::string label = dice_.below(4) < odds ? dice_.label() + "::" : "";
    clauses_.push_back(label + expand(pattern, "", 0) + ".");
  }

  void add_graph() {
    const bool is_cyclic = dice_.one_in(3);
    const int odds = dice_.below(3);
    for (int i = dice_.between(3, 6); i > 0; --i) {
      const int from = dice_.between(0, 3);
      add_fact(fmt::format("edge({},{})", from, dice_.between(is_cyclic ? 0 : from + 1, 4)), odds);
    }
    clauses_.emplace_back("path(X,Y) :- edge(X,Y).");
    clauses_.insert(clauses_.end() - (dice_.one_in(3) ? 1 : 0), "path(X,Y) :- edge(X,Z), path(Z,Y).");
    clauses_.push_back(
        expand(is_cyclic ? dice_.word({"reached(X) :- path(0,X), X > #, !.", "reached(X) :- once((path(0,X), X > #))."})
                         : "reached(X) :- path(0,X).",
               "X", 0));
    predicates_.insert(predicates_.end(), 3, "reached");
    collectable_ = predicates_;
  }

  void add_predicate(const std::string& name) {
    const bool throws = dice_.one_in(6);
    const std::string own = throws ? name + "_raw" : name;
    for (int i = dice_.between(1, 3); i > 0; --i) {
      const std::string body = dice_.one_in(8) ? dice_.word({"@X, !", "@X, ?X, !", "@Y, !, @X", "(@X, ! ; @X)"}) : "@X";
      clauses_.push_back(expand(fmt::format("{}(X) :- {}.", own, body), "X", dice_.between(1, 2)));
    }
    if (dice_.one_in(6)) clauses_.push_back(expand(dice_.label() + "::" + own + "(X) :- &X.", "X", 0));
    if (throws) {
      clauses_.push_back(
          expand(own + dice_.word({"(_) :- ", "(_) :- ", "(_) :- a, ", "(_) :- m(#), "}) + "throw(oops).", "X", 0));
      clauses_.push_back(expand(own + "(#).", "X", 0));
      const std::string goal =
          fmt::format(fmt::runtime(dice_.word({"{}(X)", "({}(X), ?X)", "once({}(X))", "catch({}(X), other, fail)",
                                               has_collected_ ? "{}(X)" : "(findall(Y, {}(Y), L), length(L, X))",
                                               "(\\+ {}(#), X = 1)"})),
                      own);
      clauses_.push_back(
          expand(name + "(X) :- catch(" + goal + ", oops, " + dice_.word({"fail", "X = 0", "@X"}) + ").", "X", 1));
    }
    predicates_.insert(predicates_.end(), 2, name);
    if (!std::exchange(has_collected_, false)) collectable_.insert(collectable_.end(), 2, name);
  }

  std::string generator_pattern(int depth) {
    if (depth < 1) return dice_.word({"&X", "&X", "&X", "&X", "&X", "X = #", "member(X, [#,#])"});
    return dice_.word({"&X",
                       "(@X ; @X)",
                       "(@X, ?X)",
                       "(@Y, ?Y, @X)",
                       "(@X -> true ; @X)",
                       "(@Y -> X = Y ; X = 0)",
                       "(@Y, ?Y -> X is Y + 1 ; @X)",
                       "(?0 -> @X ; @X)",
                       "(@Y *-> X = Y ; X = 0)",
                       "once(@X)",
                       "once((@X, ?X))",
                       "call(@X)",
                       "catch(@X, oops, fail)",
                       "catch((@X ; throw(own)), own, X = 0)",
                       "(findall(Y, @Y, L), length(L, X))",
                       "(findall(Y, @Y, L), sum_list(L, X))",
                       "(findall(Y, @Y, L), max_list(L, X))",
                       "(findall(Y, @Y, L), last(L, X))",
                       "(findall(Y, @Y, L), nth1(2, L, X))",
                       "(findall(Y, @Y, L), member(X, L))",
                       "findall(Y, @Y, [X|_])",
                       "(findall(Y, @Y, L), msort(L, [X|_]))",
                       "aggregate_all(count, @Y, X)",
                       "(aggregate_all(max(Y), @Y, L), X = L)",
                       "aggregate_all(sum(Y), @Y, X)",
                       "setof(Y, &Y, [X|_])",
                       "(setof(Y, &Y, L), length(L, X))",
                       "bagof(Y, &Y, [_,X|_])"});
  }

  std::string test_pattern(int depth) {
    if (depth < 1) return dice_.word({"a", "b", "\\+ a", "X > 1", "X < 3", "&X", "\\+ &X"});
    return dice_.word(
        {"?X", "\\+ @X", "(?X ; ?X)", "\\+ \\+ @Y", "forall(@Y, Y >= X)", "(?X -> ?X ; ?X)", "ignore(?X)"});
  }

  static bool collects(const std::string& pattern) {
    return pattern.find("all(Y") != std::string::npos || pattern.find("of(Y") != std::string::npos ||
           pattern.find("_all(") != std::string::npos;
  }

  // Collectors do not nest: each list of the inner one is a solution for the outer, which is doubly exponential.
  std::string expand(const std::string& pattern, const std::string& variable, int depth) {
    if (!collects(pattern)) return fill(pattern, variable, depth);
    if (is_collecting_) return fill("&X", variable, depth);
    is_collecting_ = has_collected_ = true;
    std::string text = fill(pattern, variable, depth);
    is_collecting_ = false;
    return text;
  }

  std::string fill(const std::string& pattern, const std::string& variable, int depth) {
    const std::string fresh = std::to_string(++fresh_count_);
    const auto name_of = [&](char letter) -> std::string {
      if (letter == 'X') return variable == "#" ? std::to_string(dice_.between(1, 3)) : variable;
      return letter == 'Y' || letter == 'L' ? letter + fresh : std::string(1, letter);
    };
    std::string text;
    for (std::size_t i = 0; i < pattern.size(); ++i) {
      if (pattern[i] == '@') {
        text += expand(generator_pattern(depth), name_of(pattern[++i]), depth - 1);
      } else if (pattern[i] == '?') {
        text += expand(test_pattern(depth), name_of(pattern[++i]), depth - 1);
      } else if (pattern[i] == '&') {
        text += dice_.pick(is_collecting_ ? collectable_ : predicates_);
        text += "(" + name_of(pattern[++i]) + ")";
      } else {
        text += pattern[i] == '#' ? std::to_string(dice_.between(1, 3)) : name_of(pattern[i]);
      }
    }
    return text;
  }

  Dice& dice_;
  Clauses clauses_;
  std::vector<std::string> predicates_{"n", "n", "m", "k"};
  std::vector<std::string> collectable_ = predicates_;
  bool is_collecting_ = false;
  bool has_collected_ = false;
  int fresh_count_ = 0;
};

}  // namespace

Clauses control_program(Dice& dice) { return ControlGenerator(dice).program(); }

}  // namespace differential
