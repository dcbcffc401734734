#pragma once

#include "tasks/context.hpp"

namespace haply {

/// A semiring whose weights all have one type.
template <typename T>
class SemiringOf : public Semiring {
 protected:
  static const T& of(const Weight& weight) { return *std::any_cast<T>(&weight); }
};

/// One whose weights are probabilities, so that an answer is divided by the weight of the evidence.
class Conditioning {
 public:
  virtual ~Conditioning() = default;
  virtual Semiring::Weight divide(const Semiring::Weight& joint, const Semiring::Weight& evidence) = 0;
};

/// One of `semirings()`.
std::shared_ptr<Semiring> built_in_semiring(std::string_view name, Context& context);

/// The semiring that the model defines, or null.
std::shared_ptr<Semiring> semiring_of_model(Context& context);
/// The arguments of its `use_semiring` directive, if it has one.
std::optional<std::vector<Term>> semiring_directive(Context& context);

[[noreturn]] void refuse_label(const Label& label, std::string_view wanted);

}  // namespace haply
