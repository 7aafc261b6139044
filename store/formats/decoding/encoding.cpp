#include "store/formats/decoding/encoding.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>

#include "store/error.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::formats {
namespace {

using namespace std::string_view_literals;

// The length of the UTF-8 character that begins `bytes`, or 0 if none does.
std::size_t character_length(std::string_view bytes) {
  const auto lead = static_cast<unsigned char>(bytes.front());
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (lead < 0xC2 || lead > 0xF4 || bytes.size() < length) return 0;
  char32_t character = lead & (0x7F >> length);
  for (const char c : bytes.substr(1, length - 1)) {
    if (!is_continuation(c)) return 0;
    character = character << 6 | (c & 0x3F);
  }
  constexpr std::array<char32_t, 5> smallest = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = character >= 0xD800 && character <= 0xDFFF;
  return character < smallest[length] || character > 0x10FFFF || surrogate ? 0 : length;
}

char32_t from_windows_1252(unsigned char byte) {
  constexpr std::u32string_view from_0x80 =
      U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  static_assert(from_0x80.size() == 32);
  return byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

std::optional<std::string> declared_in_xml(std::string_view start) {
  if (!start.starts_with("<?xml")) return std::nullopt;
  start = start.substr(0, start.find('>'));
  const std::size_t open = start.find_first_of("\"'", start.find("encoding"));
  if (open == std::string_view::npos) return std::nullopt;
  const std::string name =
      lower_case(start.substr(open + 1, start.find(start[open], open + 1) - open - 1));
  // An editor that saves in another Unicode form leaves the declaration as it was.
  if (name.starts_with("utf") || contains(name, "ascii")) return std::nullopt;
  return name;
}

}  // namespace

std::optional<std::string> marked_encoding(std::string_view start) {
  if (start.starts_with("\xEF\xBB\xBF")) return "UTF-8";
  if (start.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (start.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (start.starts_with("\xFE\xFF")) return "UTF-16BE";
  std::array<std::size_t, 2> zeros = {};
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == 0 ? 1 : 0;
  if (zeros[1] > start.size() / 4 && zeros[0] == 0) return "UTF-16LE";
  if (zeros[0] > start.size() / 4 && zeros[1] == 0) return "UTF-16BE";
  return declared_in_xml(start);
}

bool append_as_utf8(std::string& text, std::string_view bytes) {
  bool guessed = false;
  while (!bytes.empty()) {
    std::size_t valid = 0;
    while (valid < bytes.size()) {
      const std::size_t length = character_length(bytes.substr(valid));
      if (length == 0) break;
      valid += length;
    }
    text += bytes.substr(0, valid);
    if (valid == bytes.size()) break;
    append_character(text, from_windows_1252(bytes[valid]));
    bytes.remove_prefix(valid + 1);
    guessed = true;
  }
  return guessed;
}

std::size_t whole_characters(std::string_view bytes) {
  for (std::size_t back = 1; back <= std::min<std::size_t>(3, bytes.size()); ++back) {
    if (static_cast<unsigned char>(bytes[bytes.size() - back]) >= 0xC0) return bytes.size() - back;
  }
  return bytes.size();
}

void append_character(std::string& text, char32_t character) {
  const int more = character < 0x80 ? 0 : character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
  constexpr std::array<char32_t, 4> lead = {0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[more] | character >> (6 * more));
  for (int i = more - 1; i >= 0; --i)
    text += static_cast<char>(0x80 | (character >> (6 * i) & 0x3F));
}

Converter::Converter(const std::string& encoding) : state_(nullptr, iconv_close) {
  iconv_t state = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(state) == -1) {
    fail(ErrorCode::bad_request, "'{}' is not a known encoding; `iconv --list` names them",
         excerpt(encoding));
  }
  state_.reset(state);
}

bool Converter::convert(std::string& bytes, std::string& text) {
  char* in = bytes.data();
  std::size_t in_left = bytes.size();
  int cause = E2BIG;
  while (cause == E2BIG) {
    std::array<char, 1 << 14> block;
    char* out = block.data();
    std::size_t out_left = block.size();
    const std::size_t result = iconv(state_.get(), &in, &in_left, &out, &out_left);
    cause = result == static_cast<std::size_t>(-1) ? errno : 0;
    text.append(block.data(), out);
  }
  bytes.erase(0, bytes.size() - in_left);
  return cause != EILSEQ;
}

}  // namespace starcat::formats
