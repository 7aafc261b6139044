// One worksheet, rewritten as CSV with a line for each of its rows.
#pragma once

#include "store/formats/xlsx/archive.hpp"
#include "store/formats/xlsx/cell_format.hpp"

namespace starcat::formats {

// Texts end to end, as a workbook may have millions.
class SharedStrings {
 public:
  void add(std::string_view text) { ends_.push_back((characters_ += text).size()); }
  std::optional<std::string_view> at(std::size_t index) const;

 private:
  std::string characters_;
  std::vector<std::size_t> ends_;
};

// What the cells of every sheet refer to.
struct WorkbookTables {
  SharedStrings strings;
  std::vector<CellFormat> formats;  // by a cell's style
  bool from_1904 = false;
};

SharedStrings read_shared_strings(Archive& archive, std::string_view part);

std::string sheet_as_csv(Archive& archive, std::string_view part, const WorkbookTables& tables,
                         std::vector<std::string>& notes);

}  // namespace starcat::formats
