#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "haply/infer.hpp"

namespace haply {

enum class Optimizer { Lbfgs, GradientDescent };

struct LearnOptions {
  /// Exact, or one that picks proofs for each example: Explanation, KBest or KOptimal.
  Method method = Method::Exact;
  std::size_t proofs = 10;
  std::size_t refresh = 0;  ///< New proofs after every so many iterations; 0 keeps the first.
  std::size_t iterations = 500;
  Optimizer optimizer = Optimizer::Lbfgs;
  std::optional<double> learning_rate;  ///< For gradient descent. It is the number of examples unless given.
  std::uint64_t seed = 0;
};

struct LfiOptions {
  /// Lines that start with `---` part the examples. Each is a program whose `evidence` or `observe` is what was seen.
  std::vector<std::filesystem::path> example_files;
  std::string examples;  ///< The same, as text.
  std::size_t iterations = 10000;
  double least_improvement = 1e-10;
  /// How many times it starts. Unless given, it is up to 10 while that is quick.
  std::optional<std::size_t> restarts;
  /// Whether several learnable heads of one clause share all that its other heads leave.
  bool normalizes = true;
  std::optional<double> leak;  ///< Adds this fixed cause for each atom that is seen true.
  /// If not, an example that no probabilities can explain is an error.
  bool skips_impossible_examples = false;
  std::uint64_t seed = 0;
};

struct LearnedFact {
  std::string atom;
  double probability = 0;
  std::string label;  ///< As it stood in the model.
};

struct Learned {
  std::vector<LearnedFact> facts;  ///< In the order of the model.
  std::string model;               ///< The user's text with these probabilities in it. It needs no other file of facts.
  std::size_t iterations = 0;
  bool is_cut_short = false;
  /// After each iteration of the best run: the log-likelihood, or the mean squared error.
  std::vector<double> curve;
  // Each task has its own.
  std::optional<double> log_likelihood;
  std::optional<double> mse;
  std::optional<double> test_mse;
};

struct CompressOptions {
  /// The most facts to keep. Beyond that, it deletes while the likelihood does not fall.
  std::optional<std::size_t> keep;
  double epsilon = 0.005;  ///< Each example's probability is held this far from 0 and 1.
  Method method = Method::Exact;
  std::size_t proofs = 10;
  /// Whether the facts that no example's proofs use stay. They do not count towards `keep`.
  bool keeps_unused = false;
  bool draws = false;
};

struct Deletion {
  std::string removed;
  Real likelihood;  ///< After it.
};

struct Compressed {
  std::vector<LearnedFact> facts;  ///< Those that are kept.
  std::string model;
  Real likelihood;
  Real initial_likelihood;
  std::vector<Deletion> steps;
  std::vector<Deletion> further_steps;  ///< How it would go on, down to no facts.
  bool is_cut_short = false;
  std::string drawing;  ///< The facts that are kept, for Graphviz.
};

}  // namespace haply
