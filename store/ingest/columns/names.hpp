// Columns by name and by UCD. A list of alternatives is written "cc_flg|Cflg", the best first.
#pragma once

#include "store/formats/decoding/strings.hpp"
#include "store/table/table.hpp"

namespace starcat::ingest {

using formats::lower_case;

// A column's place in its table, if it has one.
using Place = std::optional<std::size_t>;

// A column that has been given a role, and the evidence for it, as --dry-run prints it.
struct ColumnChoice {
  Place place = {};
  std::string why = {};
};

// The user's word for "no column".
inline constexpr std::string_view no_column = "none";

std::vector<std::string_view> split(std::string_view text, char separator);
bool contains_any(std::string_view text, std::string_view alternatives);
bool is_among(std::string_view text, std::string_view alternatives);
// Removes the first of the alternatives that the text begins with, if any.
bool take_prefix(std::string_view& text, std::string_view alternatives);

// A name's letters and digits in lower case, less any remark in brackets: "pm_RA (mas/yr)" is pmra.
std::string name_key(std::string_view name);
// Whether the name is that of an uncertainty, a flag, an offset or the like: e_Vmag, ra_error.
bool is_auxiliary(const ColumnInfo& info);
// Whether the UCD begins with one of the alternatives, which are in lower case.
bool has_ucd(const ColumnInfo& info, std::string_view alternatives);

// The column with the first of these names that any has, preferably in the same letter case.
Place find_column(const Table& table, std::string_view alternatives);
// The same by `name_key`.
Place find_key(const Table& table, std::string_view alternatives);
// The column that the user gave to `flag`, by name or by number from 1. Throws bad_request.
std::size_t chosen_column(const Table& table, std::string_view name, std::string_view flag);

// How to give it to a flag: by its name, or by its number if a shell would spoil that.
std::string as_argument(const Table& table, std::size_t place);

// "a, b, c".
std::string joined(const std::vector<std::string>& words, std::string_view between = ", ");
// For a message: the first few dozen names.
std::string list_names(const Table& table);

// `wanted`, or else wanted_2, wanted_3...: the first that no column of `taken` has.
std::string unused_name(const std::string& wanted, std::span<const ColumnInfo> taken);

}  // namespace starcat::ingest
