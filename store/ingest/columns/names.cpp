#include "store/ingest/columns/names.hpp"

#include <algorithm>
#include <charconv>
#include <unordered_set>

#include "store/error.hpp"

namespace starcat::ingest {

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find(separator), text.size());
    if (end > 0) pieces.push_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return pieces;
}

bool contains_any(std::string_view text, std::string_view alternatives) {
  return std::ranges::any_of(split(alternatives, '|'), [text](std::string_view part) {
    return text.find(part) != std::string_view::npos;
  });
}

bool is_among(std::string_view text, std::string_view alternatives) {
  return std::ranges::count(split(alternatives, '|'), text) > 0;
}

bool take_prefix(std::string_view& text, std::string_view alternatives) {
  for (const std::string_view word : split(alternatives, '|')) {
    if (!text.starts_with(word)) continue;
    text.remove_prefix(word.size());
    return true;
  }
  return false;
}

std::string name_key(std::string_view name) {
  std::string key = lower_case(name.substr(0, name.find_first_of("([", 1)));
  std::erase_if(key, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); });
  return key;
}

bool is_auxiliary(const ColumnInfo& info) {
  // CDS prefixes: error, flag, limit, note, observations, quality, reference, uncertainty.
  const std::string name = lower_case(info.name);
  if (name.size() > 2 && name[1] == '_' && contains_any(name.substr(0, 1), "e|f|l|n|o|q|r|u") &&
      !is_among(name.substr(2), "m|mag")) {
    return true;
  }
  return contains_any(name, "err|sig|unc|corr|flag|flg|off|diff|snr|rms|std") ||
         has_ucd(info, "stat.|error|meta.code");
}

bool has_ucd(const ColumnInfo& info, std::string_view alternatives) {
  const std::string ucd = lower_case(info.ucd);
  return std::ranges::any_of(split(alternatives, '|'),
                             [&ucd](std::string_view start) { return ucd.starts_with(start); });
}

Place find_column(const Table& table, std::string_view alternatives) {
  for (const std::string_view name : split(alternatives, '|')) {
    if (const Column* column = table.find(name)) return column - table.columns.data();
  }
  return std::nullopt;
}

Place find_key(const Table& table, std::string_view alternatives) {
  for (const std::string_view key : split(alternatives, '|')) {
    for (std::size_t place = 0; place < table.columns.size(); ++place) {
      if (name_key(table.columns[place].info.name) == key) return place;
    }
  }
  return std::nullopt;
}

std::size_t chosen_column(const Table& table, std::string_view name, std::string_view flag) {
  if (const Column* column = table.find(name)) return column - table.columns.data();
  std::size_t number = 0;
  const bool all_digits = std::from_chars(name.begin(), name.end(), number).ptr == name.end();
  if (all_digits && number >= 1 && number <= table.columns.size()) return number - 1;
  fail(ErrorCode::bad_request, "{}: there is no column '{}'; the columns are {}", flag, name,
       list_names(table));
}

std::string as_argument(const Table& table, std::size_t place) {
  const std::string& name = table.columns[place].info.name;
  const auto is_safe = [](char c) { return std::isalnum(c & 0xFF) != 0 || c == '_' || c == '.'; };
  return std::ranges::all_of(name, is_safe) && name != no_column ? name : std::to_string(place + 1);
}

std::string joined(const std::vector<std::string>& words, std::string_view between) {
  std::string text;
  for (const std::string& word : words) text.append(text.empty() ? "" : between).append(word);
  return text;
}

std::string list_names(const Table& table) {
  constexpr std::size_t most_listed = 40;
  std::string list;
  for (std::size_t place = 0; place < table.columns.size(); ++place) {
    if (place == most_listed)
      return fmt::format("{} and {} more", list, table.columns.size() - place);
    list += (place == 0 ? "" : ", ") + table.columns[place].info.name;
  }
  return list;
}

std::string unused_name(const std::string& wanted, std::span<const ColumnInfo> taken) {
  std::unordered_set<std::string_view> names;
  for (const ColumnInfo& info : taken) {
    if (info.name.starts_with(wanted)) names.insert(info.name);
  }
  std::string name = wanted;
  for (int number = 2; names.contains(name); ++number) name = fmt::format("{}_{}", wanted, number);
  return name;
}

}  // namespace starcat::ingest
