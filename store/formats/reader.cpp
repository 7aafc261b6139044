#include "store/formats/reader.hpp"

#include <algorithm>
#include <array>

#include "store/formats/decoding/strings.hpp"
#include "store/formats/limits.hpp"
#include "store/formats/readers.hpp"
#include "store/formats/text/text_table.hpp"

namespace starcat {
namespace {

using namespace formats;

struct MarkedFormat {
  bool (*recognises)(std::string_view start);
  Reader (*open)(Text text, const ReadOptions& options);
};

// The text formats that say what they are.
constexpr std::array<MarkedFormat, 6> marked_formats = {{
    {is_votable, open_votable},
    {is_ecsv, open_ecsv},
    {is_simbad, open_simbad},
    {is_horizons, open_horizons},
    {is_ipac, open_ipac},
    {is_described, open_described},
}};

struct NativeFormat {
  bool (*recognises)(ByteStream& stream);
  Reader (*open)(ByteStream stream, const ReadOptions& options);
};

constexpr std::array<NativeFormat, 3> native_formats = {{
    {is_astap, open_astap},
    {is_siril, open_siril},
    {is_ucac4, open_ucac4},
}};

void refuse_foreign(ByteStream& stream) {
  struct Foreign {
    std::string_view magic, advice;
  };
  constexpr std::array<Foreign, 8> foreign = {{
      {"\xD0\xCF\x11\xE0", "an old or encrypted Excel workbook; save it as .xlsx or CSV"},
      {"BZh9", "damaged bzip2, or compressed twice; try it with bzcat"},
      {"\xFD\x37zXZ", "compressed with xz; pipe it through xzcat"},
      {"\x28\xB5\x2F\xFD", "compressed with zstd; pipe it through zstdcat"},
      {"\x1F\x9D", "compressed with compress; pipe it through zcat"},
      {"\x1F\x8B", "compressed twice; pipe it through zcat"},
      {"PAR1\x15", "Parquet; convert it to FITS or CSV"},
      {"\x89HDF", "HDF5; convert it to FITS or CSV"},
  }};
  for (const auto& [magic, advice] : foreign) {
    if (stream.peek(8).starts_with(magic)) refuse(stream.name(), "this is {}", advice);
  }
}

void refuse_non_table(Text& text) {
  const std::string_view start = trim(text.peek(max_row_bytes));
  if (start.empty()) refuse(text.name(), "the file is empty");
  if (std::ranges::count(start.substr(0, 4096), '\0') > 1) {
    refuse(text.name(), "this is a binary file, and not a FITS table");
  }
  if (start.starts_with('{') ||
      (start.starts_with('[') && trim(start.substr(1)).starts_with('{'))) {
    refuse(text.name(), "this is JSON; convert it to CSV, ECSV, FITS or VOTable");
  }
}

TextFormat format_of(const Layout& layout) {
  std::vector<TextColumn> columns;
  std::vector<Span> spans;
  for (const Field& field : layout.fields) {
    columns.push_back({field.info, true, layout.null_text});
    spans.push_back({field.first_byte - 1, field.last_byte});
  }
  TextFormat format;
  if (layout.delimiter == 0) {
    format = fixed_width_format(std::move(columns), std::move(spans));
  } else {
    format.columns = std::move(columns);
    format.dialect = {.delimiter = layout.delimiter, .quotes = false};
  }
  format.strict = true;
  return format;
}

}  // namespace

std::unique_ptr<TableReader> open_table(const std::filesystem::path& file,
                                        const ReadOptions& options) {
  ByteStream stream(file, options.recording);
  if (stream.peek(9) == "SIMPLE  =") return open_fits(std::move(stream), options);
  if (stream.peek(4) == "PK\x03\x04") return open_workbook(std::move(stream), options);
  for (const NativeFormat& format : native_formats) {
    if (format.recognises(stream)) return format.open(std::move(stream), options);
  }
  refuse_foreign(stream);

  Text text(std::move(stream), options.encoding);
  refuse_non_table(text);
  for (const MarkedFormat& format : marked_formats) {
    if (format.recognises(text.peek(max_row_bytes))) return format.open(std::move(text), options);
  }
  if (options.layout_for && !options.readme) {
    std::string_view lines = text.peek_lines();
    if (const auto layout = options.layout_for(take_line(lines))) {
      const TableHeader header = {.format = layout->delimiter == 0 ? "fixed" : "delimited"};
      return read_text_rows(std::move(text), format_of(*layout), header, options);
    }
  }
  if (TableHeader header; auto format = format_from_readme(file, options, header)) {
    return read_text_rows(std::move(text), std::move(*format), std::move(header), options);
  }
  if (is_starlist(text.peek_lines())) return open_starlist(std::move(text), options);
  return open_delimited(std::move(text), options);
}

Table read_table(TableReader& reader, const std::function<void(const Table&)>& check) {
  Table table;
  while (const PendingBatch pending = reader.next()) {
    const Batch batch = pending();
    if (!batch.bad_rows.empty()) {
      const BadRow& bad = batch.bad_rows.front();
      refuse(reader.header().file, "line {}: {}", bad.line, bad.problem);
    }
    if (check) check(batch.table);
    append(table, batch.table);
  }
  if (table.columns.empty()) {
    for (const ColumnInfo& info : reader.header().columns) table.columns.emplace_back(info);
  }
  return table;
}

Table read_table(const std::filesystem::path& file, const ReadOptions& options) {
  return read_table(*open_table(file, options));
}

}  // namespace starcat
