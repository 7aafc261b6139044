#include "store/table/pieces.hpp"

#include <algorithm>
#include <cstring>

namespace starcat {

std::size_t rows_in(Pieces pieces) {
  std::size_t rows = 0;
  for (const Piece& piece : pieces) rows += piece.order.size();
  return rows;
}

bool is_plain(Pieces pieces, std::size_t column) {
  return std::ranges::all_of(pieces, [&](const Piece& piece) {
    const Column& values = piece.table.columns[column];
    return values.type() != ColumnType::text && values.nulls().empty();
  });
}

void gather_numbers(Pieces pieces, std::size_t column, void* into) {
  auto* out = static_cast<std::byte*>(into);
  for (const auto& [table, order] : pieces) {
    const Column& values = table.columns[column];
    const std::byte* numbers = is_real(values.type()) ? std::as_bytes(values.reals()).data()
                                                      : std::as_bytes(values.integers()).data();
    // Another core may have written them, and they come from there soonest in their own order.
    for (std::size_t at = 0; at < 8 * values.size(); at += 64)
      __builtin_prefetch(numbers + at, 0, 2);
    for (const std::size_t row : order) {
      std::memcpy(out, numbers + 8 * row, 8);
      out += 8;
    }
  }
}

Column assemble(Pieces pieces, std::size_t column) {
  const ColumnInfo& info = pieces.front().table.columns[column].info;
  const auto gathered = [&](auto numbers) {
    gather_numbers(pieces, column, numbers.data());
    return Column(info, std::move(numbers));
  };
  if (is_plain(pieces, column)) {
    return is_real(info.type) ? gathered(std::vector<double>(rows_in(pieces)))
                              : gathered(std::vector<std::int64_t>(rows_in(pieces)));
  }
  Column whole(info);
  whole.reserve(rows_in(pieces));
  for (const auto& [table, order] : pieces) {
    for (const std::uint32_t row : order) whole.add_from(table.columns[column], row);
  }
  return whole;
}

Table assemble(Pieces pieces) {
  Table table;
  table.columns.reserve(pieces.front().table.columns.size());
  for (std::size_t i = 0; i < pieces.front().table.columns.size(); ++i) {
    table.columns.push_back(assemble(pieces, i));
  }
  return table;
}

}  // namespace starcat
