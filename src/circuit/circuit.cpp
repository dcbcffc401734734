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

Id Circuit::end_sparse_step(Id left, Id right, std::size_t size, std::size_t first) {
  steps.push_back({left, right, size, first, products.size() - first, false});
  return size_of(steps);
}

Id Circuit::end_dense_step(Id left, Id right, std::size_t size, std::size_t first) {
  steps.push_back({left, right, size, first, axes.size() - first, true});
  return size_of(steps);
}

void Circuit::end_with(Id scalar) {
  products.push_back({0, scalar, kOne});
  end_sparse_step(kScalars, kScalars, 1, products.size() - 1);
}

double Circuit::product_count() const {
  auto total = static_cast<double>(scalar_products.size() + products.size());
  for (const Step& step : steps) {
    if (!step.is_dense) continue;
    double count = 1;
    for (const Axis& axis : axes_of(step)) count *= static_cast<double>(axis.size);
    total += count;
  }
  return total;
}

RunProducts::RunProducts(Circuit& circuit, const std::vector<Id>& factors) : circuit_(circuit), tree_(factors.size()) {
  tree_.insert(tree_.end(), factors.begin(), factors.end());
  for (std::size_t at = factors.size(); at-- > 1;) tree_[at] = circuit.multiply(tree_[2 * at], tree_[2 * at + 1]);
}

Id RunProducts::of(Id first, Id end) {
  Id product = Circuit::kOne;
  for (first += size_of(tree_) / 2, end += size_of(tree_) / 2; first < end; first /= 2, end /= 2) {
    if (first % 2 == 1) product = circuit_.multiply(product, tree_[first++]);
    if (end % 2 == 1) product = circuit_.multiply(product, tree_[--end]);
  }
  return product;
}

}  // namespace haply
