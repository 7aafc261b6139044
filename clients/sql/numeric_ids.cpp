#include "clients/sql/numeric_ids.hpp"

#include <algorithm>
#include <charconv>

#include "clients/sql/common/row_stream.hpp"

namespace starcat::sql {
namespace {

std::optional<double> number_spelled(std::string_view text) {
  constexpr std::string_view spaces = " \t\n\v\f\r";
  text = text.substr(0, text.find_last_not_of(spaces) + 1);
  text.remove_prefix(std::min(text.find_first_not_of(spaces), text.size()));
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size() || std::isnan(number)) return {};
  return number;
}

}  // namespace

NumericIds::NumericIds(Snapshot& snapshot) {
  const protocol::Columns columns = {.names = {protocol::row_column, "id"}, .only = true};
  const Pages pages =
      search_pages(snapshot, {.view = snapshot.view, .shape = Cone{}, .columns = columns});
  while (const std::optional<Table> page = pages()) {
    for (std::size_t row = 0; row < page->rows(); ++row) {
      if (const auto number = number_spelled(page->columns[1].text(row))) {
        rows_by_number_.emplace_back(*number, page->columns[0].integer(row));
      }
    }
  }
  std::ranges::sort(rows_by_number_);
}

// Where SQLite turns the number into text instead, it keeps 15 digits.
void NumericIds::add_rows(double number, std::vector<std::uint32_t>& rows) const {
  const double slack = std::isfinite(number) ? std::abs(number) * 1e-14 : 0;
  auto found = std::ranges::lower_bound(rows_by_number_, std::pair(number - slack, 0U));
  for (; found != rows_by_number_.end() && found->first <= number + slack; ++found) {
    rows.push_back(found->second);
  }
}

}  // namespace starcat::sql
