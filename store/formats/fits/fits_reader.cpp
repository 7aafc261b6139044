// FITS binary and ASCII tables, in one pass. In a gzip file or a pipe, a second table with rows is
// found only after the first has been read.
//
// FITS_LDAC has two tables for each chip: the image's header, and then its objects. Those of all
// chips are read as one.
#include <algorithm>
#include <utility>

#include "store/formats/fits/fits_table.hpp"
#include "store/formats/header.hpp"
#include "store/formats/limits.hpp"
#include "store/formats/readers.hpp"

namespace starcat::formats {
namespace {

bool is_chip(const FitsUnit& unit) { return unit.text("EXTNAME") == "LDAC_OBJECTS"; }

// Goes from table to table, and keeps a list of them.
class TableFinder {
 public:
  explicit TableFinder(ByteStream stream) : stream_(std::move(stream)) {}

  const ByteStream& stream() const { return stream_; }
  // The primary header, or that of the last LDAC image.
  const FitsUnit& outer() const { return outer_; }

  // The chosen table, else the first with rows, else the first.
  FitsUnit find(const std::optional<std::string>& choice) {
    std::optional<FitsUnit> first;
    while (std::optional<FitsUnit> table = next_table()) {
      const TableEntry& entry = tables_.back();
      if (choice ? is_chosen(*choice, entry.name, tables_.size()) : entry.has_rows) return *table;
      if (!first) first = std::move(table);
    }
    if (!first) refuse(stream_.name(), "this FITS file holds no table");
    if (choice) refuse_choice(stream_.name(), tables_, choice);
    return *first;
  }

  std::string read(std::size_t size) {
    std::string bytes;
    unread_ -= std::min<std::uint64_t>(unread_, stream_.append_to(bytes, size));
    return bytes;
  }

  std::optional<FitsUnit> next_chip() {
    std::optional<FitsUnit> table = next_table();
    while (table && !is_chip(*table)) table = next_table();
    return table;
  }

  // Looks through the rest of the file for what would make the table found the wrong answer.
  void finish(bool chosen, std::vector<std::string>& notes) {
    while (next_table()) continue;
    if (!chosen && std::ranges::count(tables_, true, &TableEntry::has_rows) > 1) {
      refuse_choice(stream_.name(), tables_, std::nullopt);
    }
    if (stream_.peek(FitsUnit::block_size).find_first_not_of({"\0 \n", 3}) !=
        std::string_view::npos) {
      notes.emplace_back("the file goes on past the rows that its FITS header counts");
    }
  }

 private:
  std::optional<FitsUnit> next_table() {
    for (;;) {
      stream_.skip(std::exchange(unread_, 0));
      std::optional<FitsUnit> unit = FitsUnit::read(stream_);
      if (!unit) return std::nullopt;
      if (++units_ > max_tables)
        refuse(stream_.name(), "it has more than the limit of {} extensions", max_tables);
      unread_ = unit->data_size();
      if (units_ == 1) outer_ = *unit;
      if (!unit->is_table()) continue;
      const bool of_image = unit->text("EXTNAME") == "LDAC_IMHEAD";
      if (of_image) {
        outer_ = FitsUnit::of_cards(read(std::min<std::uint64_t>(unread_, max_header_bytes)));
      }
      const bool has_rows = unit->count("NAXIS2") > 0 && !of_image;
      tables_.push_back({unit->text("EXTNAME"), has_rows && !(is_chip(*unit) && any_chip_)});
      any_chip_ = any_chip_ || (has_rows && is_chip(*unit));
      return unit;
    }
  }

  ByteStream stream_;
  std::uint64_t unread_ = 0;  // of the current unit's data
  std::size_t units_ = 0;
  FitsUnit outer_;
  bool any_chip_ = false;
  std::vector<TableEntry> tables_;
};

class FitsReader final : public TableReader {
 public:
  FitsReader(ByteStream stream, const ReadOptions& options)
      : finder_(std::move(stream)), options_(options), chosen_(options.table.has_value()) {
    const FitsUnit unit = finder_.find(options.table);
    if (unit.text("EXTNAME") == "LDAC_IMHEAD") {
      refuse(finder_.stream().name(), "LDAC_IMHEAD holds an image's header, and no objects");
    }
    table_ = describe_fits(finder_.stream().name(), unit, finder_.outer(), options);
    more_chips_ =
        is_chip(unit) && is_one_of(options.table.value_or("ldac_objects"), "ldac_objects");
    if (finder_.stream().is_plain_file()) {
      TableFinder(ByteStream(finder_.stream().name())).finish(chosen_, table_.header.notes);
      finished_ = true;
    }
  }

  const TableHeader& header() const override { return table_.header; }
  std::uint64_t bytes_read() const override { return finder_.stream().bytes_read(); }

  PendingBatch next() override {
    while (more_chips_ && done_ == table_.rows) add_chip();
    const std::size_t most = std::clamp<std::size_t>(options_.batch_bytes / table_.row_bytes, 1,
                                                     batch_cells / header().columns.size());
    const std::size_t rows = std::min<std::uint64_t>(table_.rows - done_, most);
    if (rows == 0) {
      if (!std::exchange(finished_, true)) finder_.finish(chosen_, table_.header.notes);
      return nullptr;
    }
    std::string bytes = finder_.read(rows * table_.row_bytes);
    if (bytes.size() < rows * table_.row_bytes) {
      refuse(header().file,
             "the file is cut short: it holds {} of the {} rows that its header counts",
             done_ + bytes.size() / table_.row_bytes, table_.rows);
    }
    const std::uint64_t first_row = done_ + 1;
    done_ += rows;
    return [decode = table_.decode, bytes = std::move(bytes), first_row] {
      return decode(bytes, first_row);
    };
  }

 private:
  void add_chip() {
    const std::optional<FitsUnit> unit = finder_.next_chip();
    more_chips_ = unit.has_value();
    if (!unit) return;
    FitsTable chip = describe_fits(header().file, *unit, finder_.outer(), options_);
    if (chip.header.columns != header().columns || chip.header.keywords != header().keywords) {
      refuse(header().file, "its chips differ in columns or frame; choose one with --table NUMBER");
    }
    table_.rows += chip.rows;
    table_.row_bytes = chip.row_bytes;
    table_.decode = std::move(chip.decode);
  }

  TableFinder finder_;
  ReadOptions options_;
  bool chosen_;
  bool more_chips_ = false;
  bool finished_ = false;
  FitsTable table_;
  std::uint64_t done_ = 0;
};

}  // namespace

Reader open_fits(ByteStream stream, const ReadOptions& options) {
  return std::make_unique<FitsReader>(std::move(stream), options);
}

}  // namespace starcat::formats
