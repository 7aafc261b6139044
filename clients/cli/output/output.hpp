// Where a command's answer goes, and in what form.
#pragma once

#include <functional>

#include "clients/cli/output/output_file.hpp"
#include "clients/cli/usage/command.hpp"
#include "store/formats/writer.hpp"

namespace starcat::cli {

OptionGroup output_options();
Option sexagesimal_option();

// Make it before asking anything, so that a bad format or a file that cannot be written is found
// early. A file is left as it was unless `finish` is reached.
class Output {
 public:
  Output(const Arguments& arguments, const std::string& table_name);

  const WriteOptions& options() const { return options_; }
  std::ostream& stream() { return file_.stream(); }

  // That of the positions, for the formats that record it. It counts only before the first page.
  void set_epoch(std::optional<JulianYear> epoch) { options_.epoch = epoch; }
  // Passes a page on at once. With --count its rows are only counted.
  void write(const Table& page);
  bool is_counting() const { return count_.has_value(); }
  void add_to_count(std::uint64_t rows) { *count_ += rows; }
  void flush() { file_.flush(); }
  // The next page begins another table.
  void end_table();
  void finish();

 private:
  void naming_the_file(const std::function<void()>& write);

  WriteOptions options_;
  std::optional<std::uint64_t> count_;
  OutputFile file_;
  std::unique_ptr<TableWriter> writer_;
};

}  // namespace starcat::cli
