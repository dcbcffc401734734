#include "kernel.hpp"

// Highway compiles this file once for each target. We choose among them ourselves, since its shared library takes
// longer to load than most models take to answer.
#include <hwy/detect_compiler_arch.h>
#if HWY_ARCH_X86_64
#define HWY_DISABLED_TARGETS (~(HWY_AVX3 | HWY_AVX2 | HWY_EMU128 | HWY_SCALAR))
#else
#define HWY_COMPILE_ONLY_STATIC
#endif
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ground/worlds/kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace haply::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<std::uint64_t, Bits::kWords>;
constexpr std::size_t kWidth = hn::MaxLanes(Tag());
constexpr std::size_t kParts = Bits::kWords / kWidth;

/// Bits in registers.
struct Wide {
  hn::Vec<Tag> parts[kParts];
};

#define HAPLY_EACH_PART _Pragma("GCC unroll 8") for (std::size_t i = 0; i < kParts; ++i)

HWY_INLINE Wide load(const Bits& bits, bool negated = false) {
  Wide wide;
  const auto flip = hn::Set(Tag(), negated ? UINT64_MAX : 0);
  HAPLY_EACH_PART wide.parts[i] = hn::Xor(hn::Load(Tag(), bits.words.data() + i * kWidth), flip);
  return wide;
}
HWY_INLINE void store(const Wide& wide, Bits& bits) {
  HAPLY_EACH_PART hn::Store(wide.parts[i], Tag(), bits.words.data() + i * kWidth);
}
HWY_INLINE Wide both(Wide a, const Wide& b) {
  HAPLY_EACH_PART a.parts[i] = hn::And(a.parts[i], b.parts[i]);
  return a;
}
HWY_INLINE Wide either(Wide a, const Wide& b) {
  HAPLY_EACH_PART a.parts[i] = hn::Or(a.parts[i], b.parts[i]);
  return a;
}
HWY_INLINE Wide without(Wide a, const Wide& b) {
  HAPLY_EACH_PART a.parts[i] = hn::AndNot(b.parts[i], a.parts[i]);
  return a;
}
HWY_INLINE bool any(const Wide& wide) {
  auto all = hn::Zero(Tag());
  HAPLY_EACH_PART all = hn::Or(all, wide.parts[i]);
  return !hn::AllTrue(Tag(), hn::Eq(all, hn::Zero(Tag())));
}

/// Each open lane is set with probability threshold / 2^64: it takes the threshold's digit at its first random one.
HWY_INLINE Wide bernoulli(std::array<Bits, 4>& generator, std::uint64_t threshold, Wide open) {
  if (threshold == UINT64_MAX) return open;
  Wide yes = load({});
  // Eleven digits settle most blocks, and a fixed count keeps the streams of all vector widths alike.
  for (int digits = 11; threshold != 0 && any(open); threshold <<= digits, digits = 3) {
    HAPLY_EACH_PART {
      const std::size_t at = i * kWidth;
      auto a = hn::Load(Tag(), generator[0].words.data() + at);
      auto b = hn::Load(Tag(), generator[1].words.data() + at);
      auto c = hn::Load(Tag(), generator[2].words.data() + at);
      auto d = hn::Load(Tag(), generator[3].words.data() + at);
      auto rest = hn::Set(Tag(), threshold);
      for (int digit = 0; digit < digits; ++digit) {
        const auto random = hn::Add(hn::RotateRight<41>(hn::Add(a, d)), a);
        const auto shifted = hn::ShiftLeft<17>(b);
        c = hn::Xor(c, a);
        d = hn::Xor(d, b);
        b = hn::Xor(b, c);
        a = hn::Xor(a, d);
        c = hn::Xor(c, shifted);
        d = hn::RotateRight<19>(d);
        const auto is_one = hn::BitCast(Tag(), hn::BroadcastSignBit(hn::BitCast(hn::RebindToSigned<Tag>(), rest)));
        rest = hn::Add(rest, rest);
        yes.parts[i] = hn::Or(yes.parts[i], hn::And(hn::And(open.parts[i], random), is_one));
        open.parts[i] = hn::AndNot(random, open.parts[i]);
      }
      hn::Store(a, Tag(), generator[0].words.data() + at);
      hn::Store(b, Tag(), generator[1].words.data() + at);
      hn::Store(c, Tag(), generator[2].words.data() + at);
      hn::Store(d, Tag(), generator[3].words.data() + at);
    }
  }
  return yes;
}

