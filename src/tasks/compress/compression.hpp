#pragma once

#include "circuit/tape.hpp"
#include "haply/real.hpp"

namespace haply {

/// Theory compression (Kimmig's thesis, chapter 6): deletes facts greedily, each time the one that leaves the examples
/// likeliest. An example's probability is linear in each fact, so one backward pass gives it without each of its facts.
/// That subtracts, with an error near 1e-16; each example's likelihood is held to at least epsilon, far above that.
class Compression {
 public:
  /// What a leaf stands for.
  struct Role {
    Id fact = kNone;  ///< If it can be deleted.
    bool is_absence = false;
  };
  struct Example {
    Tape tape;
    std::vector<Role> roles;
    bool is_positive;
  };

  Compression(std::vector<Example> examples, Id fact_count, double epsilon, Budget& budget);

  [[nodiscard]] Real likelihood() const;
  /// The fact whose deletion leaves the highest likelihood, and the change of its logarithm. Of equals it is the first.
  [[nodiscard]] std::pair<Id, double> best() const;
  void remove(Id fact);

 private:
  struct State {
    double likelihood = 1;
    std::vector<std::pair<Id, double>> changes;  ///< By fact: of the log-likelihood.
    Id deletions_until_folding = 0;
  };

  [[nodiscard]] double likelihood_at(const Example& example, double probability) const;
  void evaluate(std::span<const Id> examples);

  std::vector<Example> examples_;
  std::vector<State> states_;
  Lists<Id> examples_of_;  ///< By fact.
  std::vector<bool> is_deleted_;
  double epsilon_;
  Budget& budget_;
};

}  // namespace haply
