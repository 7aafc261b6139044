#include "store/table/formats/fits_header.hpp"

#include <fitsio.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "store/table/formats/binary_table.hpp"
#include "store/table/formats/header.hpp"
#include "store/table/formats/limits.hpp"
#include "store/table/formats/number.hpp"
#include "store/table/formats/text_table.hpp"

namespace starcat::formats {
namespace {

// An array of up to this many numbers, such as five magnitudes, becomes as many columns.
constexpr std::size_t most_spread = 16;

class FitsFile {
 public:
  FitsFile(const std::string& path, std::string file_name) : name(std::move(file_name)) {
    int status = 0;
    fitsfile* opened = nullptr;
    check(fits_open_diskfile(&opened, path.c_str(), READONLY, &status));
    file_.reset(opened);
  }

  // False past the last one.
  bool move_to(int unit) {
    int status = 0;
    fits_movabs_hdu(file_.get(), unit, &kind_, &status);
    if (status == END_OF_FILE) return false;
    if (status == UNKNOWN_REC || status == READ_ERROR) {
      has_stray_bytes = true;
      return false;
    }
    check(status);
    return true;
  }
  bool is_table() const { return kind_ != IMAGE_HDU; }
  bool is_binary() const { return kind_ == BINARY_TBL; }

  std::uint64_t data_offset() const {
    int status = 0;
    LONGLONG header = 0, data = 0, end = 0;
    check(fits_get_hduaddrll(file_.get(), &header, &data, &end, &status));
    return data;
  }

  // The value of a keyword, with `column` after its name if that is not 0. Empty if absent.
  std::string text(std::string key, std::size_t column = 0) const {
    if (column != 0) key += std::to_string(column);
    std::array<char, FLEN_CARD> value = {};
    int status = 0;
    fits_read_key_str(file_.get(), key.c_str(), value.data(), nullptr, &status);
    std::string clean;
    if (status == 0) append_as_utf8(clean, trim(value.data()));
    return clean;
  }
  Number number(const char* key, std::size_t column = 0) const {
    return parse_number(text(key, column), {.fortran_exponent = true});
  }
  std::size_t count(const char* key, std::size_t column = 0) const {
    return std::max<std::int64_t>(number(key, column).whole, 0);
  }

  const std::string name;
  bool has_stray_bytes = false;

 private:
  struct Closer {
    void operator()(fitsfile* file) const {
      int status = 0;
      fits_close_file(file, &status);
    }
  };

  void check(int status) const {
    if (status == 0) return;
    std::array<char, FLEN_STATUS> reason = {};
    fits_get_errstatus(status, reason.data());
    refuse(name, "the FITS header is damaged: {}", reason.data());
  }

