#pragma once

#include <vector>

#include "base/lists.hpp"

namespace haply {

/// For each vertex, the vertices that it points to.
using Graph = Lists<Id>;

/// The strongly connected components, each after all that it points to.
Lists<Id> strong_components(const Graph& graph);

/// For each item of a partition, the list that holds it.
std::vector<Id> membership(const Lists<Id>& parts);

class DisjointSets {
 public:
  explicit DisjointSets(Id size) : parent_(identity(size)) {}

  /// The smallest member of the item's set.
  Id find(Id item) {
    while (parent_[item] != item) item = parent_[item] = parent_[parent_[item]];
    return item;
  }
  void unite(Id a, Id b) {
    a = find(a);
    b = find(b);
    parent_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<Id> parent_;
};

}  // namespace haply
