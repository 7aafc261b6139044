#include "plugins/http/parameters.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "plugins/kit/settings.hpp"
#include "store/error.hpp"
#include "store/formats/decoding/strings.hpp"
#include "store/table/table.hpp"

namespace starcat::http {
namespace {

constexpr std::size_t most_parameters = 2000, most_pieces = 100'000;

std::string decoded(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    unsigned char byte = 0;
    const char* const digits = text.data() + at + 1;
    if (text[at] == '%' && at + 2 < text.size() &&
        std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2) {
      plain += static_cast<char>(byte);
      at += 2;
    } else {
      plain += text[at] == '+' ? ' ' : text[at];
    }
  }
  return plain;
}

template <typename Read>
auto only_value(const Parameters& parameters, std::string_view name, Read read) {
  std::optional<decltype(read(std::string()))> found;
  for (const std::string& text : parameters.all(name)) {
    const auto value = read(text);
    if (found && found != value) fail(ErrorCode::bad_request, "{} is given twice", name);
    found = value;
  }
  return found;
}

}  // namespace

void Parameters::add(Parameter parameter) {
  if (size() == most_parameters) {
    fail(ErrorCode::too_large, "a request has at most {} parameters", most_parameters);
  }
  push_back(std::move(parameter));
}

void Parameters::add_encoded(std::string_view query) {
  while (!query.empty()) {
    const std::string_view pair = query.substr(0, query.find('&'));
    query.remove_prefix(std::min(pair.size() + 1, query.size()));
    if (pair.empty()) continue;
    const std::string_view name = pair.substr(0, pair.find('='));
    add({decoded(name), decoded(pair.substr(std::min(name.size() + 1, pair.size())))});
  }
}

bool Parameters::has(std::string_view name) const {
  return std::ranges::any_of(
      *this, [name](const Parameter& given) { return equal_ignoring_case(given.name, name); });
}

std::vector<std::string> Parameters::all(std::string_view name) const {
  std::vector<std::string> values;
  for (const Parameter& given : *this) {
    if (equal_ignoring_case(given.name, name) && !given.value.empty())
      values.push_back(given.value);
  }
  return values;
}

std::optional<std::string> Parameters::text(std::string_view name) const {
  return only_value(*this, name, [](const std::string& text) { return text; });
}

std::optional<double> Parameters::number(std::string_view name) const {
  return only_value(*this, name, [name](const std::string& text) {
    if (const auto value = plugin::read_number(text)) return *value;
    fail(ErrorCode::bad_request, "{} must be a decimal number, not '{}'", name,
         formats::excerpt(text));
  });
}

std::optional<double> Parameters::degrees(std::string_view name, double least, double most) const {
  const auto value = number(name);
  if (value && (*value < least || *value > most)) {
    fail(ErrorCode::bad_request, "{} must be from {} to {} degrees, not {}", name, least, most,
         *value);
  }
  return value;
}

std::optional<std::uint64_t> Parameters::rows(std::string_view name, std::uint64_t most) const {
  const auto asked = number(name);
  if (!asked) return std::nullopt;
  if (*asked < 0 || *asked != std::floor(*asked)) {
    fail(ErrorCode::bad_request, "{} must be a number of rows, not {}", name, *asked);
  }
  return static_cast<std::uint64_t>(std::min(*asked, static_cast<double>(most)));
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> pieces;
  while (!text.empty()) {
    const std::string_view piece = text.substr(0, text.find_first_of(separators));
    text.remove_prefix(std::min(piece.size() + 1, text.size()));
    if (formats::trim(piece).empty()) continue;
    if (pieces.size() == most_pieces) {
      fail(ErrorCode::too_large, "a list has more than the limit of {} items", most_pieces);
    }
    pieces.push_back(formats::trim(piece));
  }
  return pieces;
}

}  // namespace starcat::http
