// From whatever encoding a file was saved in to UTF-8.
#pragma once

#include <iconv.h>

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

namespace starcat::formats {

// What a file's first bytes show its encoding to be, by a byte-order mark, the zeros of UTF-16 or
// an XML declaration.
std::optional<std::string> marked_encoding(std::string_view start);

// Appends `bytes`, taking any that are not UTF-8 for Windows-1252. Returns whether there were any.
bool append_as_utf8(std::string& text, std::string_view bytes);
// The length of `bytes` without a UTF-8 character that their end may have cut.
std::size_t whole_characters(std::string_view bytes);
void append_character(std::string& text, char32_t character);

class Converter {
 public:
  explicit Converter(const std::string& encoding);  // throws bad_request if iconv lacks it
  // Moves all whole characters from `bytes` to `text`. False at a byte not of the encoding.
  bool convert(std::string& bytes, std::string& text);

 private:
  std::unique_ptr<std::remove_pointer_t<iconv_t>, int (*)(iconv_t)> state_;
};

}  // namespace starcat::formats
