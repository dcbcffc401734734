#pragma once

#include <cstring>
#include <span>
#include <string>
#include <vector>

#include "haply/error.hpp"

namespace haply {

/// Plain values as bytes, between processes of the same build.
class Message {
 public:
  explicit Message(std::string bytes = "") : bytes(std::move(bytes)) {}

  template <typename... T>
  Message& write(const T&... values) {
    (put(values), ...);
    return *this;
  }
  template <typename... T>
  void read(T&... values) {
    (get(values), ...);
  }

  std::string bytes;

 private:
  template <typename T>
  void put(const T& value) {
    static_assert(std::is_trivially_copyable_v<T>);
    bytes.append(reinterpret_cast<const char*>(&value), sizeof(T));
  }
  template <typename T>
  void put(const std::vector<T>& values) {
    put(values.size());
    for (const T& value : values) put(value);
  }
  void put(const std::string& text) { put(std::vector(text.begin(), text.end())); }
  void get(std::string& text) {
    std::vector<char> letters;
    get(letters);
    text.assign(letters.begin(), letters.end());
  }
  template <typename T>
  void get(T& value) {
    if (bytes.size() - done_ < sizeof(T)) throw Error(ErrorKind::File, "a message from another machine is cut short");
    std::memcpy(&value, &bytes[done_], sizeof(T));
    done_ += sizeof(T);
  }
  template <typename T>
  void get(std::vector<T>& values) {
    std::size_t size = 0;
    get(size);
    for (values.clear(); values.size() < size;) get(values.emplace_back());
  }

  std::size_t done_ = 0;
};

}  // namespace haply
