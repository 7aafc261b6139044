// A FITS binary table. Its header counts the rows and gives the width of each text, and the stream
// may be a pipe, so the pages are held until the last.
#include <algorithm>
#include <array>
#include <bit>

#include "store/error.hpp"
#include "store/formats/writers.hpp"

namespace starcat::formats {
namespace {

constexpr std::size_t block_size = 2880, card_size = 80, most_columns = 999;

class HeaderCards {
 public:
  template <typename Value>
  void add(std::string_view key, Value value) {
    add_card(fmt::format("{:<8}= {:>20}", key, value));
  }

  // A card holds 68 printable ASCII characters.
  void add_text(std::string_view key, std::string_view text) {
    if (text.empty()) return;
    std::string value;
    for (const char c : text) {
      if (value.size() + (c == '\'' ? 2 : 1) > 68) break;
      value.append(c == '\'' ? 2 : 1, c >= ' ' && c <= '~' ? c : '?');
    }
    add_card(fmt::format("{:<8}= '{:<8}'", key, value));
  }

  std::string finish() {
    add_card("END");
    return cards_.append((block_size - cards_.size() % block_size) % block_size, ' ');
  }

 private:
  void add_card(const std::string& card) {
    cards_.append(card).append(card_size - card.size(), ' ');
  }

  std::string cards_;
};

struct Storage {
  char code;
  std::size_t bytes;
  std::optional<std::int64_t> null = {};
};

// The lowest integer of the type that the column does not hold.
std::int64_t unused_value(const Column& column, std::size_t bytes) {
  std::int64_t unused = std::numeric_limits<std::int64_t>::min() >> (64 - 8 * bytes);
  const std::int64_t highest_needed = unused + std::ssize(column.integers());
  std::vector<std::int64_t> values;
  for (const std::int64_t value : column.integers()) {
    if (value <= highest_needed) values.push_back(value);
  }
  std::ranges::sort(values);
  for (const std::int64_t value : values) unused += value == unused ? 1 : 0;
  return unused;
}

Storage storage_of(const Column& column) {
  const std::array<Storage, 7> by_type = {
      {{'L', 1}, {'I', 2}, {'J', 4}, {'K', 8}, {'E', 4}, {'D', 8}, {'A', 1}}};
  Storage storage = by_type.at(static_cast<std::size_t>(column.type()));
  if (column.type() == ColumnType::text) {
    for (std::size_t row = 0; row < column.size(); ++row) {
      storage.bytes = std::max(storage.bytes, column.text(row).size());
    }
  } else if (is_integer(column.type()) && column.type() != ColumnType::boolean &&
             std::ranges::count(column.nulls(), 1) > 0) {
    storage.null = unused_value(column, storage.bytes);
    if (*storage.null == 1 << 15) storage = {'J', 4, storage.null};  // every int16 is taken
  }
  return storage;
}

class FitsWriter final : public FormatWriter {
 public:
  using FormatWriter::FormatWriter;

  void write(const Table& page) override {
    if (page.columns.size() > most_columns) {
      fail(ErrorCode::too_large, "FITS holds at most {} columns; choose fewer, or another format",
           most_columns);
    }
    append(whole_, page);
  }

 private:
  void end() override {
    FormatWriter::write(whole_);
    out.append((block_size - whole_.rows() * row_bytes_ % block_size) % block_size, '\0');
  }

  void begin(const Table& table) override {
    for (const Column& column : table.columns)
      row_bytes_ += storage_.emplace_back(storage_of(column)).bytes;
    HeaderCards primary;
    primary.add("SIMPLE", 'T');
    primary.add("BITPIX", 8);
    primary.add("NAXIS", 0);
    primary.add("EXTEND", 'T');
    out += primary.finish();

    HeaderCards header;
    header.add_text("XTENSION", "BINTABLE");
    header.add("BITPIX", 8);
    header.add("NAXIS", 2);
    header.add("NAXIS1", row_bytes_);
    header.add("NAXIS2", table.rows());
    header.add("PCOUNT", 0);
    header.add("GCOUNT", 1);
    header.add("TFIELDS", storage_.size());
    for (std::size_t i = 0; i < storage_.size(); ++i) {
      const auto key = [i](std::string_view stem) { return fmt::format("{}{}", stem, i + 1); };
      const ColumnInfo& info = table.columns[i].info;
      const auto& [code, bytes, null] = storage_[i];
      header.add_text(key("TTYPE"), info.name);
      header.add_text(key("TFORM"), fmt::format("{}{}", code == 'A' ? bytes : 1, code));
      header.add_text(key("TUNIT"), info.unit);
      header.add_text(key("TUCD"), info.ucd);
      header.add_text(key("TCOMM"), info.description);
      if (null) header.add(key("TNULL"), *null);
    }
    header.add_text("EXTNAME", options.table_name);
    if (options.epoch) {
      header.add_text("RADESYS", "ICRS");
      header.add("JEPOCH", year_text(*options.epoch));  // EPOCH is the old name of EQUINOX
    }
    out += header.finish();
  }

  void add_row(const Table& table, std::size_t row) override {
    for (std::size_t i = 0; i < storage_.size(); ++i) {
      const Column& column = table.columns[i];
      const auto& [code, bytes, null] = storage_[i];
      if (code == 'A') {
        out.append(column.text(row)).append(bytes - column.text(row).size(), '\0');
      } else if (code == 'L') {
        out += column.is_null(row) ? '\0' : column.integer(row) != 0 ? 'T' : 'F';
      } else if (code == 'E') {
        add_big_endian(std::bit_cast<std::uint32_t>(static_cast<float>(column.real(row))), bytes);
      } else if (code == 'D') {
        add_big_endian(std::bit_cast<std::uint64_t>(column.real(row)), bytes);
      } else {
        add_big_endian(column.is_null(row) ? null.value_or(0) : column.integer(row), bytes);
      }
    }
  }

  void add_big_endian(std::uint64_t value, std::size_t bytes) {
    while (bytes-- > 0) out += static_cast<char>(value >> (8 * bytes));
  }

  Table whole_;
  std::vector<Storage> storage_;
  std::size_t row_bytes_ = 0;
};

}  // namespace

Writer make_fits_writer(std::ostream& out, const WriteOptions& options) {
  return std::make_unique<FitsWriter>(out, options);
}

}  // namespace starcat::formats
