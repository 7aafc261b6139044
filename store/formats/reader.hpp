// Streams a table out of a file, whose format is told from its content.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>

#include "store/formats/limits.hpp"
#include "store/table/table.hpp"

namespace starcat {

namespace formats {
struct Recording;
}

// A line that is not a row of the table.
struct BadRow {
  std::uint64_t line = 0;
  std::string problem;  // names the column and the value, but not the file or line
};

// Whether a column's values, written out, are what the file's cells would be as text.
enum class Spelling : std::uint8_t {
  unknown,
  kept,
  lost,  // +05 has become 5
};

// Some thousands of consecutive rows. Where the file declares no types, each batch has the
// narrowest that lose nothing, so a later batch's may be wider; a column of nulls is boolean.
struct Batch {
  Table table;
  std::vector<std::uint64_t> lines;  // of each row, from 1; row numbers in a binary file
  std::vector<BadRow> bad_rows;
  std::vector<Spelling> spellings = {};  // of the first columns; those of the rest are unknown
};

// The costly half of reading a batch. It owns its bytes, and may run on any thread.
using PendingBatch = std::function<Batch()>;

// A column of a file that has no header.
struct Field {
  ColumnInfo info;
  std::size_t first_byte = 0, last_byte = 0;  // from 1, for a fixed-width file
};

// The layout of a file that has no header. Values are trimmed, and a blank one is null. A value
// that is not of its field's kind makes a bad row.
struct Layout {
  std::vector<Field> fields;
  char delimiter = 0;  // 0 for fixed widths
  std::string null_text = {};
};

struct ReadOptions {
  std::optional<std::filesystem::path> readme;  // a CDS ReadMe; else one beside the file is used
  std::optional<std::string> table;             // a name, or a number from 1, among several
  std::optional<std::string> encoding;          // of text that is not Unicode
  // Shown the file's first line, may give its layout. This is how presets are recognised.
  std::function<std::optional<Layout>(std::string_view first_line)> layout_for;
  std::vector<std::string> text_columns;  // read as text, whatever they look like
  // By name: the types that an earlier reading found whole columns to need.
  std::map<std::string, ColumnType> narrowest_types;
  std::shared_ptr<formats::Recording> recording;   // lets a pipe be opened again
  std::size_t batch_bytes = formats::batch_bytes;  // may be less; a batch has at least a row
};

// What a file says of its table before the rows.
struct TableHeader {
  std::string file;    // as messages name it
  std::string format;  // "csv", "ecsv", "ipac", "fits", "votable", "cds", "starlist"...
  std::vector<ColumnInfo> columns;  // with the types of the first batch
  // Lower-case keys: "epoch", "equinox", "system"..., or for one column "epoch:ra", "note:ra".
  std::map<std::string, std::string> keywords;
  std::string remarks = {};        // titles and comments, a line each
  std::vector<std::string> notes;  // choices to tell the user of; `next` may add more
  // Of an extract that says which stars of its survey it leaves out. See Coverage.
  std::optional<double> faintest_mag = {};
  std::string thinning = {};
};

// For one thread at a time. Throws bad_input, naming the file and the cause.
class TableReader {
 public:
  virtual ~TableReader() = default;
  virtual const TableHeader& header() const = 0;
  // An empty function at the end of the table.
  virtual PendingBatch next() = 0;
  // How much of the file as stored has been taken in.
  virtual std::uint64_t bytes_read() const = 0;
};

// Compressed or not; "-" is standard input.
std::unique_ptr<TableReader> open_table(const std::filesystem::path& file,
                                        const ReadOptions& options = {});

// A whole table at once. A bad row is an error.
Table read_table(const std::filesystem::path& file, const ReadOptions& options = {});
// `check` is shown each batch first, and may throw.
Table read_table(TableReader& reader, const std::function<void(const Table&)>& check = {});

}  // namespace starcat
