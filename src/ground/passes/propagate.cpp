// Constant propagation with structural hashing. `0::a. 0.5::b. p :- a. p :- b. q :- p, b.` leaves q as another name for
// b.
//
// Invariant: the image of each atom that is done has the same well-founded truth in every world, or with
// Preserving::Answers in every world that has weight and agrees with the observed outcomes. In a loop, the atoms that
// hold even if all that is uncertain fails are true, and those that fail even if it all holds are false.
#include "base/id_table.hpp"
#include "definition.hpp"
#include "simplify.hpp"

namespace haply {
namespace {

/// Rewrites a program from the bottom up, one strongly connected component at a time.
class Propagator {
 public:
  Propagator(const Problem& problem, Preserving preserving, Budget& budget)
      : problem_(problem),
        old_(problem.program),
        recursion_(old_),
        budget_(budget),
        images_(old_.atom_count(), kNever),
        copies_(old_.choice_count(), kNone),
        places_(old_.atom_count()) {
    for (Id choice = 0; choice < old_.choice_count(); ++choice) copy_choice(choice);
    if (preserving == Preserving::Answers) settle_outcomes();
  }

  Problem run() {
    images_[0] = kAlways;
    for (Id id = 0; id < recursion_.components().size(); ++id) {
      const std::span<const Id> atoms = recursion_.components()[id];
      if (recursion_.is_recursive(atoms[0])) {
        rewrite_recursive(atoms);
      } else if (atoms[0] != 0 && !old_.atom(atoms[0]).is_outcome()) {
        images_[atoms[0]] = rewrite(atoms[0]);
      }
    }
    std::vector<Literal> queries;
    std::vector<Literal> evidence;
    for (const Literal literal : problem_.queries) queries.push_back(image(literal));
    // An observed outcome is certain elsewhere, but its own weight still counts.
    for (const Literal literal : problem_.evidence) {
      const bool is_outcome = old_.atom(literal.atom()).is_outcome();
      evidence.push_back(is_outcome ? copy_of(literal.atom()).negated_if(literal.negated()) : image(literal));
    }
    return Extractor(new_).extract(queries, evidence);
  }

  /// Whether a loop lost a rule, so that another pass may find more.
  [[nodiscard]] bool loosened_loop() const { return loosened_loop_; }

 private:
  struct Traits {
    bool is_recursive = false;
    bool may_be_undefined = false;
  };

  [[nodiscard]] Literal image(Literal literal) const { return images_[literal.atom()].negated_if(literal.negated()); }
  [[nodiscard]] Literal copy_of(Id outcome) const {
    return Literal::of(copies_[old_.atom(outcome).choice] + outcome - old_.choice_of(outcome).first_outcome);
  }

  void copy_choice(Id choice) {
    copies_[choice] = new_.add_choice_of(old_, choice);
    traits_.resize(new_.atom_count());
    const auto [first, count, origin] = old_.choice(choice);
    for (Id outcome = first; outcome < first + count; ++outcome) images_[outcome] = copy_of(outcome);
  }

  void settle_outcomes() {
    std::vector<Id> observed(old_.choice_count(), kNone);
    for (const Literal literal : problem_.evidence) {
      if (!old_.atom(literal.atom()).is_outcome()) continue;
      if (literal.negated()) images_[literal.atom()] = kNever;
      if (!literal.negated()) observed[old_.atom(literal.atom()).choice] = literal.atom();
    }
    for (Id choice = 0; choice < old_.choice_count(); ++choice) {
      const auto [first, count, origin] = old_.choice(choice);
      Id possible = 0;
      Id last_possible = kNone;
      for (Id outcome = first; outcome < first + count; ++outcome) {
        if (old_.atom(outcome).weight == 0 || (observed[choice] != kNone && observed[choice] != outcome)) {
          images_[outcome] = kNever;
        }
        if (images_[outcome] != kNever) std::tie(possible, last_possible) = std::pair(possible + 1, outcome);
      }
      if (possible == 1) images_[last_possible] = kAlways;
    }
  }

  /// Leaves the image of a body in `body_`. Returns false if it can never hold.
  bool translate(std::span<const Literal> body) {
    budget_.spend(2 + body.size());
    body_.clear();
    for (const Literal literal : body) {
      if (image(literal) == kNever) return false;
      if (image(literal) != kAlways) body_.push_back(image(literal));
    }
    sort_unique(body_);
    Id chosen = kNone;
    for (std::size_t i = 0; i < body_.size(); ++i) {
      const Id atom = body_[i].atom();
      if (i > 0 && body_[i - 1].atom() == atom && !traits_[atom].may_be_undefined) return false;
      if (body_[i].negated() || !new_.atom(atom).is_outcome()) continue;
      if (std::exchange(chosen, new_.atom(atom).choice) == new_.atom(atom).choice) return false;
    }
    return true;
  }

  /// Fills `definition_`, leaving out the bodies that need `itself`. Returns whether any body was left out.
  bool define(Id atom, Literal itself) {
    Id count = 0;
    definition_.clear();
    for (const auto body : old_.bodies(atom)) {
      ++count;
      if (translate(body) && !contains(body_, itself)) definition_.add(body_);
    }
    definition_.drop_redundant();
    return definition_.size() < count;
  }

  // Merging the values of different variables of a Bayesian network would hide those variables.
  [[nodiscard]] bool may_stand_for(Id atom, Term name) const {
    return !name || new_.atom(atom).name == name || new_.is_fact(atom) || traits_[atom].is_recursive;
  }

