#pragma once

#include <vector>

#include "base/id_table.hpp"
#include "term/term.hpp"

namespace haply {

/// The results of subqueries, by goal, evidence and module.
///
/// Shortcut "subquery-cache". A subquery sees none of its caller's assumptions, so its result depends only on those
/// three and on the program. It is kept if it had no side effect, for as long as the program's generation lasts.
class SubqueryCache {
 public:
  /// None if it is not known. The key is stored.
  Term find(Term key, Id generation) {
    if (generation != generation_) *this = SubqueryCache();
    generation_ = generation;
    const Id place = keys_.find(key.bits());
    return place == kNone ? Term() : results_[place];
  }
  void add(Term key, Term result) {
    if (keys_.insert(key.bits()).second) results_.push_back(result);
  }

 private:
  Id generation_ = kNone;
  KeyNumbering keys_;
  std::vector<Term> results_;
};

}  // namespace haply
