#include "base/text_file.hpp"

#include <fmt/core.h>
#include <iconv.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <memory>
#include <string_view>

#include "base/sources.hpp"
#include "base/utf8.hpp"
#include "haply/error.hpp"

namespace haply {
namespace {

using namespace std::string_view_literals;

std::string convert(std::string bytes, const char* encoding, const std::string& name) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw Error(ErrorKind::File, fmt::format("this system cannot read {}; save the file as UTF-8", encoding),
                {.file = name});
  }
  std::string text(bytes.size() * 3, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  text.resize(text.size() - out_left);
  if (in_left > 0) {
    throw Error(ErrorKind::File, fmt::format("the file is neither UTF-8 nor {}; save it as UTF-8", encoding),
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
    throw Error(ErrorKind::File, "the file mixes UTF-8 with another encoding; save it as UTF-8",
                locate(name, bytes, first_invalid));
  }
  // Western text has no long runs of accented letters, but Cyrillic or Greek read as Western has.
  const auto run = std::search_n(bytes.begin(), bytes.end(), 4, 0xC0,
                                 [](char byte, int least) { return static_cast<unsigned char>(byte) >= least; });
  if (run != bytes.end())
    throw Error(ErrorKind::File, "the file is neither UTF-8 nor in the Western code page; save it as UTF-8",
                locate(name, bytes, static_cast<std::size_t>(run - bytes.begin())));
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

std::string decode_text(std::string bytes, const std::string& name) {
  const char* wide = wide_encoding(bytes);
  std::string text = wide != nullptr ? convert(std::move(bytes), wide, name) : decode_narrow(std::move(bytes), name);
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of old Windows editors.
  if (text.find('\0') != std::string::npos) {
    throw Error(ErrorKind::File, "this is not a text file: it holds zero bytes", {.file = name});
  }
  unify_line_ends(text);
  return text;
}

}  // namespace haply
