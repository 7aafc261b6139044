// Reading ISO 8601 dates, for epochs and times alike.
#pragma once

#include <charconv>
#include <cmath>
#include <optional>
#include <string_view>

namespace starcat {

// Each of these takes something from the front of `text`, if it is there.
inline bool take_one_of(std::string_view& text, std::string_view characters) {
  if (text.empty() || characters.find(text.front()) == std::string_view::npos) return false;
  text.remove_prefix(1);
  return true;
}

template <typename Number>
bool take_number(std::string_view& text, Number& number) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc()) return false;
  text.remove_prefix(end - text.data());
  return true;
}

inline std::string_view without_blanks(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  return text;
}

// As written: no field is known to be in range.
struct CalendarDate {
  int year = 0, month = 0, day = 0, hour = 0, minute = 0;
  double second = 0;
  bool has_time = false;
};

inline std::optional<CalendarDate> take_date(std::string_view& text) {
  CalendarDate date;
  const auto take_after = [&text](std::string_view separators, auto& number) {
    return take_one_of(text, separators) && take_number(text, number);
  };
  bool sound =
      take_number(text, date.year) && take_after("-", date.month) && take_after("-", date.day);
  date.has_time = sound && take_one_of(text, "Tt ");
  if (date.has_time) sound = take_number(text, date.hour) && take_after(":", date.minute);
  if (sound && date.has_time && text.starts_with(':')) {
    sound = take_after(":", date.second) && std::isfinite(date.second);
  }
  return sound ? std::optional(date) : std::nullopt;
}

}  // namespace starcat