HWY_NOINLINE void draw(const Plan& plan, KernelState& state, Id slot) {
  Wide open = load({}, true);
  const Id end = plan.draws[slot].end_slot;
  for (slot = plan.draws[slot].first_slot; slot < end; ++slot) {
    const Wide yes = bernoulli(state.generator, plan.draws[slot].threshold, open);
    store(yes, state.values[slot]);
    state.flags[slot] = 0;
    open = without(open, yes);
  }
}

class Fixpoint {
 public:
  Fixpoint(const Plan& plan, KernelState& state)
      : plan_(plan),
        state_(state),
        values_(state.values.data()),
        flags_(state.flags.data()),
        literals_(plan.literals.data()),
        queue_(state.queue.data()),
        mask_(state.queue.size() - 1),
        outcome_end_(size_of(plan.draws)) {}

  void find(Id id) {
    const Plan::Step& step = plan_.steps[id];
    std::fill(values_ + step.first_slot, values_ + step.end_slot, Bits());
    apply(plan_.seeds[id], load({}, true));
    while (front_ != back_) {
      const Id slot = queue_[front_++ & mask_];
      flags_[slot] = 0;
      const Wide live =
          step.goal == kNone ? load(values_[slot]) : without(load(values_[slot]), load(values_[step.goal]));
      if (any(live)) apply(plan_.uses[slot], live);
    }
  }

 private:
  HWY_INLINE void apply(std::span<const Plan::Rule> rules, const Wide& live) {
    for (const Plan::Rule& rule : rules) {
      const Wide known = load(values_[rule.head]);
      Wide fresh = without(live, known);
      for (Id at = rule.first; at < rule.end; ++at) {
        const Id slot = literals_[at].atom();
        if (slot < outcome_end_ && flags_[slot] != 0) {
          if (!any(fresh)) break;
          draw(plan_, state_, slot);
        }
        fresh = both(fresh, load(values_[slot], literals_[at].negated()));
      }
      store(either(known, fresh), values_[rule.head]);
      // Without a branch, which could not be foreseen.
      const std::uint8_t joins = static_cast<std::uint8_t>(any(fresh)) & (flags_[rule.head] ^ 1);
      queue_[back_ & mask_] = rule.head;
      back_ += joins;
      flags_[rule.head] |= joins;
    }
  }

  const Plan& plan_;
  KernelState& state_;
  Bits* values_;
  std::uint8_t* flags_;
  const Literal* literals_;
  Id* queue_;
  std::size_t mask_;
  Id outcome_end_;
  std::size_t front_ = 0;
  std::size_t back_ = 0;
};

void run(const Plan& plan, KernelState& state, Id first_step, Id end_step) {
  Fixpoint fixpoint(plan, state);
  for (Id id = first_step; id < end_step; ++id) {
    if (!plan.steps[id].alternates) {
      fixpoint.find(id);
      continue;
    }
    const Plan::Step& step = plan.steps[++id];
    const auto sure = std::span(state.values).subspan(step.first_slot, step.end_slot - step.first_slot);
    std::ranges::fill(sure, Bits());
    for (std::uint64_t before = 1, count = 0; count != before;) {
      fixpoint.find(id - 1);
      fixpoint.find(id);
      before = std::exchange(count, 0);
      for (const Bits& bits : sure) count += bits.count();
    }
  }
}

#undef HAPLY_EACH_PART

}  // namespace
}  // namespace haply::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace haply {

std::span<const Kernel> available_kernels() {
  static const std::vector<Kernel> kKernels = [] {
    std::vector<Kernel> kernels;
#if HWY_TARGETS & HWY_AVX3
    if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw")) {
      kernels.push_back({"AVX-512", N_AVX3::draw, N_AVX3::run});
    }
#endif
#if HWY_TARGETS & HWY_AVX2
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("fma")) {
      kernels.push_back({"AVX2", N_AVX2::draw, N_AVX2::run});
    }
#endif
    kernels.push_back({HWY_ARCH_ARM_A64 ? "NEON" : "plain", HWY_STATIC_DISPATCH(draw), HWY_STATIC_DISPATCH(run)});
    return kernels;
  }();
  return kKernels;
}

}  // namespace haply
#endif
