// What the headers of all formats have in common.
#pragma once

#include "store/formats/decoding/cells.hpp"
#include "store/formats/reader.hpp"

namespace starcat::formats {

// Refuses more than max_columns.
void check_width(std::string_view file, std::size_t columns);

// Gives every column a name of its own, and applies the types that the options ask for.
void settle_columns(std::string_view file, std::vector<TextColumn>& columns,
                    const ReadOptions& options);

// The type that holds any integer of so many characters.
constexpr ColumnType integer_of_width(std::size_t width) {
  return width <= 4 ? ColumnType::int16 : width <= 9 ? ColumnType::int32 : ColumnType::int64;
}

// Keeps the first value of a keyword, under its lower-case name and without quotes.
void add_keyword(TableHeader& header, std::string_view key, std::string_view value);

// Keeps the first few pages of them.
void add_remarks(TableHeader& header, std::string_view lines);

// Whether ReadOptions::table means the table of this name and number.
bool is_chosen(std::string_view choice, std::string_view name, std::size_t number);

// Refuses a file in which ReadOptions::table is needed, or matches nothing. A table that has no
// rows keeps its number, but is not offered.
struct TableEntry {
  std::string name;
  bool has_rows = false;
};
[[noreturn]] void refuse_choice(std::string_view file, const std::vector<TableEntry>& tables,
                                const std::optional<std::string>& choice);

}  // namespace starcat::formats
