#include <fmt/core.h>

#include "variants.hpp"

namespace haply::test {
namespace {

using differential::Dice;

std::string cyclic_arcs(Dice& dice) { return random_arcs(dice, "e", 4, 7, true); }
std::string acyclic_arcs(Dice& dice) { return random_arcs(dice, "e", 4, 6, false); }

TEST(LinearClosure, FiresOnTransitivityAlone) {
  const std::string base = "query(p(n0,n3)). query(p(_,n1)). query(p(n2,_)). p(X,Y) :- e(X,Y). ";
  const std::string transitive = base + "p(X,Y) :- p(X,Z), p(Z,Y). ";
  const std::string keyed = "query(p(_,n0,_)). p(k,X,Y) :- e(X,Y). p(l,X,Y) :- e(Y,X). ";
  try_variants("linear-closure", cyclic_arcs,
               {{true, transitive},
                {true, base + "p(X,Y) :- p(Z,Y), p(X,Z)."},
                {true, transitive + "p(A,B) :- p(C,B), p(A,C)."},
                {true, transitive + "p(X,Y) :- p(Y,X)."},
                {true, transitive + "0.5::p(n3,n0). p(n1,n1)."},
                {true, transitive + "0.5::p(X,n0) :- p(n2,X)."},
                {true, transitive + "p(X,X)."},
                {true, transitive + "p(X,n0) :- nonvar(X), X = n3. p(n1,Y) :- var(Y), Y = n3."},
                {true, transitive + "evidence(do(\\+e(n1,n2)))."},
                {true, transitive + "c(N) :- findall(Y, p(n0,Y), L), length(L,N). query(c(_))."},
                {true, transitive + "c(N) :- findall(x, p(n0,n3), L), length(L,N). query(c(_))."},
                {true, keyed + "p(K,X,Y) :- p(K,X,Z), p(K,Z,Y)."},
                {true, keyed + "p(k,X,Y) :- p(k,X,Z), p(k,Z,Y)."},
                {true,
                 "query(p(_,_,n1)). p(X,Y,Z) :- e(X,Y), e(Y,Z). p(X,Y,K) :- p(X,Z,K), p(Z,Y,K). "
                 "p(X,K,Y) :- p(X,K,Z), p(Z,K,Y)."},
                {false, transitive + "evidence(do(p(n3,n1)))."},
                {false, transitive + "evidence(do(\\+p(n1,n2)))."},
                {false, transitive + "p(n3,n3) :- write(seen)."},
                {false, base + "p(n1,_) :- !, fail. p(X,Y) :- p(X,Z), p(Z,Y)."},
                {false, base + "p(X,Y) :- p(X,Z), p(Y,Z)."},
                {false, base + "p(X,Y) :- p(X,Z), p(W,Y)."},
                {false, base + "p(X,Y) :- p(X,n1), p(n1,Y)."},
                {false, base + "p(X,X) :- p(X,Z), p(Z,X)."},
                {false, base + "p(X,Y) :- p(X,Z), p(Z,Y), X \\== Y."},
                {false, "query(p(a,c)). p(a,b). p(b,c). 0.5::p(X,Y) :- p(X,Z), p(Z,Y)."},
                {false, keyed + "p(K,X,Y) :- p(K,X,K), p(K,K,Y)."},
                {false, keyed + "p(K,X,Y) :- p(K,X,Z), p(l,Z,Y)."}});
}

TEST(UnreadArguments, GoOnlyIfNothingReadsThem) {
  const std::string ask = "query(q). q :- r(n0,n3,_). ";
  const std::string route = "r(X,X,[X]). r(X,Y,[X|P]) :- e(X,Z), r(Z,Y,P). ";
  const std::string gather = "query(q). q :- r(n0,n3,[n0],_). r(X,Y,A,P) :- e(X,Z), r(Z,Y,[Z|A],P). ";
  try_variants(
      "unread-arguments", acyclic_arcs,
      {{true, ask + route},
       {true, "query(q). q :- \\+r(n0,n3,_). " + route},
       {true, "query(q(_)). q(Y) :- via(Y,_). via(Y,P) :- r(n0,Y,P). " + route},
       {true, ask + "r(X,Y,P) :- (X = Y -> P = [X] ; e(X,Z), r(Z,Y,Q), P = [X|Q])."},
       {true, ask + "r(X,X,[X]) :- !. r(X,Y,[X|P]) :- e(X,Z), r(Z,Y,P)."},
       {true, ask + "r(X,X,[X]). r(X,Y,P) :- e(Z,Y), r(X,Z,Q), append(Q,[Y],P)."},
       {true, ask + "r(X,X,0). r(X,Y,N) :- e(X,Z), r(Z,Y,M), N is M+1."},
       {true, ask + "r(X,Y,e(X,Y)) :- e(X,Y). r(X,Y,t(A,B)) :- e(X,Z), r(Z,W,A), r(W,Y,B)."},
       {true, ask + "r(X,X,[]). r(X,Y,[X|P]) :- e(X,Z), o(Z,Y,P). o(X,Y,[X|P]) :- e(X,Z), r(Z,Y,P). o(X,X,a)."},
       {true, ask + "r(X,X,[X]). 0.5::r(X,Y,[X|P]) :- e(X,Z), r(Z,Y,P)."},
       {true, ask + "r(X,X,[X]). r(X,Y,[X|P]) :- e(X,Z), r(Z,Y,P), length(P,N), N < 3."},
       {true, ask + "r(X,X,[X]). r(X,Y,[X|P]) :- e(X,Z), r(Z,Y,P), P = [_,_|_]."},
       {true, ask + route + "c(N) :- findall(x, q, L), length(L,N). query(c(_))."},
       {true, gather + "r(X,X,P,P). % in Prolog"},
       {true, gather + "r(X,X,A,P) :- reverse(A,P)."},
       {true, gather + "r(X,X,[_,_,_],done)."},
       {true, gather + "r(X,X,A,done) :- member(n1,A)."},
       {true, "query(r(n0,n3,0)). r(X,X,_). r(X,Y,N) :- e(X,Z), M is N+1, r(Z,Y,M)."},
       {false, "query(r(n0,n3,0)). r(X,X,2). r(X,Y,N) :- e(X,Z), M is N+1, r(Z,Y,M)."},
       {false, "query(r(n0,n3,n3)). r(X,X,X). r(X,Y,N) :- e(X,Z), r(Z,Y,N)."},
       {false, ask + "r(X,X,none). r(X,Y,N) :- e(X,Z), r(Z,Y,M), N is M+1. % raises"},
       {false, "query(q(_)). q(P) :- r(n0,n3,P). " + route},
       {false, "query(q). q :- r(n0,n3,P), length(P,3). " + route},
       {false, "query(q). q :- r(n0,P,P). " + route},
       {false, "query(q). 0.5::q :- r(n0,n3,_). " + route},
       {false, ask + route + "evidence(do(\\+r(n2,n3,[n2,n3])))."},
       {false, ask + route + "0.5::r(n1,n3,jump)."},
       {false, ask + "r(X,X,[X]) :- write(X). r(X,Y,[X|P]) :- e(X,Z), r(Z,Y,P)."}});
}

TEST(LoopChecks, GoOnlyWhereALoopCanBeCutOut) {
  const std::string ask = "query(q(n3)). query(q(n0)). query(q(n1)). q(Y) :- w(n0,Y,[n0]). ";
  const std::string empty = "query(q(n3)). query(q(n0)). q(Y) :- w(n0,Y,[]). ";
  const std::string stop = "w(X,X,_). ";
  const auto step = [](const std::string& test) { return fmt::format("w(X,Y,S) :- e(X,Z), {}, w(Z,Y,[Z|S]). ", test); };
  const std::string plain = step("\\+member(Z,S)");
  const std::string timed = "query(q). q :- w(n0,n3,0,[n0]). ";
  try_variants(
      "loop-checks", cyclic_arcs,
      {{true, ask + stop + plain},
       {true, empty + "w(X,Y,_) :- e(X,Y). " + plain},
       {true, ask + "w(X,Y,_) :- e(X,Y). " + step("Z \\== Y, \\+memberchk(Z,S)")},
       {true, ask + "w(X,Y,S) :- e(X,Y), \\+member(Y,S). " + plain},
       {true, ask + "w(X,X,_) :- !. " + plain},
       {true, "query(q(_)). q(Y) :- w(n0,Y,[n0]). " + stop + plain},
       {true, "query(q). q :- w(n0,n3,[n1]). " + stop + plain},
       {true, "query(w(n0,n3,[n0,n2])). " + stop + plain},
       {true, ask + stop + step("out(S,Z)") + "out([],_). out([H|T],X) :- H \\= X, out(T,X)."},
       {true, ask + stop + step("\\+in(Z,S)") + "in(X,[X|_]) :- !. in(X,[_|T]) :- in(X,T)."},
       {true, ask + stop + step("\\+in(Z,S)") + "in(X,[H|T]) :- (X == H -> true ; in(X,T))."},
       {true, ask + stop + step("new(Z,S)") + "new(X,L) :- \\+member(X,L)."},
       {true, ask + stop + step("new(Z,S)") + "new(X,L) :- member(X,L), !, fail. new(_,_)."},
       {true, ask + stop + step("maplist(\\==(Z),S)")},
       {true, ask + stop + "w(X,Y,S) :- e(X,Z), \\+member(Z,S), T = [Z|S], w(Z,Y,T)."},
       {true, ask + stop + "w(X,Y,S) :- e(X,Z), \\+member(Z,S), append(S,[Z],T), w(Z,Y,T)."},
       {true, empty + stop + "w(X,Y,S) :- e(X,Z), \\+member(Z,[X|S]), w(Z,Y,[X|S])."},
       {true, empty + stop + "w(X,Y,S) :- \\+member(X,S), e(X,Z), w(Z,Y,[X|S])."},
       {true, ask + stop + "w(X,Y,S) :- \\+member(X,S), e(X,Z), w(Z,Y,[X|S])."},
       {true, empty + stop + "w(X,Y,S) :- e(X,Z), \\+member(X-Z,S), w(Z,Y,[X-Z|S])."},
       {true,
        "query(q). q :- w(n0,n3,[n0],_). w(X,X,S,P) :- reverse(S,P). "
        "w(X,Y,S,P) :- e(X,Z), \\+member(Z,S), w(Z,Y,[Z|S],P)."},
       {true,
        "query(q). q :- w(n0,n3,0,[n0-0]). w(X,X,1,_). "
        "w(X,Y,K,S) :- e(X,Z), L is 1-K, \\+member(Z-L,S), w(Z,Y,L,[Z-L|S])."},
       {true, ask + stop + plain + "c(N) :- findall(x, q(n3), L), length(L,N). query(c(_))."},
       {false, timed + "w(X,X,0,_). w(X,Y,K,S) :- e(X,Z), L is 1-K, \\+member(Z,S), w(Z,Y,L,[Z|S])."},
       {false, ask + "w(X,X,S) :- length(S,3). " + plain},
       {false, ask + "w(X,X,[_,_|_]). " + plain},
       {false, ask + "w(X,X,S) :- \\+member(n1,S). " + plain},
       {false, ask + "w(X,Y,S) :- e(Y,X), \\+member(Y,S). " + plain},
       {false, empty + "w(X,Y,S) :- e(X,Y), \\+member(Y,S). w(X,Y,S) :- e(X,Z), \\+member(Z,S), w(Z,Y,[X|S])."},
       {false, empty + stop + step("\\+member(X,S)")},
       {false, ask + stop + step("\\+member(Z,S), \\+member(Y,S)")},
       {false, ask + stop + step("\\+member(Z,[Z|S])")},
       {false, ask + stop + "w(X,Y,S) :- \\+member(Z,S), e(X,Z), w(Z,Y,[Z|S])."},
       {false, ask + stop + "w(X,Y,S) :- e(X,Z), \\+member(Z,S), w(Z,Y,[Z,n2|S])."},
       {false, ask + stop + "0.5::w(X,Y,S) :- e(X,Z), \\+member(Z,S), w(Z,Y,[Z|S])."},
       {false, ask + stop + step("\\+member(Z,S), 1 // 1 > 0, rank(Z,R), 1 // R >= 0") +
                   "rank(n0,0). rank(n1,1). rank(n2,2). rank(n3,3)."},
       {false, ask + stop + step("\\+member(Z,S), out(S,Z)") + "out([_],_). out([H|T],X) :- H \\= X, out(T,X)."},
       {false, ask + stop + step("\\+member(Z,S), \\+in(Z,S)") + "in(_,[_|_]) :- fail. in(X,[H|_]) :- X \\== H."},
       {false, ask + stop + step("\\+member(Z,S), \\+in(Z,S)") + "in(X,[X|_]). in(X,[_|T]) :- \\+in(X,T)."},
       {false, ask + stop + step("\\+member(Z,S), member(Z,S)")},
       {true,
        "query(q(_)). q(Y) :- w(n0,Y,[n0]). w(n3,Y,_) :- Y == n1. "
        "w(X,Y,S) :- e(X,Z), (Y = Z ; true), \\+member(Z,S), w(Z,Y,[Z|S])."}});
}

std::string clique(int count) {
  std::string text;
  for (int i = 0; i < count * count; ++i) text += fmt::format("0.3::e(n{},n{}).\n", i / count, i % count);
  return text;
}

TEST(Rewrites, ServeTheApproximateMethodsToo) {
  const std::string arcs = clique(14);
  const std::string walk =
      "query(q). q :- w(n0,n13,[n0],_). w(X,X,S,S). "
      "w(X,Y,S,P) :- e(X,Z), \\+member(Z,S), w(Z,Y,[Z|S],P).";
  const std::string path = "query(q). q :- w(n0,n13). w(X,X). w(X,Y) :- e(X,Z), w(Z,Y).";
  InferOptions options;
  options.proofs = 13;
  options.samples = 4000;
  for (const Method method : {Method::KBest, Method::MonteCarlo}) {
    options.method = method;
    const Seen seen = seen_of(arcs + walk, {}, options);
    EXPECT_TRUE(seen.has_fired("loop-checks")) << seen.error;
    EXPECT_NEAR(seen.answers.at("q"), seen_of(arcs + path, {}, options).answers.at("q"),
                method == Method::KBest ? 1e-12 : 0.03);
  }
}

TEST(Rewrites, ServeSamplingOneWorldAtATime) {
  // The target cannot be reached, so each world would try all its simple paths.
  std::string text = clique(30) + "query(q). w(X,X,_). w(X,Y,S) :- e(X,Z), \\+member(Z,S), w(Z,Y,[Z|S]).\n";
  text += "0.5::coin. o :- coin, !. o. q :- o, \\+w(n0,far,[n0]).";
  InferOptions options;
  options.method = Method::MonteCarlo;
  options.samples = 20;
  EXPECT_EQ(seen_of(text, {}, options).answers, (Answers{{"q", 1}}));
}

TEST(Rewrites, FollowChangesToTheProgram) {
  Model model = model_of(
      "0.5::e(a,b). r(X,X,[X]). r(X,Y,[X|P]) :- e(X,Z), r(Z,Y,P). q :- r(a,c,_). query(q).\n"
      "0.5::p(a,b). p(X,Y) :- p(X,Z), p(Z,Y). query(p(a,c)).\n"
      "0.5::n(1). 0.5::m(1). j :- n(A), m(B), A > 1. query(j).");
  EXPECT_TRUE(agree(answers_of(model.infer()), {{"q", 0}, {"p(a,c)", 0}, {"j", 0}}));
  model.load_text("r(b,c,jump). 0.5::p(b,c).", "more.pl");
  EXPECT_TRUE(agree(answers_of(model.infer()), {{"q", 0.5}, {"p(a,c)", 0.25}, {"j", 0}}));
  InferOptions forced;
  forced.question.evidence = {"do(\\+p(b,c))", "do(\\+r(b,c,jump))"};
  EXPECT_TRUE(agree(answers_of(model.infer(forced)), {{"q", 0}, {"p(a,c)", 0}, {"j", 0}}));
  model.load_text("m(B) :- B is oops + 1.", "faulty.pl");
  EXPECT_THROW(static_cast<void>(model.infer()), Error);
}

TEST(Rewrites, FollowAssertionsWithinOneRun) {
  EXPECT_TRUE(agree(answers_of("0.5::e(a,b). r(X,X,[X]). r(X,Y,[X|P]) :- e(X,Z), r(Z,Y,P). l :- r(a,c,_).\n"
                               "q :- \\+l, assertz(r(b,c,jump)), l. query(q)."),
                    {{"q", 0.5}}));
}

TEST(Rewrites, LeaveTheUsersClausesAndFactsInView) {
  const std::string text = "0.5::r(a,1). 0.25::r(a,2). 0.5::s(a,3). q :- r(X,A), s(X,B). query(q).\n";
  EXPECT_EQ(answers_of(text + "same :- q, clause(q,(r(_,_),s(_,_))). query(same).").at("same"), 0.3125);
  Model model = model_of(text);
  InferOptions best;
  best.method = Method::Explanation;
  std::vector<std::string> facts = model.infer(best).answers.at(0).proofs.at(0).facts;
  std::ranges::sort(facts);
  EXPECT_EQ(facts, (std::vector<std::string>{"r(a,1)", "s(a,3)"}));
  const std::string listing = model.ground({});
  EXPECT_NE(listing.find("q :- r(a,1), s(a,3)."), std::string::npos) << listing;
}

}  // namespace
}  // namespace haply::test
