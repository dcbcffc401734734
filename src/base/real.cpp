#include "haply/real.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <numbers>

namespace haply {

double Real::to_double() const {
  return std::ldexp(mantissa_, 512 * static_cast<int>(std::clamp<std::int64_t>(scale_, -4, 4)));
}

double Real::log() const { return std::log(mantissa_) + 512 * static_cast<double>(scale_) * std::numbers::ln2; }

std::string Real::to_string(int digits) const {
  const double nearest = to_double();
  if (is_zero() || (nearest >= DBL_MIN && nearest <= DBL_MAX)) {
    return digits == 0 ? fmt::format("{}", nearest) : fmt::format("{:.{}g}", nearest, digits);
  }
  const long double power =
      std::log10(static_cast<long double>(mantissa_)) + 512 * static_cast<long double>(scale_) * std::log10(2.0L);
  auto exponent = static_cast<std::int64_t>(std::floor(power));
  const auto fraction = static_cast<double>(std::pow(10.0L, power - static_cast<long double>(exponent)));
  std::string leading = fmt::format("{:.{}g}", fraction, digits == 0 ? 15 : digits);
  if (leading == "10" || leading == "1e+01") {
    leading.resize(1);
    ++exponent;
  }
  return fmt::format("{}e{:+}", leading, exponent);
}

}  // namespace haply
