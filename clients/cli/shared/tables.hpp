// Reshaping answers for display.
#pragma once

#include "store/table/table.hpp"

namespace starcat::cli {

Table first_rows(const Table& table, std::size_t count);
// By the column `band`, or else by mag. Ties keep their order, and nulls come last.
Table brightest_first(const Table& stars, std::string_view band = "mag");

// Adds the rows of `more`, pairing columns by name. Where either lacks a column, it has nulls.
void append_by_name(Table& table, const Table& more);

// An empty text is null.
Column text_column(std::string name, const std::vector<std::string>& texts);

}  // namespace starcat::cli
