// Writes a table, a page at a time, for people or for other programs.
#pragma once

#include <filesystem>
#include <iosfwd>
#include <map>
#include <memory>

#include "store/sky/epoch.hpp"
#include "store/table/table.hpp"

namespace starcat {

struct WriteOptions {
  std::string format = "table";  // one of output_formats()
  std::string table_name = "starcat";
  bool sexagesimal = false;  // for the columns whose UCDs begin pos.eq.ra and pos.eq.dec
  // That of the stars' positions, which are ICRS. ECSV, VOTable and FITS record it.
  std::optional<JulianYear> epoch = {};
  std::map<std::string, std::string> xtypes = {};  // by column, for VOTable
};

// "table", "csv", "tsv", "json", "ecsv", "votable", "fits", "ds9".
std::vector<std::string> output_formats();
// The format that a file's suffix stands for, if any.
std::optional<std::string> format_for(const std::filesystem::path& file);

class TableWriter {
 public:
  virtual ~TableWriter() = default;
  // Called at least once, always with the same columns; a page may have no rows.
  virtual void write(const Table& page) = 0;
  // Throws `system` if the stream has failed.
  virtual void finish() = 0;
};

// The stream must outlive the writer. Throws bad_request for an unknown format.
std::unique_ptr<TableWriter> make_writer(std::ostream& out, const WriteOptions& options);

}  // namespace starcat
