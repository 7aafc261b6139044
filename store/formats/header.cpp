#include "store/formats/header.hpp"

#include <algorithm>

#include "store/formats/decoding/byte_stream.hpp"
#include "store/formats/decoding/strings.hpp"
#include "store/formats/limits.hpp"

namespace starcat::formats {

void check_width(std::string_view file, std::size_t columns) {
  if (columns > max_columns) {
    refuse(file, "the table has more than the limit of {} columns", max_columns);
  }
}

void settle_columns(std::string_view file, std::vector<TextColumn>& columns,
                    const ReadOptions& options) {
  if (columns.empty()) refuse(file, "the table has no columns");
  check_width(file, columns.size());
  std::map<std::string, int> uses;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    ColumnInfo& info = columns[i].info;
    info.name = single_spaced(info.name);
    if (info.name.empty()) info.name = fmt::format("col{}", i + 1);
    while (++uses[info.name] > 1) info.name += fmt::format("_{}", uses[info.name]);
    const auto is_named = [&info](const std::string& name) {
      return equal_ignoring_case(name, info.name);
    };
    // In a column of signs, such as DE-, a dash is a minus and not a null.
    const bool signs = info.name.ends_with('-') || lower_case(info.name).ends_with("sign");
    if ((signs && !columns[i].declared) || std::ranges::any_of(options.text_columns, is_named)) {
      info.type = ColumnType::text;
      columns[i].declared = true;
    }
    for (const auto& [name, type] : options.narrowest_types) {
      const bool has_namesake = name != info.name && is_named(name) &&
                                std::ranges::any_of(columns, [&name = name](auto& other) {
                                  return other.info.name == name;
                                });
      if (is_named(name) && !has_namesake) columns[i].narrowest = type;
    }
  }
}

void add_keyword(TableHeader& header, std::string_view key, std::string_view value) {
  value = trim(value);
  if (value.starts_with('\'') || value.starts_with('"')) {
    value = trim(value.substr(1, value.find(value.front(), 1) - 1));
  }
  if (!value.empty()) header.keywords.emplace(lower_case(trim(key)), value);
}

void add_remarks(TableHeader& header, std::string_view lines) {
  constexpr std::size_t most_bytes = 1 << 15;
  if (header.remarks.size() > most_bytes) return;
  header.remarks.append(lines.substr(0, most_bytes)) += '\n';
}

bool is_chosen(std::string_view choice, std::string_view name, std::size_t number) {
  return choice == std::to_string(number) || equal_ignoring_case(choice, name);
}

void refuse_choice(std::string_view file, const std::vector<TableEntry>& tables,
                   const std::optional<std::string>& choice) {
  constexpr std::size_t most_listed = 12;
  std::string list;
  std::size_t offered = 0;
  for (std::size_t i = 0; i < tables.size(); ++i) {
    if (!tables[i].has_rows || ++offered > most_listed) continue;
    list += fmt::format("{}{}", offered == 1 ? ": " : ", ", i + 1);
    if (!tables[i].name.empty()) list += fmt::format(" ({})", excerpt(tables[i].name));
  }
  if (offered > most_listed) list += fmt::format(" and {} more", offered - most_listed);
  if (choice) refuse(file, "it has no table '{}'; --table takes a name or number{}", *choice, list);
  refuse(file, "it holds {} tables with rows; choose one with --table, by name or number{}",
         offered, list);
}

}  // namespace starcat::formats
