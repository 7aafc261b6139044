#include "clients/cli/shared/arguments.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <sstream>

#include "store/sky/notation.hpp"
#include "store/table/table.hpp"

namespace starcat::cli {
namespace {

template <typename Number>
bool read_whole(const std::string& text, Number& number) {
  const char* end = text.data() + text.size();
  const auto [stop, problem] = std::from_chars(text.data(), end, number);
  return problem == std::errc() && stop == end;
}

}  // namespace

std::vector<std::string> Arguments::values(const std::string& option) const {
  return has(option) ? options.at(option) : std::vector<std::string>();
}

std::vector<std::string> Arguments::list(const std::string& option) const {
  std::vector<std::string> items;
  for (const std::string& value : values(option)) {
    std::istringstream stream(value);
    for (std::string item; std::getline(stream >> std::ws, item, ',');) {
      item.erase(item.find_last_not_of(' ') + 1);
      if (!item.empty()) items.push_back(item);
    }
  }
  return items;
}

std::optional<std::string> Arguments::text(const std::string& option) const {
  if (!has(option)) return std::nullopt;
  return options.at(option).back();
}

std::optional<double> Arguments::number(const std::string& option) const {
  return parsed(option, parse_finite);
}

std::optional<Angle> Arguments::angle(const std::string& option) const {
  return parsed(option, parse_angle);
}

std::optional<std::string> Arguments::choice(const std::string& option,
                                             const std::vector<std::string>& choices) const {
  return parsed(option, [&choices](const std::string& value) {
    for (const std::string& known : choices) {
      if (equal_ignoring_case(known, value)) return known;
    }
    fail(ErrorCode::bad_request, "'{}' is not one of {}", value, fmt::join(choices, ", "));
  });
}

void Arguments::forbid_together(const std::string& option,
                                const std::vector<std::string>& others) const {
  for (const std::string& other : others) {
    if (has(option) && has(other)) {
      fail(ErrorCode::bad_request, "{} and {} cannot be given together", option, other);
    }
  }
}

void Arguments::require_with(const std::string& option, const std::string& needed) const {
  if (has(option) && !has(needed)) fail(ErrorCode::bad_request, "{} needs {}", option, needed);
}

double parse_finite(std::string text) {
  constexpr std::string_view unicode_minus = "\u2212";
  if (text.starts_with(unicode_minus)) text.replace(0, unicode_minus.size(), "-");
  double number = 0;
  if (!read_whole(text.starts_with('+') ? text.substr(1) : text, number) ||
      !std::isfinite(number)) {
    fail(ErrorCode::bad_request, "'{}' is not a number", text);
  }
  return number;
}

std::uint64_t parse_count(const std::string& text, std::uint64_t most) {
  std::uint64_t count = 0;
  if (!read_whole(text, count)) {
    fail(ErrorCode::bad_request, "'{}' is not a whole number from 0 up", text);
  }
  if (count > most) fail(ErrorCode::bad_request, "{} is too many; the most is {}", text, most);
  return count;
}

std::pair<std::string, std::string> split_pair(const std::string& text, char separator,
                                               std::string_view form) {
  const std::size_t at = text.find(separator);
  if (at == std::string::npos) {
    fail(ErrorCode::bad_request, "'{}' is not of the form {}", text, form);
  }
  return {text.substr(0, at), text.substr(at + 1)};
}

}  // namespace starcat::cli
