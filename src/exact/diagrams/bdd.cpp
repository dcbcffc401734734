// Bryant's apply with a unique table and a lossy memo, in the form of Brace, Rudell and Bryant, on an explicit stack.
// Invariant: no two nodes are equal, none has equal children and no low edge is complemented, so equal functions have
// equal codes.
#include "bdd.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "haply/error.hpp"

namespace haply {
namespace {

constexpr std::uint64_t kMultiplier = 0x9E3779B97F4A7C15ULL;
constexpr std::uint64_t kOtherMultiplier = 0xBF58476D1CE4E5B9ULL;
constexpr std::size_t kMostNodes = std::size_t{1} << 30;
constexpr Id kStepsBetweenChecks = 256;
constexpr Id kWorkPerStep = 4;

}  // namespace

Id& Bdds::bucket(Id level, Bdd low, Bdd high) {
  return buckets_[((low.code() + (std::uint64_t{level} << 32)) * kMultiplier + high.code() * kOtherMultiplier) >>
                  shift_];
}

Bdds::Memo& Bdds::memo(Bdd a, Bdd b) {
  return memos_[(a.code() * kMultiplier + b.code() * kOtherMultiplier) >> shift_ >> 1];
}

void Bdds::rebuild_tables() {
  if (nodes_.size() >= kMostNodes) throw Error(ErrorKind::Memory, "a decision diagram grew beyond a billion nodes");
  const std::size_t size =
      std::max({std::size_t{256}, buckets_.size(), std::bit_ceil(nodes_.size() + nodes_.size() / 2)});
  shift_ = 64 - std::countr_zero(size);
  nodes_.reserve(size);
  buckets_.assign(size, 0);
  for (Id id = 1; id < nodes_.size(); ++id) {
    Node& node = nodes_[id];
    node.next = std::exchange(bucket(node.level, node.low, node.high), id);
  }
  for (const Memo& old : std::exchange(memos_, std::vector<Memo>(size / 2))) memo(old.a, old.b) = old;
}

Bdd Bdds::decide(Id level, Bdd low, Bdd high) {
  if (low == high) return low;
  const bool flips = low.is_complemented();
  low = low.negated_if(flips);
  high = high.negated_if(flips);
  Id& first = bucket(level, low, high);
  for (Id id = first; id != 0; id = nodes_[id].next) {
    if (nodes_[id].low == low && nodes_[id].high == high && nodes_[id].level == level) return Bdd::of(id, flips);
  }
  nodes_.push_back({level, low, high, std::exchange(first, node_count())});
  if (nodes_.size() == buckets_.size()) [[unlikely]]
    rebuild_tables();
  return Bdd::of(node_count() - 1, flips);
}

Bdd Bdds::conjoin(Bdd a, Bdd b, Turn& turn) {
  frames_.clear();
  for (Id steps = 0;;) {
    if (b < a) std::swap(a, b);
    Bdd result = b;
    if (a == kFalse || a == ~b) {
      result = kFalse;
    } else if (a == kTrue || a == b) {
    } else if (const Memo& known = memo(a, b); known.a == a && known.b == b) {
      result = known.conjunction;
    } else {
      if (++steps % kStepsBetweenChecks == 0) {
        turn.spend(std::uint64_t{kStepsBetweenChecks} * kWorkPerStep);
        if (buckets_.size() - nodes_.size() < kStepsBetweenChecks) turn.budget().reserve(40.0 * node_count());
      }
      const Id top = std::min(level(a), level(b));
      const bool splits_a = level(a) == top;
      const bool splits_b = level(b) == top;
      frames_.push_back({a, b, splits_a ? high(a) : a, splits_b ? high(b) : b, top, false});
      __builtin_prefetch(&memo(std::min(frames_.back().high_a, frames_.back().high_b),
                               std::max(frames_.back().high_a, frames_.back().high_b)));
      a = splits_a ? low(a) : a;
      b = splits_b ? low(b) : b;
      continue;
    }
    for (; !frames_.empty() && frames_.back().has_low; frames_.pop_back()) {
      const Frame& frame = frames_.back();
      result = decide(frame.level, frame.high_a, result);
      memo(frame.a, frame.b) = {frame.a, frame.b, result};
    }
    if (frames_.empty()) {
      turn.budget().spend(2 + std::uint64_t{steps % kStepsBetweenChecks} * kWorkPerStep);
      return result;
    }
    Frame& frame = frames_.back();
    frame.has_low = true;
    a = std::exchange(frame.high_a, result);
    b = frame.high_b;
  }
}

void Bdds::collect_garbage(std::span<Bdd> roots) {
  std::vector<bool> is_live(nodes_.size());
  for (const Bdd root : roots) is_live[root.node()] = true;
  for (Id id = node_count() - 1; id > 0; --id) {
    if (is_live[id]) is_live[nodes_[id].low.node()] = is_live[nodes_[id].high.node()] = true;
  }
  // The buckets are rebuilt anyway, so they hold the new numbers meanwhile.
  std::vector<Id>& numbers = buckets_;
  const auto moved = [&](Bdd f) { return Bdd::of(numbers[f.node()], f.is_complemented()); };
  numbers[0] = 0;
  Id count = 1;
  for (Id id = 1; id < nodes_.size(); ++id) {
    if (!is_live[id]) continue;
    numbers[id] = count;
    nodes_[count++] = {nodes_[id].level, moved(nodes_[id].low), moved(nodes_[id].high), 0};
  }
  for (Bdd& root : roots) root = moved(root);
  nodes_.resize(count);
  memos_ = {};
  rebuild_tables();
  next_collection_ = std::max({kFewNodes, 3 * nodes_.size() + roots.size(), buckets_.size() / 2});
}

}  // namespace haply
