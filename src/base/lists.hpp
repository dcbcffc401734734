#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "base/ids.hpp"

namespace haply {

/// A sequence of lists in two flat vectors.
template <typename T>
class Lists {
 public:
  /// Gathers each value into the list that its key names, keeping their order.
  static Lists group(Id list_count, const std::vector<std::pair<Id, T>>& keyed) {
    Lists lists;
    lists.starts_.assign(list_count + 1, 0);
    for (const auto& entry : keyed) ++lists.starts_[entry.first + 1];
    std::partial_sum(lists.starts_.begin(), lists.starts_.end(), lists.starts_.begin());
    std::vector<Id> next = lists.starts_;
    lists.items_.resize(keyed.size());
    for (const auto& [key, value] : keyed) lists.items_[next[key]++] = value;
    return lists;
  }

  /// Adds to the list that the next `close` ends.
  void push(const T& item) { items_.push_back(item); }
  Id close() {
    starts_.push_back(size_of(items_));
    return size() - 1;
  }
  Id add(std::span<const T> items) {
    items_.insert(items_.end(), items.begin(), items.end());
    return close();
  }
  void clear() {
    items_.clear();
    starts_.resize(1);
  }

  [[nodiscard]] Id size() const { return size_of(starts_) - 1; }
  [[nodiscard]] const std::vector<T>& items() const { return items_; }
  std::span<const T> operator[](Id list) const {
    return {items_.data() + starts_[list], items_.data() + starts_[list + 1]};
  }

 private:
  std::vector<T> items_;
  std::vector<Id> starts_{0};
};

template <typename T>
void sort_unique(std::vector<T>& items) {
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

template <typename Range, typename T>
bool contains(const Range& items, const T& item) {
  return std::find(items.begin(), items.end(), item) != items.end();
}

/// Where `item` stands, or the size if nowhere.
template <typename Range, typename T>
Id index_of(const Range& items, const T& item) {
  return static_cast<Id>(std::find(items.begin(), items.end(), item) - items.begin());
}

template <typename T>
std::vector<T> select(const std::vector<T>& items, std::span<const Id> places) {
  std::vector<T> selected;
  selected.reserve(places.size());
  for (const Id place : places) selected.push_back(items[place]);
  return selected;
}

inline std::vector<Id> identity(Id size) {
  std::vector<Id> ids(size);
  std::iota(ids.begin(), ids.end(), 0);
  return ids;
}

}  // namespace haply
