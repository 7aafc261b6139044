// Any table file, made ready to be joined to a catalogue.
#pragma once

#include <filesystem>

#include "store/table/table.hpp"

namespace starcat {

struct LocatedTable {
  Table table;
  std::vector<std::string> notes;  // sentences for the user
};

// Every row and column of the file. Where it has a position, `ra` and `dec` are ICRS degrees: the
// file's own if they are that already, or else two more columns, null where a row's cannot be read.
// The file's other columns of those names gain "_input", as they do if the position is in doubt.
LocatedTable read_located_table(const std::filesystem::path& file);

}  // namespace starcat
