#include "semirings.hpp"

#include <fmt/format.h>
#include <gmpxx.h>

#include <map>

#include "base/remainder.hpp"
#include "exact/diagrams/bdd.hpp"

namespace haply {
namespace {

class Probability : public SemiringOf<Real> {
 public:
  explicit Probability(bool maximises) : maximises_(maximises) {}

  Weight zero() override { return Real(0); }
  Weight one() override { return Real(1); }
  Weight plus(const Weight& a, const Weight& b) override { return maximises_ ? std::max(of(a), of(b)) : of(a) + of(b); }
  Weight times(const Weight& a, const Weight& b) override { return of(a) * of(b); }
  Weight weight(const Label& label) override { return Real(probability_of(label)); }
  Weight complement(const Label& label, const Weight&) override { return Real(remainder_of(probability_of(label))); }
  std::string text(const Weight& weight) override { return of(weight).to_string(); }
  bool is_idempotent() override { return maximises_; }
  bool is_complementary() override { return !maximises_; }
  std::optional<bool> prefers(const Weight& a, const Weight& b) override {
    return maximises_ ? std::optional(of(b) < of(a)) : std::nullopt;
  }
  std::optional<double> cost(const Weight& weight) override {
    return maximises_ ? std::optional(-of(weight).log()) : std::nullopt;
  }

 private:
  static double probability_of(const Label& label) {
    if (!label.number || !(*label.number >= 0 && *label.number <= 1)) refuse_label(label, "a probability");
    return *label.number;
  }

  bool maximises_;
};

/// A fact that is false counts for nothing in these.
class Extreme : public SemiringOf<double> {
 public:
  Extreme(bool minimises, bool adds) : minimises_(minimises), adds_(adds) {}

  Weight zero() override { return minimises_ ? HUGE_VAL : -HUGE_VAL; }
  Weight one() override { return adds_ ? 0.0 : HUGE_VAL; }
  Weight plus(const Weight& a, const Weight& b) override { return prefers(b, a) == true ? b : a; }
  Weight times(const Weight& a, const Weight& b) override { return adds_ ? of(a) + of(b) : std::min(of(a), of(b)); }
  Weight weight(const Label& label) override {
    if (!label.number || !std::isfinite(*label.number)) refuse_label(label, "a finite number");
    return *label.number;
  }
  Weight complement(const Label&, const Weight&) override { return one(); }
  std::string text(const Weight& weight) override { return fmt::format("{}", of(weight) + 0.0); }
  bool is_idempotent() override { return true; }
  std::optional<bool> prefers(const Weight& a, const Weight& b) override {
    return minimises_ ? of(a) < of(b) : of(a) > of(b);
  }
  std::optional<double> cost(const Weight& weight) override {
    return adds_ ? std::optional(minimises_ ? of(weight) : -of(weight)) : std::nullopt;
  }

 private:
  bool minimises_;
  bool adds_;
};

class Count : public SemiringOf<mpz_class> {
 public:
  Weight zero() override { return mpz_class(0); }
  Weight one() override { return mpz_class(1); }
  Weight plus(const Weight& a, const Weight& b) override { return mpz_class(of(a) + of(b)); }
  Weight times(const Weight& a, const Weight& b) override { return mpz_class(of(a) * of(b)); }
  Weight weight(const Label&) override { return one(); }
  Weight complement(const Label&, const Weight&) override { return one(); }
  std::string text(const Weight& weight) override { return of(weight).get_str(); }
};

/// A number says whether a fact can be true (above 0) and whether it can be false (below 1).
class Boolean : public SemiringOf<bool> {
 public:
  Weight zero() override { return false; }
  Weight one() override { return true; }
  Weight plus(const Weight& a, const Weight& b) override { return of(a) || of(b); }
  Weight times(const Weight& a, const Weight& b) override { return of(a) && of(b); }
  Weight weight(const Label& label) override {
    if (!label.number && label.text != "true" && label.text != "false") refuse_label(label, "true, false or a number");
    return label.number ? *label.number > 0 : label.text == "true";
  }
  Weight complement(const Label& label, const Weight& weight) override {
    return label.number ? *label.number < 1 : !of(weight);
  }
  std::string text(const Weight& weight) override { return of(weight) ? "1" : "0"; }
  bool is_idempotent() override { return true; }
  bool is_complementary() override { return true; }
};

/// A label names a variable. Where it is a number, the fact does.
class Diagram : public SemiringOf<Bdd> {
 public:
  explicit Diagram(Budget& budget) : turn_(budget) {}

