#include "relax.hpp"

namespace haply {

Relaxation::Relaxation(const GroundProgram& old, std::vector<bool> is_unknown, ImageOfOutcome image_of_outcome,
                       GroundProgram& copy, Budget& budget)
    : old_(old),
      image_of_outcome_(std::move(image_of_outcome)),
      copy_(copy),
      budget_(budget),
      hangs_(old.atom_count()),
      copies_(2 * std::size_t{old.atom_count()}, kNone) {
  std::vector<std::pair<Id, Id>> reads;
  std::vector<Id> reached;
  for (Id atom = 1; atom < old.atom_count(); ++atom) {
    if (old.atom(atom).is_open() || (old.atom(atom).is_outcome() && is_unknown[old.atom(atom).choice]))
      hangs_[reached.emplace_back(atom)] = true;
    for (const auto body : old.bodies(atom)) {
      for (const Literal literal : body) reads.emplace_back(literal.atom(), atom);
    }
  }
  const Graph readers = Graph::group(old.atom_count(), reads);
  for (std::size_t next = 0; next < reached.size(); ++next) {
    for (const Id reader : readers[reached[next]]) {
      if (!hangs_[reader]) hangs_[reached.emplace_back(reader)] = true;
    }
  }
  budget.spend(old.size());
}

Literal Relaxation::name(Literal literal, Outlook outlook) {
  const Atom& atom = old_.atom(literal.atom());
  if (literal.is_constant()) return literal;
  if (atom.is_open()) return outlook == Outlook::Possible ? kAlways : kNever;
  const bool is_hopeful = hangs_on_unknown(literal) && (outlook == Outlook::Possible) != literal.negated();
  const Id place = 2 * literal.atom() + (is_hopeful ? 1 : 0);
  if (atom.is_outcome() && hangs_on_unknown(literal)) {
    if (copies_[place] == kNone)
      copies_[place] = image_of_outcome_(literal.atom(), is_hopeful ? Outlook::Possible : Outlook::Sure).code();
  } else if (copies_[place] == kNone && atom.is_outcome()) {
    const auto [first, count, origin] = old_.choice(atom.choice);
    const Id first_copy = copy_.add_choice_of(old_, atom.choice);
    for (Id i = 0; i < count; ++i) copies_[2 * std::size_t{first + i}] = Literal::of(first_copy + i).code();
  } else if (copies_[place] == kNone) {
    copies_[pending_.emplace_back(place)] = Literal::of(copy_.add_atom(atom.name, atom.position)).code();
  }
  return Literal::from_code(copies_[place]).negated_if(literal.negated());
}

Literal Relaxation::image(Literal literal, Outlook outlook) {
  const Literal result = name(literal, outlook);
  std::vector<Literal> body;
  for (std::size_t next = 0; next < pending_.size(); ++next) {
    const Id place = pending_[next];
    for (const auto original : old_.bodies(place / 2)) {
      body.clear();
      for (const Literal part : original) {
        if (body.empty() || body.back() != kNever)
          body.push_back(name(part, place % 2 == 1 ? Outlook::Possible : Outlook::Sure));
      }
      std::erase(body, kAlways);
      if (!contains(body, kNever)) copy_.add_rule(Literal::from_code(copies_[place]).atom(), body);
      budget_.spend(2 + original.size());
    }
  }
  pending_.clear();
  return result;
}

Literal OutcomeSwitches::switch_of(Id outcome) {
  if (switches_[outcome] == kNone) {
    switches_[outcome] = copy_.add_choice(std::array{Outcome{old_.atom(outcome).name, 0.5}, Outcome{{}, 0.5}},
                                          old_.atom(outcome).position);
  }
  return Literal::of(switches_[outcome]);
}

Literal OutcomeSwitches::operator()(Id outcome, Outlook outlook) {
  if (outlook == meaning_) return switch_of(outcome);
  std::vector<Literal> rivals;
  const auto [first, count, origin] = old_.choice_of(outcome);
  for (Id rival = first; rival < first + count; ++rival) {
    if (rival != outcome) rivals.push_back(switch_of(rival));
  }
  return ~copy_.disjoin(rivals);
}

Problem relax(const Problem& problem, Outlook outlook, const std::vector<bool>& kept, Budget& budget) {
  std::vector<bool> is_unknown = kept;
  is_unknown.flip();
  is_unknown.resize(problem.program.choice_count());
  Problem relaxed;
  Relaxation relaxation(
      problem.program, is_unknown, [](Id, Outlook own) { return own == Outlook::Possible ? kAlways : kNever; },
      relaxed.program, budget);
  for (const Literal literal : problem.evidence) relaxed.evidence.push_back(relaxation.image(literal, outlook));
  return relaxed;
}

}  // namespace haply
