#include "syntax.hpp"

#include <cctype>
#include <map>
#include <string_view>

namespace reference {
namespace {

struct Infix {
  int priority;
  int left;
  int right;
};

const std::map<std::string, Infix>& infixes() {
  static const std::map<std::string, Infix> table{
      {":-", {1200, 1199, 1199}}, {";", {1100, 1099, 1100}}, {"->", {1050, 1049, 1050}}, {",", {1000, 999, 1000}},
      {"::", {950, 949, 949}},    {"=", {700, 699, 699}},    {"\\=", {700, 699, 699}},   {"==", {700, 699, 699}},
      {"\\==", {700, 699, 699}},  {"<", {700, 699, 699}},    {">", {700, 699, 699}},     {"=<", {700, 699, 699}},
      {">=", {700, 699, 699}},    {"=:=", {700, 699, 699}},  {"=\\=", {700, 699, 699}},  {"is", {700, 699, 699}},
      {"+", {500, 500, 499}},     {"-", {500, 500, 499}},    {"*", {400, 400, 399}},     {"/", {400, 400, 399}},
      {"//", {400, 400, 399}},    {"mod", {400, 400, 399}}};
  return table;
}

bool is_digit(char c) { return std::isdigit(static_cast<unsigned char>(c)) != 0; }
bool is_word(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }
bool is_sign(char c) { return std::string_view("+-*/\\<>=:?^~@").find(c) != std::string_view::npos; }

class Reader {
 public:
  explicit Reader(const std::string& text) : text_(text) { advance(); }

  std::vector<Term> clauses() {
    std::vector<Term> all;
    for (; !token_.empty(); expect(".")) all.push_back(term(1200));
    return all;
  }

 private:
  [[nodiscard]] char at(std::size_t place) const { return place < text_.size() ? text_[place] : '\0'; }

  void skip(bool (*belongs)(char)) {
    while (next_ < text_.size() && belongs(text_[next_])) ++next_;
  }

  void advance() {
    while (std::isspace(static_cast<unsigned char>(at(next_))) != 0 || at(next_) == '%') {
      at(next_) == '%' ? skip([](char c) { return c != '\n'; }) : void(++next_);
    }
    const std::size_t start = next_;
    if (is_digit(at(next_))) {
      skip(is_digit);
      if (at(next_) == '.' && is_digit(at(next_ + 1))) ++next_;
      skip(is_digit);
      if (at(next_) == 'e') next_ += 2;
      skip(is_digit);
    } else if (text_.compare(next_, 3, "?::") == 0) {
      ++next_;
    } else if (text_.compare(next_, 2, "::") == 0) {
      next_ += 2;
    } else {
      skip(is_word(at(next_)) ? is_word : is_sign);
      if (next_ == start && next_ < text_.size()) ++next_;
    }
    token_ = text_.substr(start, next_ - start);
  }

  bool accept(const char* wanted) {
    if (token_ != wanted) return false;
    advance();
    return true;
  }

  void expect(const char* wanted) {
    if (!accept(wanted)) throw OutOfReach("cannot read '" + token_ + "'");
  }

  Term list_rest() {
    Term cell{".", {term(999)}};
    if (accept(",")) {
      cell.arguments.push_back(list_rest());
      return cell;
    }
    cell.arguments.push_back(accept("|") ? term(999) : Term{"[]"});
    expect("]");
    return cell;
  }

  Term primary() {
    if (accept("(")) {
      Term inner = term(1200);
      expect(")");
      return inner;
    }
    if (accept("[")) return accept("]") ? Term{"[]"} : list_rest();
    if (accept("\\+")) return {"\\+", {term(900)}};
    if (token_.empty() || token_ == ":-" || token_ == "'" || token_ == "\"") expect("a term");
    const bool has_arguments = at(next_) == '(';
    Term result{token_};
    advance();
    if (result.name == "-" && is_digit(token_[0])) return {"-" + primary().name};
    result.is_variable = result.name[0] == '_' || std::isupper(static_cast<unsigned char>(result.name[0])) != 0;
    if (result.name == "_") result.name += "#" + std::to_string(++anonymous_count_);
    if (!has_arguments) return result;
    for (expect("("); result.arguments.empty() || accept(",");) result.arguments.push_back(term(999));
    expect(")");
    return result;
  }

  Term term(int most) {
    Term left = primary();
    for (int priority = 0;;) {
      const auto infix = infixes().find(token_);
      if (infix == infixes().end() || infix->second.priority > most || priority > infix->second.left) return left;
      advance();
      left = Term{infix->first, {left, term(infix->second.right)}};
      priority = infix->second.priority;
    }
  }

  const std::string& text_;
  std::size_t next_ = 0;
  std::string token_;
  int anonymous_count_ = 0;
};

}  // namespace

bool Term::is_number() const { return is_digit(name[0]) || (name[0] == '-' && is_digit(name.back())); }

std::string Term::text() const {
  if (is("\\+", 1)) return name + arguments[0].text();
  std::string result;
  if (is(".", 2)) {
    const Term* rest = this;
    for (; rest->is(".", 2); rest = &(*rest)[1]) result += (result.empty() ? "[" : ",") + (*rest)[0].text();
    return result + (rest->is("[]", 0) ? "]" : "|" + rest->text() + "]");
  }
  for (const Term& argument : arguments) result += (result.empty() ? "(" : ",") + argument.text();
  return name + result + (arguments.empty() ? "" : ")");
}

std::vector<Term> read_clauses(const std::string& text) { return Reader(text).clauses(); }

Rational read_number(const std::string& text) {
  const std::size_t mark = std::min(text.find('e'), text.size());
  std::string digits = text.substr(0, mark);
  long exponent = mark < text.size() ? std::stol(text.substr(mark + 1)) : 0;
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    exponent -= static_cast<long>(digits.size() - point);
  }
  Rational value(mpz_class(digits, 10));
  for (; exponent > 0; --exponent) value *= 10;
  for (; exponent < 0; ++exponent) value /= 10;
  return value;
}

}  // namespace reference
