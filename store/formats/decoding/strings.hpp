// Small questions about a piece of UTF-8 text.
#pragma once

#include <string>
#include <string_view>

namespace starcat::formats {

inline constexpr auto npos = std::string_view::npos;

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\n'; }
constexpr bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0) == 0x80; }
constexpr bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

// Without blanks or no-break spaces at either end.
std::string_view trim_padded(std::string_view text);
inline std::string_view trim(std::string_view text) {
  const auto is_visible = [](char c) { return c > ' ' && c <= '~'; };
  if (text.empty() || (is_visible(text.front()) && is_visible(text.back()))) return text;
  return trim_padded(text);
}

// These remove what they return from the front of `text`. A line comes without its end.
std::string_view take_line(std::string_view& text);
std::string_view take_word(std::string_view& text);

std::string lower_case(std::string_view text);
// Trimmed, with one blank between words.
std::string single_spaced(std::string_view text);
// Short enough, and clean enough, to quote in a message.
std::string excerpt(std::string_view text);
// Control characters become blanks, so that the text can neither break a line nor drive a terminal.
std::string printable(std::string_view text);

// Whether `word`, in any letter case, is among the lower-case, blank-separated `words`.
bool is_one_of(std::string_view word, std::string_view words);
// Whether it stands for a missing number: empty, null, NaN, N/A, \N, --...
bool is_null_word(std::string_view text);
// Whether it is a number or a sexagesimal angle, with or without a sign.
bool is_number_or_angle(std::string_view text);
// Whether it is a ruled line, such as ----- or ==+==.
bool is_rule(std::string_view text);

std::size_t count_lines(std::string_view text);  // its line feeds
bool is_ascii(std::string_view text);

}  // namespace starcat::formats
