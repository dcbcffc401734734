#pragma once

#include "program.hpp"

namespace haply {

/// While one lives, changes to the database are provisional: they are undone when it dies.
class Transaction {
 public:
  /// While one lives, changes are for good: what is loaded on demand is loaded only once.
  class Exemption {
   public:
    explicit Exemption(Program& program) : program_(program), journal_(std::exchange(program.journal, nullptr)) {}
    Exemption(const Exemption&) = delete;
    Exemption& operator=(const Exemption&) = delete;
    ~Exemption() { program_.journal = journal_; }

   private:
    Program& program_;
    decltype(Program::journal) journal_;
  };

  explicit Transaction(Program& program) : program_(program), outer_(std::exchange(program.journal, &changes_)) {}
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  ~Transaction() {
    for (const auto& [predicate, extent] : changes_) {
      predicate->clauses.rewind(extent);
      predicate->is_journalled = false;
      program_.revise(*predicate);
      ++program_.generation;
    }
    program_.journal = outer_;
  }

 private:
  Program& program_;
  std::vector<std::pair<Predicate*, ClauseTable::Extent>> changes_;
  decltype(Program::journal) outer_;
};

}  // namespace haply
