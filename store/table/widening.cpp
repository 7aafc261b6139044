#include "store/table/widening.hpp"

#include <algorithm>

namespace starcat {

void Widening::see(const Column& piece) {
  std::size_t row = 0;
  while (row < piece.size() && piece.is_null(row)) ++row;
  if (row == piece.size()) return;
  type_ = common_type(type_.value_or(piece.type()), piece.type());
  const auto integers = piece.integers();
  long_integers_ = long_integers_ || !std::all_of(integers.begin(), integers.end(), fits_float64);
}

std::optional<ColumnType> Widening::type() const {
  if (type_ && is_real(*type_) && long_integers_) return ColumnType::text;
  return type_;
}

}  // namespace starcat
