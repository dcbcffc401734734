#pragma once

#include <vector>

#include "engine/machine.hpp"
#include "program/closures.hpp"

namespace haply {

/// A query's instance or an observed literal, and where it was asked for.
struct Subject {
  Term term;
  Position position;
};

/// What grounding gives: a problem, with the terms that its queries and its evidence stand for.
struct Grounding {
  Problem problem;
  std::vector<Subject> queries;
  std::vector<Subject> evidence;
};

/// Grounds queries and evidence into one program.
class Grounder {
 public:
  explicit Grounder(Engine& engine) : engine_(engine), program_(engine.program), machine_(engine) {
    linearize_closures(program_);
  }

  void keep_certain_facts() { machine_.keep_certain_facts(); }
  void add_query(Term goal, Id module, Position position);
  /// Observes every instance of an atom or a negated atom.
  void add_evidence(Term literal, bool value, Id module, Position position);
  /// The solutions of query/1.
  void add_own_queries();
  /// The solutions of evidence/1 and evidence/2.
  void add_own_evidence();
  Grounding finish();

 private:
  std::vector<Subject> declarations(Symbol name, Id arity);
  std::vector<Solution> solve(Term goal, std::string_view role, Id module, Position position);

  Engine& engine_;
  Program& program_;
  Machine machine_;
  Grounding grounding_;
  KeyNumbering asked_;
};

}  // namespace haply