  Weight zero() override { return kFalse; }
  Weight one() override { return kTrue; }
  Weight plus(const Weight& a, const Weight& b) override { return bdds_.disjoin(of(a), of(b), turn_); }
  Weight times(const Weight& a, const Weight& b) override { return bdds_.conjoin(of(a), of(b), turn_); }
  Weight weight(const Label& label) override {
    const auto [entry, is_new] = levels_.emplace(label.number ? label.atom : label.text, size_of(names_));
    if (is_new) names_.push_back(entry->first);
    return bdds_.decide(entry->second, kFalse, kTrue);
  }
  Weight complement(const Label&, const Weight& weight) override { return ~of(weight); }
  /// Such as `n1 = ite(a, 1, n2); n2 = ite(b, 1, 0)`.
  std::string text(const Weight& weight) override {
    KeyNumbering nodes;
    const auto name = [&](Bdd f) {
      return f == kTrue ? "1" : f == kFalse ? "0" : fmt::format("n{}", nodes.insert(f.code()).first + 1);
    };
    std::string text = name(of(weight));
    for (Id id = 0; id < nodes.size(); ++id) {
      const Bdd f = Bdd::of(static_cast<Id>(nodes.key(id) / 2), nodes.key(id) % 2 == 1);
      const std::string high = name(bdds_.high(f));
      text += fmt::format("{} = ite({}, {}, {})", id == 0 ? "" : fmt::format("; n{}", id + 1), names_[bdds_.level(f)],
                          high, name(bdds_.low(f)));
      turn_.spend(20);
    }
    return text;
  }
  bool is_idempotent() override { return true; }

 private:
  Turn turn_;
  Bdds bdds_;
  std::map<std::string, Id> levels_;
  std::vector<std::string> names_;
};

/// The probability as an arithmetic expression of the labels.
class Symbolic : public SemiringOf<std::string>, public Conditioning {
 public:
  explicit Symbolic(Budget& budget) : budget_(budget) {}

  Weight zero() override { return std::string("0"); }
  Weight one() override { return std::string("1"); }
  Weight plus(const Weight& a, const Weight& b) override { return "(" + joined(a, " + ", b) + ")"; }
  Weight times(const Weight& a, const Weight& b) override { return joined(a, "*", b); }
  Weight weight(const Label& label) override {
    return label.text.find_first_of("+-*/ ") == std::string::npos ? label.text : "(" + label.text + ")";
  }
  Weight complement(const Label&, const Weight& weight) override { return "(1-" + of(weight) + ")"; }
  Weight divide(const Weight& joint, const Weight& evidence) override {
    if (of(joint) == "0" || of(evidence) == "1") return joint;
    return "(" + joined(joint, ") / (", evidence) + ")";
  }
  std::string text(const Weight& weight) override { return of(weight); }
  bool is_complementary() override { return true; }

 private:
  std::string joined(const Weight& a, const char* sign, const Weight& b) {
    budget_.reserve(3.0 * static_cast<double>(of(a).size() + of(b).size()));
    budget_.spend((of(a).size() + of(b).size()) / 64);
    return of(a) + sign + of(b);
  }

  Budget& budget_;
};

}  // namespace

void refuse_label(const Label& label, std::string_view wanted) {
  throw Error(ErrorKind::InvalidProbability,
              fmt::format("the label {} of {} is not {}, as this semiring needs", label.text, label.atom, wanted));
}

std::shared_ptr<Semiring> probability_semiring(Context& /*context*/) { return std::make_shared<Probability>(false); }
std::shared_ptr<Semiring> max_product_semiring(Context& /*context*/) { return std::make_shared<Probability>(true); }
std::shared_ptr<Semiring> min_plus_semiring(Context& /*context*/) { return std::make_shared<Extreme>(true, true); }
std::shared_ptr<Semiring> max_plus_semiring(Context& /*context*/) { return std::make_shared<Extreme>(false, true); }
std::shared_ptr<Semiring> max_min_semiring(Context& /*context*/) { return std::make_shared<Extreme>(false, false); }
std::shared_ptr<Semiring> count_semiring(Context& /*context*/) { return std::make_shared<Count>(); }
std::shared_ptr<Semiring> boolean_semiring(Context& /*context*/) { return std::make_shared<Boolean>(); }
std::shared_ptr<Semiring> diagram_semiring(Context& context) { return std::make_shared<Diagram>(context.budget); }
std::shared_ptr<Semiring> symbolic_semiring(Context& context) { return std::make_shared<Symbolic>(context.budget); }

}  // namespace haply
