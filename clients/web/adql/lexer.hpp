#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace starcat::adql {

struct Token {
  enum class Kind : std::uint8_t { word, quoted_name, number, text, symbol, end };
  Kind kind;
  std::string text;  // without quotes
  std::size_t offset;
};

constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
constexpr bool is_word_character(char c) {
  return is_letter(c) || (c >= '0' && c <= '9') || c == '_';
}

// The last is of kind `end`. Throws bad_request.
std::vector<Token> tokens_of(std::string_view query);

// Throws bad_request, with the line and column of that offset.
[[noreturn]] void refuse_at(std::string_view query, std::size_t offset, std::string_view problem);

}  // namespace starcat::adql
