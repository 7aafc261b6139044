// Names in SQL, for those who write it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace starcat::sql {

// The hidden columns of a catalogue's table: its position, as starcat_point gives one; and its
// magnitude, or infinity for a star that has none.
inline constexpr const char* point_column = "starcat_position";
inline constexpr const char* rank_column = "starcat_rank";
// This one can only be sorted by. It puts nearest first the stars of the one circle or box that a
// statement searches.
inline constexpr const char* nearness_column = "starcat_nearness";

// Those that a catalogue's table has besides the catalogue's own, which claim theirs afterwards.
std::vector<std::string> reserved_column_names();

std::string quoted_name(std::string_view name);
// Gives `name`, or `name_2` and so on if SQL could not tell it from one in `taken`, and adds it.
std::string claim_name(std::vector<std::string>& taken, const std::string& name);

}  // namespace starcat::sql
