#include "store/ingest/roles/position_look.hpp"

#include <algorithm>

#include "store/error.hpp"
#include "store/ingest/columns/cells.hpp"
#include "store/sky/notation.hpp"

namespace starcat::ingest {
namespace {

// Whether most of the first values pass, which they do not by throwing an Error.
template <typename Test>
bool mostly(const Column& column, Test test) {
  constexpr std::size_t rows_looked_at = 100;
  int passes_ahead = 0;
  for (std::size_t row = 0; row < std::min(column.size(), rows_looked_at); ++row) {
    try {
      if (!is_blank(column, row)) passes_ahead += test(row) ? 1 : -1;
    } catch (const Error&) {
      --passes_ahead;
    }
  }
  return passes_ahead > 0;
}

bool holds_both(const Column& column) {
  return column.type() == ColumnType::text && mostly(column, [&](std::size_t row) {
           const auto halves = split_coordinates(column.text(row));
           // A date or a catalogue number such as 12-34 is not a position.
           if (!halves || halves->first.find_first_of(" :h.,") == std::string::npos) return false;
           parse_right_ascension(halves->first);
           parse_latitude(halves->second);
           return true;
         });
}

bool is_sexagesimal(const Column& column, Angle (*parse)(std::string_view)) {
  return column.type() == ColumnType::text && !is_numeric(column) &&
         mostly(column, [&](std::size_t row) {
           parse(tidy_text(column, row));
           return true;
         });
}

bool lies_within(const Column& column, double least, double most, bool whole_numbers = false) {
  return mostly(column, [&](std::size_t row) {
    const double value = number_in(column, row);
    return value >= least && value <= most && (!whole_numbers || value == std::floor(value));
  });
}

bool are_six_fields(std::span<const Column> columns) {
  return columns.size() >= 6 && lies_within(columns[0], 0, 23, true) &&
         lies_within(columns[1], 0, 59, true) && lies_within(columns[2], 0, 60) &&
         lies_within(columns[3], -90, 90, true) && lies_within(columns[4], 0, 59, true) &&
         lies_within(columns[5], 0, 60);
}

}  // namespace

std::optional<std::pair<std::string, std::string>> split_coordinates(std::string_view text) {
  std::string both(text);
  // With no point in sight, a comma between digits is a decimal one.
  const bool decimal_commas = !contains_any(both, ".") && std::ranges::count(both, ',') > 1;
  for (std::size_t at = 0; at < both.size(); ++at) {
    if (both[at] != ',' && both[at] != ';') continue;
    const bool before_digit = both[at + 1] >= '0' && both[at + 1] <= '9';
    both[at] = decimal_commas && before_digit ? '.' : ' ';
  }
  both.erase(0, both.find_first_not_of(" J"));

  std::size_t middle =
      std::min({both.find_first_of("+-", 1), both.find("−", 1), both.find("–", 1)});
  if (middle == std::string::npos) {
    const std::vector<std::string_view> words = split(both, ' ');
    if (words.empty() || words.size() % 2 != 0) return std::nullopt;
    middle = words[words.size() / 2].data() - both.data();
  }
  return std::pair(both.substr(0, both.find_last_not_of(' ', middle - 1) + 1), both.substr(middle));
}

std::optional<PositionColumns> position_by_look(const Sample& sample) {
  const auto columns = std::span(sample.rows.columns).first(sample.own_columns());
  const bool headerless = !sample.has_header();
  for (std::size_t at = 0; at < columns.size(); ++at) {
    if (at + 1 < columns.size() && is_sexagesimal(columns[at], parse_right_ascension) &&
        is_sexagesimal(columns[at + 1], parse_latitude)) {
      return PositionColumns{{{at}}, {{at + 1}}};
    }
    if (holds_both(columns[at])) return PositionColumns{{{at}}, {{at}}};
    if (headerless && are_six_fields(columns.subspan(at))) {
      return PositionColumns{{{at, at + 1, at + 2}}, {{at + 3, at + 4, at + 5}}};
    }
  }
  for (std::size_t at = 0; headerless && at + 1 < columns.size(); ++at) {
    // Among more columns, whole numbers are likelier an id, or the pieces of something sexagesimal.
    const bool whole = columns.size() > at + 2 &&
                       lies_within(columns[at], -INFINITY, INFINITY, true) &&
                       (is_integer(columns[at].type()) || at > 1);
    if (!whole && lies_within(columns[at], 0, 360) && lies_within(columns[at + 1], -90, 90)) {
      return PositionColumns{{{at}}, {{at + 1}}};
    }
  }
  return std::nullopt;
}

}  // namespace starcat::ingest
