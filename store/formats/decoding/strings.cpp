#include "store/formats/decoding/strings.hpp"

#include <algorithm>
#include <cstdint>

#include "store/formats/decoding/number.hpp"
#include "store/table/table.hpp"

namespace starcat::formats {
namespace {

// An inner loop of fixed length is one that compilers vectorise at -O2.
template <typename Predicate>
std::size_t count_bytes(std::string_view text, Predicate matches) {
  constexpr std::size_t stride = 128;
  std::size_t total = 0;
  for (; text.size() >= stride; text.remove_prefix(stride)) {
    std::uint8_t found = 0;
    for (std::size_t i = 0; i < stride; ++i) found += matches(text[i]) ? 1 : 0;
    total += found;
  }
  return total + std::count_if(text.begin(), text.end(), matches);
}

}  // namespace

std::string_view trim_padded(std::string_view text) {
  constexpr std::string_view no_break_space = "\u00A0";
  while (!text.empty() && (is_blank(text.front()) || text.starts_with(no_break_space))) {
    text.remove_prefix(is_blank(text.front()) ? 1 : no_break_space.size());
  }
  while (!text.empty() && (is_blank(text.back()) || text.ends_with(no_break_space))) {
    text.remove_suffix(is_blank(text.back()) ? 1 : no_break_space.size());
  }
  return text;
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

std::string_view take_word(std::string_view& text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  std::size_t length = 0;
  while (length < text.size() && !is_blank(text[length])) ++length;
  const std::string_view word = text.substr(0, length);
  text.remove_prefix(length);
  return word;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string single_spaced(std::string_view text) {
  std::string spaced;
  for (std::string_view word = take_word(text); !word.empty(); word = take_word(text)) {
    if (!spaced.empty()) spaced += ' ';
    spaced += word;
  }
  return spaced;
}

std::string excerpt(std::string_view text) {
  std::size_t length = 60;
  if (text.size() <= length) return printable(text);
  while (length > 0 && is_continuation(text[length])) --length;
  return printable(text.substr(0, length)) + "...";
}

std::string printable(std::string_view text) {
  std::string clean(text);
  std::ranges::replace_if(
      clean, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return clean;
}

bool is_one_of(std::string_view word, std::string_view words) {
  while (!words.empty()) {
    const std::string_view candidate = take_word(words);
    if (candidate.size() == word.size() && equal_ignoring_case(candidate, word)) return true;
  }
  return false;
}

bool is_null_word(std::string_view text) {
  if (text.empty() || text == "null") return true;  // the commonest, without a search
  return text.size() <= 7 &&
         is_one_of(text,
                   "nan null \\n - -- --- na n/a n.a. none -nan . ... ? ~ indef <na> "
                   "#n/a #num! #value! #div/0! #ref! \u2013 \u2014 \u2026");
}

bool is_number_or_angle(std::string_view text) {
  if (parse_number(text, {.decimal_comma = true}).is_number()) return true;
  take_sign(text);
  if (text.empty() || !is_digit(text.front())) return false;
  constexpr std::string_view angle_bytes = "0123456789.,: hdms'\"\u00B0\u00BA\u2032\u2033";
  return text.find_first_not_of(angle_bytes) == std::string_view::npos;
}

bool is_rule(std::string_view text) {
  return (contains(text, "--") || contains(text, "==")) &&
         text.find_first_not_of("-=+|:;,\" \t") == std::string_view::npos;
}

std::size_t count_lines(std::string_view text) {
  return count_bytes(text, [](char c) { return c == '\n'; });
}

bool is_ascii(std::string_view text) {
  return count_bytes(text, [](unsigned char c) { return c >= 0x80; }) == 0;
}

}  // namespace starcat::formats
