// Builds one function with either kernel and prints its share of all assignments: bdd_race KERNEL FUNCTION SIZE
#include <bdd.h>

#include <cstdio>
#include <random>
#include <string>
#include <vector>

#include "exact/diagrams/bdd.hpp"

namespace {

using haply::Id;

/// Each kernel holds its functions in numbered slots, which are all that a collection must keep.
class Own {
 public:
  Own(int /*variables*/, int slots) : slots_(slots) { budget_.start({}); }

  haply::Bdd& operator[](int slot) { return slots_[slot]; }
  haply::Bdd variable(int level) { return bdds_.decide(level, haply::kFalse, haply::kTrue); }
  haply::Bdd both(haply::Bdd a, haply::Bdd b) { return bdds_.conjoin(a, b, turn_); }
  haply::Bdd either(haply::Bdd a, haply::Bdd b) { return bdds_.disjoin(a, b, turn_); }
  static haply::Bdd no(haply::Bdd a) { return ~a; }
  void tidy() {
    if (bdds_.has_much_garbage()) bdds_.collect_garbage(slots_);
  }
  double share(int slot) {
    std::vector<double> shares[2] = {std::vector<double>(bdds_.node_count()),
                                     std::vector<double>(bdds_.node_count(), 1)};
    const auto of = [&](haply::Bdd f) -> double& { return shares[f.is_complemented() ? 1 : 0][f.node()]; };
    for (Id node = 1; node < bdds_.node_count(); ++node) {
      for (const haply::Bdd f : {haply::Bdd::of(node), ~haply::Bdd::of(node)})
        of(f) = (of(bdds_.low(f)) + of(bdds_.high(f))) / 2;
    }
    return of(slots_[slot]);
  }

 private:
  haply::Budget budget_;
  haply::Turn turn_{budget_};
  haply::Bdds bdds_;
  std::vector<haply::Bdd> slots_;
};

class Buddy {
 public:
  Buddy(int variables, int slots) {
    bdd_init(1 << 20, 1 << 18);
    bdd_setcacheratio(4);
    bdd_setmaxincrease(1 << 26);
    bdd_gbc_hook(nullptr);
    bdd_setvarnum(variables);
    slots_.resize(slots);
  }

  bdd& operator[](int slot) { return slots_[slot]; }
  static bdd variable(int level) { return bdd_ithvar(level); }
  static bdd both(const bdd& a, const bdd& b) { return a & b; }
  static bdd either(const bdd& a, const bdd& b) { return a | b; }
  static bdd no(const bdd& a) { return !a; }
  void tidy() {}
  double share(int slot) { return std::ldexp(bdd_satcount(slots_[slot]), -bdd_varnum()); }

 private:
  std::vector<bdd> slots_;
};

template <typename Kernel>
double queens(int n) {
  Kernel k(n * n, 3);
  const auto truth = [&] { return k.either(k.variable(0), k.no(k.variable(0))); };
  k[0] = truth();
  for (int row = 0; row < n; ++row) {
    k[1] = k.no(truth());
    for (int column = 0; column < n; ++column) {
      k[2] = truth();
      for (int cell = n * n - 1; cell >= 0; --cell) {
        const int down = cell / n - row;
        const int right = cell % n - column;
        if (down != 0 && right != 0 && down != right && down != -right) continue;
        k[2] = k.both(k[2], down == 0 && right == 0 ? k.variable(cell) : k.no(k.variable(cell)));
      }
      k[1] = k.either(k[1], k[2]);
    }
    k[0] = k.both(k[0], k[1]);
    k.tidy();
  }
  return k.share(0);
}

/// The low n bits of a product.
template <typename Kernel>
double multiplier(int n) {
  Kernel k(2 * n, n + 1);
  const auto differ = [&](const auto& a, const auto& b) { return k.both(k.either(a, b), k.no(k.both(a, b))); };
  for (int i = 0; i < n; ++i) {
    k[n] = k.both(k.variable(0), k.no(k.variable(0)));
    for (int j = 0; i + j < n; ++j) {
      k.tidy();
      const auto bit = k.both(k.variable(i), k.variable(n + j));
      const auto half = differ(k[i + j], bit);
      const auto carry = k.either(k.both(k[i + j], bit), k.both(half, k[n]));
      k[i + j] = differ(half, k[n]);
      k[n] = carry;
    }
  }
  return k.share(n - 1);
}

/// A disjunction of random short conjunctions, as a set of proofs is.
template <typename Kernel>
double proofs(int count) {
  constexpr int kVariables = 60;
  Kernel k(kVariables, 2);
  std::mt19937 dice(1);
  const auto any = [&] { return k.variable(static_cast<int>(dice() % kVariables)); };
  for (int proof = 0; proof < count; ++proof) {
    k[1] = any();
    for (int i = 0; i < 3; ++i) k[1] = k.both(k[1], any());
    k[0] = k.either(k[0], k[1]);
    k.tidy();
  }
  return k.share(0);
}

template <typename Kernel>
double build(const std::string& function, int size) {
  return function == "queens"   ? queens<Kernel>(size)
         : function == "proofs" ? proofs<Kernel>(size)
                                : multiplier<Kernel>(size);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const int size = std::stoi(argv[3]);
  std::printf("%.17g\n", std::string(argv[1]) == "buddy" ? build<Buddy>(argv[2], size) : build<Own>(argv[2], size));
}
