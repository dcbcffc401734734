#pragma once

#include <cstdint>
#include <string>

namespace haply {

/// A non-negative real with the precision of a double and an exponent that never underflows.
class Real {
 public:
  constexpr Real() = default;
  constexpr Real(double value) : mantissa_(value), scale_(0) {  // NOLINT(google-explicit-constructor)
    normalize();
    normalize();
  }

  [[nodiscard]] constexpr bool is_zero() const { return mantissa_ == 0; }
  /// The nearest double, which is 0 below about 1e-324.
  [[nodiscard]] double to_double() const;
  [[nodiscard]] double log() const;
  /// As printf's `%.*g`. With 0 digits: the shortest text that reads back.
  [[nodiscard]] std::string to_string(int digits = 0) const;

  constexpr Real& operator+=(Real other) {
    if (scale_ == other.scale_) {
      mantissa_ += other.mantissa_;
    } else if (scale_ == other.scale_ + 1) {
      mantissa_ += other.mantissa_ * kStepDown;
    } else if (scale_ + 1 == other.scale_) {
      mantissa_ = mantissa_ * kStepDown + other.mantissa_;
      scale_ = other.scale_;
    } else if (scale_ < other.scale_) {
      *this = other;
    }
    normalize();
    return *this;
  }
  constexpr Real& operator*=(Real other) {
    mantissa_ *= other.mantissa_;
    scale_ += other.scale_;
    normalize();
    return *this;
  }
  constexpr Real& operator/=(Real other) {
    mantissa_ /= other.mantissa_;
    scale_ -= other.scale_;
    normalize();
    return *this;
  }
  friend constexpr Real operator+(Real a, Real b) { return a += b; }
  friend constexpr Real operator*(Real a, Real b) { return a *= b; }
  friend constexpr Real operator/(Real a, Real b) { return a /= b; }
  friend constexpr bool operator==(Real a, Real b) = default;
  friend constexpr bool operator<(Real a, Real b) {
    return a.scale_ != b.scale_ ? a.scale_ < b.scale_ : a.mantissa_ < b.mantissa_;
  }

 private:
  static constexpr double kStepUp = 0x1p512;
  static constexpr double kStepDown = 0x1p-512;
  static constexpr std::int64_t kScaleOfZero = INT64_MIN / 4;

  constexpr void normalize() {
    if (mantissa_ < 0x1p-256) [[unlikely]] {
      mantissa_ *= kStepUp;
      scale_ = mantissa_ == 0 ? kScaleOfZero : scale_ - 1;
    } else if (mantissa_ >= 0x1p256) [[unlikely]] {
      mantissa_ *= kStepDown;
      ++scale_;
    }
  }

  // The value is mantissa_ * 2^(512 * scale_), with mantissa_ in [2^-256, 2^256).
  double mantissa_ = 0;
  std::int64_t scale_ = kScaleOfZero;
};

}  // namespace haply
