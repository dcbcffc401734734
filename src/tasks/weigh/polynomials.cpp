#include <fmt/core.h>
#include <gmpxx.h>

#include <map>

#include "semirings.hpp"

namespace haply {
namespace {

using Monomial = std::map<std::string, std::int64_t>;
using Polynomial = std::map<Monomial, mpq_class>;

/// The number as it is written, so that 0.1 is one tenth.
mpq_class decimal(const std::string& text) {
  const std::size_t mark = std::min(text.find('e'), text.size());
  std::string digits = text.substr(0, mark);
  long exponent = mark < text.size() ? std::stol(text.substr(mark + 1)) : 0;
  if (const std::size_t point = digits.find('.'); point != std::string::npos)
    exponent -= static_cast<long>(digits.erase(point, 1).size() - point);
  mpz_class power;
  mpz_ui_pow_ui(power.get_mpz_t(), 10, static_cast<unsigned long>(std::abs(exponent)));
  const mpq_class whole(mpz_class(digits, 10));
  return exponent < 0 ? mpq_class(whole / power) : mpq_class(whole * power);
}

/// Labels are built from numbers and names with + - * / and ^. A false fact weighs one less its label.
class Polynomials : public SemiringOf<Polynomial> {
 public:
  explicit Polynomials(Context& context) : program_(context.engine.program), budget_(context.budget) {}

  Weight zero() override { return Polynomial(); }
  Weight one() override { return constant(1); }
  Weight plus(const Weight& a, const Weight& b) override { return sum(of(a), of(b)); }
  Weight times(const Weight& a, const Weight& b) override { return product(of(a), of(b)); }
  Weight weight(const Label& label) override {
    return read(Parser(program_.store, program_.operators, "", label.text).only().term, label, 0);
  }
  Weight complement(const Label&, const Weight& weight) override { return sum(constant(1), of(weight), -1); }
  bool is_complementary() override { return true; }

  /// Such as `2x^2 - 5x`.
  std::string text(const Weight& weight) override {
    std::vector<std::pair<std::int64_t, const Polynomial::value_type*>> terms;
    for (const auto& term : of(weight)) {
      terms.emplace_back(0, &term);
      for (const auto& [name, power] : term.first) terms.back().first += power;
    }
    std::ranges::stable_sort(terms, std::greater(), [](const auto& term) { return term.first; });
    std::string text;
    for (const auto& [degree, term] : terms) {
      const mpq_class size = abs(term->second);
      text += term->second < 0 ? (text.empty() ? "-" : " - ") : (text.empty() ? "" : " + ");
      if (size != 1 || degree == 0) text += size.get_den() == 1 ? size.get_str() : fmt::format("{:.15g}", size.get_d());
      const char* sign = "";
      for (const auto& [name, power] : term->first)
        text += std::exchange(sign, "*") + name + (power == 1 ? "" : fmt::format("^{}", power));
    }
    return text.empty() ? "0" : text;
  }

 private:
  static Polynomial constant(const mpq_class& value) {
    return value == 0 ? Polynomial() : Polynomial{{Monomial(), value}};
  }

  void add(Polynomial& total, const Monomial& monomial, const mpq_class& coefficient) {
    if ((total[monomial] += coefficient) == 0) total.erase(monomial);
    budget_.spend(30);
  }
  Polynomial sum(Polynomial a, const Polynomial& b, int sign = 1) {
    for (const auto& [monomial, coefficient] : b) add(a, monomial, sign * coefficient);
    return a;
  }
  Polynomial product(const Polynomial& a, const Polynomial& b) {
    Polynomial total;
    for (const auto& [first, x] : a) {
      for (const auto& [second, y] : b) {
        Monomial monomial = first;
        for (const auto& [name, power] : second) monomial[name] += power;
        add(total, monomial, x * y);
      }
    }
    return total;
  }

  Polynomial read(Term term, const Label& label, int depth) {
    constexpr int kDeepest = 1000;
    if (depth > kDeepest ||
        !(term.is_callable() || term.is_integer() || (term.is_float() && std::isfinite(term.float_value()))))
      refuse_label(label, "a polynomial");
    if (term.is_number()) return constant(decimal(program_.write(term)));
    const auto operand = [&](Id i) { return read(term[i], label, depth + 1); };
    if (term.is(sym::of("-"), 1)) return sum({}, operand(0), -1);
    if (term.is(sym::of("+"), 2) || term.is(sym::of("-"), 2))
      return sum(operand(0), operand(1), term.name() == sym::of("+") ? 1 : -1);
    if (term.is(sym::of("*"), 2)) return product(operand(0), operand(1));
    if (term.is(sym::of("/"), 2)) {
      const Polynomial divisor = operand(1);
      if (divisor.size() != 1 || !divisor.begin()->first.empty()) refuse_label(label, "a polynomial");
      return product(operand(0), constant(1 / divisor.begin()->second));
    }
    if (!term.is(sym::of("^"), 2) && !term.is(program_.store.symbol("**"), 2))
      return {{{{program_.write(term), 1}}, 1}};
    if (!term[1].is_small_integer() || term[1].small_integer() < 0) refuse_label(label, "a polynomial");
    const Polynomial base = operand(0);
    Polynomial power = constant(1);
    for (std::int64_t i = 0; i < term[1].small_integer(); ++i, budget_.spend()) power = product(power, base);
    return power;
  }

  Program& program_;
  Budget& budget_;
};

}  // namespace

std::shared_ptr<Semiring> polynomial_semiring(Context& context) { return std::make_shared<Polynomials>(context); }

}  // namespace haply
