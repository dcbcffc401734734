// The shortcut "determinization": treats linear recursion as an automaton whose letters are the rest of each body, and
// makes it deterministic by the subset construction. `path :- odd. path :- even.` over two mutually recursive
// predicates becomes the plain closure.
//
// Condition: each body has at most one atom of its own loop. Then `s :- l, t.  s :- l, u.` says the same as `s :- l,
// tu.`, where tu has the rules of both t and u, because "and" distributes over "or". The result is kept only if it is
// smaller.
#include "base/id_table.hpp"
#include "simplify.hpp"

namespace haply {
namespace {

/// The subset construction. States are the linearly recursive atoms, and the atoms that lead to them in one step.
/// A set of states stands for their disjunction.
class Determinizer {
 public:
  Determinizer(const Problem& problem, const Recursion& recursion, Budget& budget)
      : problem_(problem),
        old_(problem.program),
        recursion_(recursion),
        budget_(budget),
        is_state_(old_.atom_count()),
        marks_(old_.atom_count()),
        work_left_(4 * static_cast<std::int64_t>(old_.size())) {
    letters_.insert({});
    find_states();
    for (Id atom = 0; atom < old_.atom_count(); ++atom) {
      for (const auto body : old_.bodies(atom)) {
        if (is_state_[atom]) moves_.push(move_of(atom, body));
      }
      moves_.close();
    }
  }

  std::optional<Problem> run() {
    Problem result{old_.without_rules(), mapped(problem_.queries), mapped(problem_.evidence)};
    for (Id atom = 1; atom < old_.atom_count(); ++atom) {
      for (const auto body : old_.bodies(atom)) {
        if (!is_state_[atom]) rules_.emplace_back(atom, bodies_.add(mapped(body)));
      }
    }
    for (Id set = 0; set < sets_.size() && work_left_ >= 0; ++set) expand(set);
    if (work_left_ < 0 || sets_.size() >= state_count_ || rules_.size() >= old_.rule_count()) return std::nullopt;
    for (Id set = 0; set < sets_.size(); ++set) {
      const Atom& first = old_.atom(sets_[set].empty() ? 0 : sets_[set][0]);
      result.program.add_atom(first.name, first.position);
    }
    for (const auto& [head, body] : rules_) result.program.add_rule(head, bodies_[body]);
    return result;
  }

 private:
  struct Move {
    Id letter;
    Id target;                                                    ///< Atom 0 if the body has no state.
    friend auto operator<=>(const Move&, const Move&) = default;  // NOLINT(modernize-use-nullptr)
  };

  [[nodiscard]] bool is_target(Literal literal) const { return !literal.negated() && is_state_[literal.atom()]; }

  void find_states() {
    for (const Id atom : recursion_.components().items()) {
      std::ptrdiff_t most = 0;
      for (const auto body : old_.bodies(atom)) {
        most = std::max(most, std::ranges::count_if(body, [&](Literal literal) { return is_target(literal); }));
      }
      is_state_[atom] = recursion_.is_recursive(atom) ? recursion_.kind_at(atom) == Recursion::Kind::Linear : most == 1;
      state_count_ += is_state_[atom] ? 1 : 0;
    }
  }

  Move move_of(Id head, std::span<const Literal> body) {
    auto target = std::ranges::find_if(body, [&](Literal literal) { return recursion_.loops(head, literal); });
    if (target == body.end()) target = std::ranges::find_if(body, [&](Literal literal) { return is_target(literal); });
    std::vector<Literal> rest(body.begin(), target);
    if (target != body.end()) rest.insert(rest.end(), target + 1, body.end());
    return {letters_.insert(rest).first, target == body.end() ? 0 : target->atom()};
  }

  /// The new atom for the disjunction of some states.
  Literal closure(std::vector<Id> states) {
    ++round_;
    for (const Id state : states) marks_[state] = round_;
    std::vector<Id> moving;
    for (std::size_t next = 0; next < states.size() && work_left_ >= 0; ++next) {
      const Id state = states[next];
      if (state == 0) return kAlways;
      for (const Move move : moves_[state]) {
        if (move.letter != 0 && (moving.empty() || moving.back() != state)) moving.push_back(state);
        if (move.letter == 0 && std::exchange(marks_[move.target], round_) != round_) states.push_back(move.target);
      }
      work_left_ -= static_cast<std::int64_t>(moves_[state].size());
    }
    std::sort(moving.begin(), moving.end());
    return Literal::of(old_.atom_count() + sets_.insert(moving).first);
  }

  Literal set_of(const std::vector<Id>& states) {
    const auto [id, is_new] = seeds_.insert(states);
    if (is_new) closures_.push_back(closure(states));
    return closures_[id];
  }

  std::vector<Literal> mapped(std::span<const Literal> literals) {
    std::vector<Literal> result(literals.begin(), literals.end());
    for (Literal& literal : result) {
      if (is_state_[literal.atom()]) literal = set_of({literal.atom()}).negated_if(literal.negated());
    }
    return result;
  }

  void expand(Id set) {
    std::vector<Move> moves;
    for (const Id state : sets_[set]) moves.insert(moves.end(), moves_[state].begin(), moves_[state].end());
    sort_unique(moves);
    work_left_ -= static_cast<std::int64_t>(moves.size());
    budget_.spend(16 * moves.size());
    std::vector<Id> targets;
    for (auto move = moves.begin(); move != moves.end();) {
      const Id letter = move->letter;
      for (targets.clear(); move != moves.end() && move->letter == letter; ++move) targets.push_back(move->target);
      if (letter == 0) continue;
      std::vector<Literal> body = mapped(letters_[letter]);
      body.push_back(set_of(targets));
      rules_.emplace_back(old_.atom_count() + set, bodies_.add(body));
    }
  }

  const Problem& problem_;
  const GroundProgram& old_;
  const Recursion& recursion_;
  Budget& budget_;
  std::vector<bool> is_state_;
  Id state_count_ = 0;
  SequenceNumbering<Literal> letters_;  ///< The first is empty.
  Lists<Move> moves_;
  SequenceNumbering<Id> seeds_;
  std::vector<Literal> closures_;
  SequenceNumbering<Id> sets_;
  std::vector<Id> marks_;
  Id round_ = 0;
  std::int64_t work_left_;
  Lists<Literal> bodies_;
  std::vector<std::pair<Id, Id>> rules_;
};

}  // namespace

std::optional<Problem> determinize(const Problem& problem, const Recursion& recursion, Budget& budget) {
  std::optional<Problem> result = Determinizer(problem, recursion, budget).run();
  // A letter may hold a state of its own set's component, which would make the recursion worse than it was.
  if (!result) return result;
  const Recursion after(result->program);
  const bool is_better = Recursion::includes(recursion.worst(), after.worst()) &&
                         after.recursive_atom_count() < recursion.recursive_atom_count();
  return is_better ? std::move(result) : std::nullopt;
}

}  // namespace haply