  Literal rewrite(Id atom) {
    define(atom, kNever);
    if (definition_.size() == 0) return kNever;
    if (definition_[0].empty()) return kAlways;
    const Term name = old_.atom(atom).name;
    if (definition_.size() == 1 && definition_[0].size() == 1 && may_stand_for(definition_[0][0].atom(), name)) {
      return definition_[0][0];
    }
    bool has_only_facts = true;
    Traits traits;
    for (const Literal literal : definition_.signature()) {
      has_only_facts &= literal == kNever || new_.is_fact(literal.atom());
      traits.may_be_undefined |= traits_[literal.atom()].may_be_undefined;
    }
    const Id twin = first_with_definition(new_.atom_count());
    if (twin != new_.atom_count() && (has_only_facts || may_stand_for(twin, name))) return Literal::of(twin);
    const Literal added = add_atom(atom, traits);
    add_rules(added);
    return added;
  }

  Id first_with_definition(Id atom) {
    const auto [id, is_new] = signatures_.insert(definition_.signature());
    if (is_new) defined_by_.push_back(atom);
    return defined_by_[id];
  }

  Literal add_atom(Id old, Traits traits) {
    traits_.push_back(traits);
    return Literal::of(new_.add_atom(old_.atom(old).name, old_.atom(old).position));
  }

  void add_rules(Literal head) {
    for (Id i = 0; i < definition_.size(); ++i) new_.add_rule(head.atom(), definition_[i]);
  }

  /// The least model of a component, if all that is uncertain fails (`is_cautious`) or else holds.
  /// Negated atoms of the component are read from `opposite`.
  std::vector<bool> least_model(std::span<const Id> atoms, bool is_cautious, const std::vector<bool>& opposite) {
    std::vector<Id> missing;
    std::vector<Id> heads;
    std::vector<std::pair<Id, Id>> waits;
    std::vector<Id> derived;
    for (const Id atom : atoms) {
      const auto can_hold = [&](Literal literal) {
        if (recursion_.loops(atom, literal)) return !literal.negated() || !opposite[places_[literal.atom()]];
        return is_cautious ? image(literal) == kAlways : image(literal) != kNever;
      };
      for (const auto body : old_.bodies(atom)) {
        budget_.spend(body.size());
        if (!std::ranges::all_of(body, can_hold)) continue;
        heads.push_back(places_[atom]);
        missing.push_back(0);
        for (const Literal literal : body) {
          if (!recursion_.loops(atom, literal) || literal.negated()) continue;
          waits.emplace_back(places_[literal.atom()], size_of(heads) - 1);
          ++missing.back();
        }
        if (missing.back() == 0) derived.push_back(places_[atom]);
      }
    }
    const auto waiting = Lists<Id>::group(size_of(atoms), waits);
    std::vector<bool> holds(atoms.size());
    for (std::size_t next = 0; next < derived.size(); ++next) {
      if (holds[derived[next]]) continue;
      holds[derived[next]] = true;
      for (const Id rule : waiting[derived[next]]) {
        if (--missing[rule] == 0) derived.push_back(heads[rule]);
      }
    }
    return holds;
  }

  void rewrite_recursive(std::span<const Id> atoms) {
    Traits traits{.is_recursive = true, .may_be_undefined = recursion_.kind_at(atoms[0]) == Recursion::Kind::Negative};
    for (Id i = 0; i < atoms.size(); ++i) places_[atoms[i]] = i;
    std::vector<bool> certain(atoms.size());
    std::vector<bool> possible;
    for (bool has_grown = true; has_grown;) {
      possible = least_model(atoms, false, certain);
      const std::vector<bool> before = std::exchange(certain, least_model(atoms, true, possible));
      has_grown = traits.may_be_undefined && certain != before;
    }
    for (const Id atom : atoms) {
      for (const auto body : old_.bodies(atom)) {
        for (const Literal literal : body) traits.may_be_undefined |= traits_[image(literal).atom()].may_be_undefined;
      }
    }
    for (Id i = 0; i < atoms.size(); ++i) {
      images_[atoms[i]] = certain[i] ? kAlways : possible[i] ? add_atom(atoms[i], traits) : kNever;
    }
    for (const Id atom : atoms) {
      loosened_loop_ |= images_[atom].is_constant() || define(atom, images_[atom]);
      if (images_[atom].is_constant()) continue;
      first_with_definition(images_[atom].atom());
      add_rules(images_[atom]);
    }
  }

  const Problem& problem_;
  const GroundProgram& old_;
  Recursion recursion_;
  Budget& budget_;
  GroundProgram new_;
  std::vector<Literal> images_;
  std::vector<Id> copies_;
  std::vector<Id> places_;  ///< Of each atom in its component.
  std::vector<Traits> traits_{1};
  SequenceNumbering<Literal> signatures_;
  std::vector<Id> defined_by_;
  Definition definition_;
  std::vector<Literal> body_;
  bool loosened_loop_ = false;
};

}  // namespace

Problem propagate(const Problem& problem, Preserving preserving, Budget& budget) {
  constexpr int kMostPasses = 4;
  std::optional<Problem> result;
  for (int pass = 0; pass < kMostPasses; ++pass) {
    Propagator propagator(result ? *result : problem, preserving, budget);
    result = propagator.run();
    if (!propagator.loosened_loop()) break;
  }
  return std::move(*result);
}

}  // namespace haply
