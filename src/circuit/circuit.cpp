#include "circuit/circuit.hpp"

namespace haply {

Id Circuit::add_input(const GroundProgram& program, Id outcome) {
  inputs.push_back({add_scalar(), program.origin(outcome), program.atom(outcome).weight});
  return inputs.back().node;
}

Id Circuit::multiply(Id left, Id right) {
  if (left == kOne || right == kZero) return right;
  if (right == kOne || left == kZero) return left;
  accumulate(scalar_count, left, right);
  return add_scalar();
}

Id Circuit::add(Id left, Id right) {
  if (left == kZero || right == kZero) return left + right;
  accumulate(scalar_count, left);
  accumulate(scalar_count, right);
  return add_scalar();
}

Id Circuit::add_sparse_step(Id left, Id right, std::size_t size, std::vector<Product> products) {
  steps.push_back({left, right, size, false, std::move(products), {}});
  return size_of(steps);
}

Id Circuit::add_dense_step(Id left, Id right, std::size_t size, std::vector<Axis> axes) {
  steps.push_back({left, right, size, true, {}, std::move(axes)});
  return size_of(steps);
}

void Circuit::end_with(Id scalar) { add_sparse_step(kScalars, kScalars, 1, {{0, scalar, kOne}}); }

}  // namespace haply
