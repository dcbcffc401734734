// Programs for the rewrites: joins of many goals, and uses of a list that findall/3 made.
#include <fmt/format.h>

#include <algorithm>

#include "generators.hpp"

namespace differential {
namespace {

/// Each test or negation comes after the goals that bind its variables.
std::string join_body(Dice& dice, std::vector<std::string>& bound, bool may_recur) {
  const std::vector<std::string> variables{"A", "B", "C", "D", "E"};
  std::vector<std::string> goals;
  const auto argument = [&] {
    std::string name = dice.one_in(8) ? dice.word({"1", "2"}) : dice.pick(variables);
    if (name >= "A") bound.push_back(name);
    return name;
  };
  for (int count = dice.between(2, 5); count > 0; --count) {
    const int kind = bound.empty() ? dice.below(6) : dice.below(10);
    const std::string first = kind < 6 ? argument() : dice.pick(bound);
    if (kind < 4) {
      const std::string second = argument();
      goals.push_back(fmt::format("{}({},{})", dice.word({"r", "s", "t"}), first, second));
    } else if (kind < 6) {
      goals.push_back(fmt::format("{}({})", dice.word({"u", "n", may_recur ? "p" : "u"}), first));
    } else {
      const std::string second = dice.pick(bound);
      const std::string form = dice.word({"{} < {}", "{} \\== {}", "\\+r({},{})", "\\+ (s({},Y), r({},Z), u(Y))",
                                          "(u({}) ; t({},1))", "{0}+{1} =:= 3"});
      goals.push_back(fmt::format(fmt::runtime(form), first, second));
    }
  }
  return fmt::to_string(fmt::join(goals, ", "));
}

/// Goals that read the list L and bind N.
std::string list_use(Dice& dice, const std::string& list, const std::string& result, int depth) {
  const std::string inner = fmt::format("{}{}", list, depth);
  if (depth > 0 && dice.one_in(2)) {
    const std::string step =
        dice.word({"{0} = [_|{1}]", "{1} = [2|{0}]", "msort({0},{1})", "sort({0},{1})", "reverse({0},{1})",
                   "include(<(1),{0},{1})", "tail({0},{1})", "findall(X{1}, (member(X{1},{0}), X{1} < 3), {1})",
                   "({0} = [_,_|{1}] ; {1} = {0})"});
    return fmt::format(fmt::runtime(step), list, inner) + ", " + list_use(dice, inner, result, depth - 1);
  }
  if (depth > 0 && dice.one_in(2)) {
    const std::string form = dice.word({"({0}, {3} > 1 -> {1} ; {2} = none)", "\\+ ({0}, {3} > 2), {1}",
                                        "{0}, {3} < 4, {1}", "(once(({0})), {3} > 1, {1} ; {2} = none)"});
    const std::string other = fmt::format("{}{}", result, depth);
    const std::string test = list_use(dice, list, other, 0);
    return fmt::format(fmt::runtime(form), test, list_use(dice, list, result, depth - 1), result, other);
  }
  return fmt::format(
      fmt::runtime(dice.word({"sum({},{})", "member({1},{0})", "length({},{})", "nth1(2,{},{})", "last({},{})",
                              "top({},{})", "rises({},{})", "{} = [{}|_]", "max_list({},{})", "memberchk({1},{0})"})),
      list, result);
}

}  // namespace

Clauses join_program(Dice& dice) {
  Clauses clauses{"n(1).", "n(2).", "t(1,2).", "t(2,2).", "t(2,1).", "r(2,2).", "query(p(_)).", "query(q)."};
  for (const char* fact : {"r(1,1)", "r(1,2)", "r(2,1)", "s(1,1)", "s(1,2)", "s(2,2)", "u(1)", "u(2)"})
    clauses.push_back(fmt::format("{}::{}.", dice.label(), fact));
  for (const bool is_query : {false, false, true, true}) {
    std::vector<std::string> bound;
    const std::string body = join_body(dice, bound, is_query || dice.one_in(2));
    const std::string head = is_query ? "q" : fmt::format("p({})", bound.empty() ? "1" : dice.pick(bound));
    clauses.push_back(fmt::format("{} :- {}.", head, body));
  }
  dice.shuffle(clauses);
  return clauses;
}

Clauses list_program(Dice& dice) {
  Clauses clauses{"sum([],0).",
                  "sum([H|T],S) :- sum(T,R), S is R+H.",
                  "top([X],X) :- !.",
                  "top([X|T],M) :- top(T,K), M is max(X,K).",
                  "rises([],0).",
                  "rises([_],0).",
                  "rises([A,B|T],N) :- rises([B|T],M), (A < B -> N is M+1 ; N = M).",
                  "tail([_|T],T).",
                  "query(q(_))."};
  for (int count = dice.between(2, 4); count > 0; --count) {
    const std::vector<std::string> labels = dice.labels(2);
    const int weight = dice.between(1, 3);
    const int kind = dice.below(4);
    if (kind == 0) clauses.push_back(fmt::format("{}::i({}); {}::i({}).", labels[0], weight, labels[1], weight + 1));
    if (kind == 1) clauses.push_back(fmt::format("i({}) :- {}.", weight, dice.word({"f", "\\+f", "true"})));
    if (kind >= 2) clauses.push_back(fmt::format("{}::i({}).", labels[0], weight));
  }
  clauses.push_back(dice.label() + "::f.");
  clauses.push_back("all(L) :- findall(W, i(W), L).");
  const std::string collector = dice.word({"findall(W, i(W), L)", "all(L)", "setof(W, i(W), L)", "bagof(W, i(W), L)"});
  clauses.push_back(fmt::format("q(N) :- {}, {}.", collector, list_use(dice, "L", "N", 3)));
  return clauses;
}

}  // namespace differential
