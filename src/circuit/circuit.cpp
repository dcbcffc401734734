#include "circuit/circuit.hpp"

#include <cmath>

namespace haply {

void Circuit::Step::list_operands(std::size_t entry, std::vector<std::pair<std::size_t, std::size_t>>& operands) const {
  operands.assign(1, {0, right == kScalars ? kOne : 0});
  for (const Axis& axis : axes) {
    if (axis.out == 0) continue;
    const std::size_t value = entry / axis.out % axis.size;
    operands[0] = {operands[0].first + value * axis.left, operands[0].second + value * axis.right};
  }
  for (const Axis& axis : axes) {
    const std::size_t count = operands.size();
    for (std::size_t at = 0; axis.out == 0 && at < count * (axis.size - 1); ++at) {
      operands.emplace_back(operands[at].first + axis.left, operands[at].second + axis.right);
    }
  }
}

Id Circuit::add_input(const GroundProgram& program, Id outcome) {
  inputs.push_back({add_scalar(), program.origin(outcome), program.atom(outcome).weight});
  return inputs.back().node;
}

Id Circuit::add_constant(Real value) {
  if (value.is_zero()) return kZero;
  const auto add_double = [&](double weight) { return inputs.emplace_back(Input{add_scalar(), kNone, weight}).node; };
  if (0x1p-900 < value && value < 0x1p900) return add_double(value.to_double());
  // Beyond the range of doubles: a product with a power of two, by repeated squaring.
  const double step = value < 1 ? 0x1p-512 : 0x1p512;
  Real factor = step;
  Id power = add_double(step);
  Id product = kOne;
  for (auto count = static_cast<std::uint64_t>(value.log() / std::log(step)); count > 0; count /= 2) {
    if (count % 2 == 1) {
      product = multiply(product, power);
      value /= factor;
    }
    if (count > 1) power = multiply(power, power);
    factor *= factor;
  }
  return multiply(product, add_double(value.to_double()));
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

Lists<std::pair<Id, Id>> by_out(const std::vector<Circuit::Product>& products, std::size_t size) {
  std::vector<std::pair<Id, std::pair<Id, Id>>> keyed;
  keyed.reserve(products.size());
  for (const auto [out, left, right] : products) keyed.push_back({out, {left, right}});
  return Lists<std::pair<Id, Id>>::group(static_cast<Id>(size), keyed);
}

}  // namespace haply
