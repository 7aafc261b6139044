#pragma once

#include <optional>

#include "store/table/column.hpp"

namespace starcat {

// Finds the one type that holds every value of a column that arrives in pieces.
class Widening {
 public:
  void see(const Column& piece);
  // Empty while every value seen is null.
  std::optional<ColumnType> type() const;

 private:
  std::optional<ColumnType> type_;
  bool long_integers_ = false;
};

}  // namespace starcat
