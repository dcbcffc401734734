#include "base/text_file.hpp"

#include <fmt/core.h>
#include <iconv.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <memory>
#include <optional>
#include <string_view>

#include "base/sources.hpp"
#include "base/utf8.hpp"
#include "haply/error.hpp"

namespace haply {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kEncodingAdvice = "save it as UTF-8, or name the encoding of a table with --encoding";

std::string convert(std::string bytes, const char* encoding, const std::string& name) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw Error(ErrorKind::File,
                fmt::format("this system knows no encoding {}; iconv -l lists those that it knows", encoding),
                {.file = name});
  }
  std::string text(bytes.size() * 4, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv(converter, nullptr, nullptr, &out, &out_left);  // It may hold a letter back, in case an accent follows.
  iconv_close(converter);
  text.resize(text.size() - out_left);
  if (in_left > 0) {
    throw Error(ErrorKind::File, fmt::format("the file is not in {}; {}", encoding, kEncodingAdvice),
                locate(name, text, text.size()));
  }
  return text;
}

/// The encoding that a byte-order mark or the place of zero bytes gives away, if any.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 4) return nullptr;
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[3] == 0) return "UTF-16LE";
  if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0) return "UTF-16BE";
  return nullptr;
}

/// As in `<?xml version="1.0" encoding="KOI8-R"?>`.
std::string declared_encoding(std::string_view bytes) {
  const std::string_view declaration = bytes.starts_with("<?xml") ? bytes.substr(0, bytes.find('>')) : "";
  const std::size_t start = declaration.find_first_of("\"'", declaration.find("encoding"));
  if (start == std::string_view::npos) return "";
  const std::string_view name = declaration.substr(start + 1, declaration.find_first_of("\"'/", start + 1) - start - 1);
  // Those two are often claimed of text in the Western code page.
  return name.starts_with("UTF") || name.starts_with("utf") || name.ends_with("8859-1") ? "" : std::string(name);
}

/// Where the text first shows that Windows-1252 misreads it, if much of it does. Western text has its accented letters
/// inside words, one or two at a time, and no signs there. Cyrillic, Greek and Asian text comes in runs, and the
/// letters of other Latin code pages turn into signs such as a superscript 3.
std::optional<std::size_t> first_foreign_byte(std::string_view bytes) {
  const auto is_high = [](char byte) { return (byte & 0x80) != 0; };
  const auto is_plain_letter = [&](std::size_t at) {
    return at < bytes.size() && (bytes[at] | 0x20) >= 'a' && (bytes[at] | 0x20) <= 'z';
  };
  const auto is_accented = [](char byte) {
    return static_cast<unsigned char>(byte) >= 0xC0 ||
           "\x8A\x8C\x8E\x9A\x9C\x9E\x9F"sv.find(byte) != std::string_view::npos;
  };
  const auto is_punctuation = [](char byte) {
    return "\x80\x84\x85\x91\x92\x93\x94\x96\x97\xA0\xAB\xAD\xB0\xB4\xB5\xB7\xBB"sv.find(byte) !=
           std::string_view::npos;
  };
  const auto is_western = [&](char byte) { return is_accented(byte) || is_punctuation(byte); };
  std::optional<std::size_t> first;
  std::size_t high_count = 0;
  std::size_t foreign_count = 0;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (!is_high(bytes[at])) continue;
    const std::string_view run =
        bytes.substr(at, std::find_if_not(bytes.begin() + at, bytes.end(), is_high) - bytes.begin() - at);
    const auto letters = std::ranges::count_if(run, is_accented);
    const bool follows_letter = is_plain_letter(at - 1);
    const bool precedes_letter = is_plain_letter(at + run.size());
    const bool is_in_word = follows_letter && precedes_letter;
    const bool has_odd_sign = !std::ranges::all_of(run, is_western) ||
                              (is_in_word && run.find_first_of("\x84\x93\x94") != std::string_view::npos);
    if (letters >= 4) return first.value_or(at);
    high_count += run.size();
    if ((has_odd_sign && (is_in_word || run.size() > 1)) || (letters > 1 && !follows_letter && !precedes_letter)) {
      first = first.value_or(at);
      foreign_count += run.size();
    }
    at += run.size();
  }
  return foreign_count * 4 > high_count ? first : std::nullopt;
}

std::string decode_narrow(std::string bytes, const std::string& name) {
  bool has_multibyte = false;
  std::size_t first_invalid = std::string::npos;
  for (std::size_t offset = 0; offset < bytes.size();) {
    const std::size_t start = offset;
    if (static_cast<unsigned char>(bytes[offset]) < 0x80) {
      ++offset;
    } else if (next_utf8(bytes, offset) != kInvalidCharacter) {
      has_multibyte = true;
    } else {
      first_invalid = std::min(first_invalid, start);
    }
  }
  if (first_invalid == std::string::npos) return bytes;
  if (has_multibyte) {
    throw Error(ErrorKind::File,
                fmt::format("the file is not in UTF-8, or mixes it with another encoding; {}", kEncodingAdvice),
                locate(name, bytes, first_invalid));
  }
  if (const std::string declared = declared_encoding(bytes); !declared.empty())
    return convert(std::move(bytes), declared.c_str(), name);
  if (const std::optional<std::size_t> foreign = first_foreign_byte(bytes)) {
    throw Error(ErrorKind::File,
                fmt::format("the file is neither UTF-8 nor in the Western code page; {}", kEncodingAdvice),
                locate(name, bytes, *foreign));
  }
  return convert(std::move(bytes), "WINDOWS-1252", name);
}

void unify_line_ends(std::string& text) {
  if (text.find('\r') == std::string::npos) return;
  std::size_t size = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\r') {
      text[size++] = text[i];
    } else if (text[i + 1] != '\n') {
      text[size++] = '\n';
    }
  }
  text.resize(size);
}

}  // namespace

std::string read_bytes(const std::filesystem::path& path, Budget& budget) {
  const auto fail = [&](const char* cause) {
    return Error(ErrorKind::File, fmt::format("cannot read {}: {}", path.string(), cause));
  };
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(), "rb"), gzclose);
  if (!file) throw fail(std::strerror(errno));
  std::string bytes;
  std::error_code unknown_size;
  if (const auto size = std::filesystem::file_size(path, unknown_size); !unknown_size) bytes.reserve(size);
  std::array<char, 1 << 15> block{};
  for (int count = 0; (count = gzread(file.get(), block.data(), block.size())) > 0;) {
    bytes.append(block.data(), static_cast<std::size_t>(count));
    budget.spend(block.size() / 8);
  }
  int status = Z_OK;
  gzerror(file.get(), &status);
  if (status != Z_OK)
    throw fail(status == Z_ERRNO ? std::strerror(errno) : "its compressed data is damaged or cut short");
  return bytes;
}

std::string decode_text(std::string bytes, const std::string& name, const std::string& encoding) {
  const char* const known = encoding.empty() ? wide_encoding(bytes) : encoding.c_str();
  std::string text = known != nullptr ? convert(std::move(bytes), known, name) : decode_narrow(std::move(bytes), name);
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of old Windows editors.
  if (text.find('\0') != std::string::npos) {
    throw Error(ErrorKind::File, "this is not a text file: it holds zero bytes", {.file = name});
  }
  unify_line_ends(text);
  return text;
}

}  // namespace haply