  std::unique_ptr<fitsfile, Closer> file_;
  int kind_ = IMAGE_HDU;
};

void move_to_table(FitsFile& file, const std::optional<std::string>& choice) {
  std::vector<TableEntry> tables;
  int chosen = 0;
  for (int unit = 2; file.move_to(unit); ++unit) {
    if (static_cast<std::size_t>(unit) > max_tables) {
      refuse(file.name, "it has more than the limit of {} extensions", max_tables);
    }
    if (!file.is_table()) continue;
    tables.push_back({file.text("EXTNAME"), file.count("NAXIS2") > 0});
    if (choice && is_chosen(*choice, tables.back().name, tables.size())) return;
    if (chosen == 0 || tables.back().has_rows) chosen = unit;
  }
  if (tables.empty()) refuse(file.name, "this FITS file holds no table, or is cut short");
  if (choice || std::ranges::count(tables, true, &TableEntry::has_rows) > 1) {
    refuse_choice(file.name, tables, choice);
  }
  file.move_to(chosen);
}

void read_keywords(const FitsFile& file, TableHeader& header) {
  add_keyword(header, "system", file.text("RADESYS"));
  add_keyword(header, "system", file.text("RADECSYS"));
  add_keyword(header, "equinox", file.text("EQUINOX"));
  // On its own, EPOCH is the old name of EQUINOX.
  const double epoch = file.number("EPOCH").real;
  const bool old_name = header.keywords.empty() && (epoch == 1950 || epoch == 2000);
  add_keyword(header, old_name ? "equinox" : "epoch", file.text("EPOCH"));
}

ColumnInfo info_of(const FitsFile& file, std::size_t column) {
  ColumnInfo info = {.name = file.text("TTYPE", column),
                     .unit = file.text("TUNIT", column),
                     .description = file.text("TCOMM", column)};
  for (const char* key : {"TUCD", "TBUCD", "UCD"}) {
    if (info.ucd.empty()) info.ucd = file.text(key, column);
  }
  return info;
}

BinaryField scaling_of(const FitsFile& file, std::size_t column) {
  BinaryField field = {.zero = file.number("TZERO", column).real};
  if (const Number scale = file.number("TSCAL", column); scale.is_number())
    field.scale = scale.real;
  if (const Number null = file.number("TNULL", column); null.is_number()) field.null = null.whole;
  return field;
}

void describe_binary(const FitsFile& file, const ReadOptions& options, FitsTable& table) {
  constexpr std::string_view codes = "LXBIJKEDA";  // in the order of Primitive
  BinaryFormat format;
  std::vector<TextColumn> columns;
  std::size_t size = 0;
  for (std::size_t column = 1; column <= file.count("TFIELDS"); ++column) {
    const std::string form = file.text("TFORM", column);
    std::uint32_t repeat = 1;
    const char code = *std::from_chars(form.data(), form.data() + form.size(), repeat).ptr;
    const std::size_t primitive = codes.find(static_cast<char>(code & ~0x20));
    ColumnInfo info = info_of(file, column);
    if (primitive == std::string_view::npos) {
      table.header.notes.push_back(
          fmt::format("column {} is left out: it holds complex numbers or arrays of varying length",
                      info.name));
      const std::size_t skipped = std::size_t{repeat} * (code == 'C' || code == 'P' ? 8 : 16);
      format.trailing_gap += skipped;
      size += skipped;
      continue;
    }
    BinaryField field = scaling_of(file, column);
    field.primitive = static_cast<Primitive>(primitive);
    // Astropy used to fill masked reals with 1e20, and not say so.
    field.null_real = field.primitive == Primitive::float32 ? double{1e20F} : 1e20;
    size += stored_size(field.primitive, repeat);
    const bool spread = repeat > 1 && repeat <= most_spread && code != 'A' && code != 'X';
    field.count = spread ? 1 : repeat;
    info.type = field.type();
    for (std::size_t i = 1; i <= (spread ? repeat : 1); ++i) {
      field.gap = std::exchange(format.trailing_gap, 0);
      format.fields.push_back(field);
      columns.push_back({info});
      if (spread) columns.back().info.name += fmt::format("_{}", i);
    }
  }
  if (size != table.row_bytes) refuse(file.name, "the FITS columns do not add up to NAXIS1");
  settle_columns(file.name, columns, options);
  for (const TextColumn& column : columns) format.columns.push_back(column.info);
  table.decode = [shared = std::make_shared<const BinaryFormat>(std::move(format))](
                     std::string_view rows, std::uint64_t first_row) {
    return decode_rows(*shared, rows, first_row);
  };
}

struct AsciiFormat {
  std::vector<TextColumn> columns;
  std::vector<Span> spans;
  std::vector<BinaryField> scalings;
  std::size_t row_bytes = 0;
};

Column scaled(Column column, const BinaryField& scaling) {
  if ((scaling.scale == 1 && scaling.zero == 0) || column.type() == ColumnType::text) return column;
  std::vector<double> values(column.size());
  for (std::size_t row = 0; row < values.size(); ++row) {
    values[row] = column.number(row) * scaling.scale + scaling.zero;
  }
  column.info.type = ColumnType::float64;
  return {column.info, std::move(values)};
}

Batch decode_ascii(const AsciiFormat& format, std::string_view bytes, std::uint64_t first_row) {
  std::string rows(bytes);
  std::ranges::replace_if(
      rows, [](unsigned char c) { return c >= 0x80; }, '?');
  Batch batch;
  while (batch.lines.size() < rows.size() / format.row_bytes) batch.lines.push_back(first_row++);
  for (std::size_t i = 0; i < format.columns.size(); ++i) {
    const auto [first, last] = format.spans[i];
    Cells cells;
    for (std::size_t at = 0; at < rows.size(); at += format.row_bytes) {
      cells.push_back(trim(std::string_view(rows).substr(at + first, last - first)));
    }
    batch.table.columns.push_back(
        scaled(convert_cells(format.columns[i], cells), format.scalings[i]));
  }
  return batch;
}

void describe_ascii(const FitsFile& file, const ReadOptions& options, FitsTable& table) {
  AsciiFormat format = {.row_bytes = table.row_bytes};
  for (std::size_t column = 1; column <= file.count("TFIELDS"); ++column) {
    const std::string form = lower_case(file.text("TFORM", column)) + ' ';
    std::uint32_t width = 0;
    std::from_chars(form.data() + 1, form.data() + form.size(), width);
    const std::size_t first = file.count("TBCOL", column);
    if (first == 0 || first - 1 + width > table.row_bytes) {
      refuse(file.name, "FITS column {} lies outside its row", column);
    }
    ColumnInfo info = info_of(file, column);
    info.type = form[0] == 'a'   ? ColumnType::text
                : form[0] == 'i' ? integer_of_width(width)
                                 : ColumnType::float64;
    format.columns.push_back({std::move(info), true, file.text("TNULL", column)});
    format.spans.push_back({first - 1, first - 1 + width});
    format.scalings.push_back(scaling_of(file, column));
  }
  settle_columns(file.name, format.columns, options);
  table.decode = [shared = std::make_shared<const AsciiFormat>(std::move(format))](
                     std::string_view rows, std::uint64_t first_row) {
    return decode_ascii(*shared, rows, first_row);
  };
}

}  // namespace

FitsTable describe_fits(const std::string& path, const std::string& name,
                        const ReadOptions& options) {
  FitsFile file(path, name);
  move_to_table(file, options.table);
  FitsTable table = {.header = {.file = name, .format = "fits"},
                     .data_offset = file.data_offset(),
                     .rows = file.count("NAXIS2"),
                     .row_bytes = file.count("NAXIS1")};
  if (table.row_bytes == 0 || table.row_bytes > max_row_bytes) {
    refuse(name, "its rows are {} bytes long; the limits are 1 and {}", table.row_bytes,
           max_row_bytes);
  }
  (file.is_binary() ? describe_binary : describe_ascii)(file, options, table);
  read_keywords(file, table.header);
  if (file.has_stray_bytes) {
    table.header.notes.emplace_back("the file goes on past the rows that its FITS header counts");
  }
  table.header.columns = table.decode("", 1).table.infos();
  return table;
}

}  // namespace starcat::formats
