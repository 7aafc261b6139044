#include "store/formats/writer.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "store/error.hpp"
#include "store/formats/decoding/encoding.hpp"
#include "store/formats/decoding/strings.hpp"
#include "store/formats/writers.hpp"
#include "store/sky/notation.hpp"

namespace starcat {
namespace formats {
namespace {

struct OutputFormat {
  std::string_view name, suffixes;
  Writer (*make)(std::ostream& out, const WriteOptions& options);
};

constexpr std::array<OutputFormat, 8> known_formats = {{
    {"table", ".txt", make_aligned_writer},
    {"csv", ".csv", make_csv_writer},
    {"tsv", ".tsv .tab", make_tsv_writer},
    {"json", ".json", make_json_writer},
    {"ecsv", ".ecsv", make_ecsv_writer},
    {"votable", ".vot .votable .xml", make_votable_writer},
    {"fits", ".fits .fit .fts", make_fits_writer},
    {"ds9", ".reg", make_ds9_writer},
}};

Column in_sexagesimal(const Column& column) {
  const bool hours = holds_degrees(column.info, "pos.eq.ra");
  if (!hours && !holds_degrees(column.info, "pos.eq.dec")) return column;
  Column text({column.info.name, ColumnType::text, "", column.info.ucd, column.info.description});
  for (const double value : column.reals()) {
    if (!std::isfinite(value)) {
      text.add_null();
    } else {
      text.add_text(hours ? format_hours(Angle::degrees(value))
                          : format_degrees(Angle::degrees(value)));
    }
  }
  return text;
}

class SexagesimalWriter final : public TableWriter {
 public:
  explicit SexagesimalWriter(Writer writer) : writer_(std::move(writer)) {}
  void write(const Table& page) override {
    Table converted;
    for (const Column& column : page.columns) converted.columns.push_back(in_sexagesimal(column));
    writer_->write(converted);
  }
  void finish() override { writer_->finish(); }

 private:
  Writer writer_;
};

// Without an exponent, unless the number is very large or very small.
template <typename Real>
void append_real(std::string& out, Real value) {
  std::array<char, 48> digits;
  const bool plain = value == 0 || (std::abs(value) >= 1e-4 && std::abs(value) < 1e15);
  const auto style = plain ? std::chars_format::fixed : std::chars_format::scientific;
  char* const end = std::to_chars(digits.begin(), digits.end(), value, style).ptr;
  out.append(digits.data(), end);
  if (plain && value == std::trunc(value)) out += ".0";
}

}  // namespace

void FormatWriter::write(const Table& page) {
  if (!begun_) begin(page);
  begun_ = true;
  for (std::size_t row = 0; row < page.rows(); ++row) {
    add_row(page, row);
    send_if_full();
  }
  send();
}

void FormatWriter::finish() {
  end();
  send();
}

void FormatWriter::send_if_full() {
  if (out.size() >= 1 << 16) send();
}

void FormatWriter::send() {
  stream_.write(out.data(), static_cast<std::streamsize>(out.size())).flush();
  out.clear();
  if (!stream_)
    fail(ErrorCode::system, "cannot write the output; is the disk full, or the pipe closed?");
}

void append_value(std::string& out, const Column& column, std::size_t row) {
  if (column.is_null(row)) return;
  switch (column.type()) {
    case ColumnType::float32: return append_real(out, static_cast<float>(column.real(row)));
    case ColumnType::float64: return append_real(out, column.real(row));
    case ColumnType::text: out += column.text(row); return;
    default: out += column.to_string(row);
  }
}

std::string year_text(JulianYear year) {
  std::string text;
  append_real(text, year.value);
  return text;
}

void append_json_text(std::string& out, std::string_view text) {
  std::string valid;
  append_as_utf8(valid, text);
  out += '"';
  for (const char c : valid) {
    if (c == '"' || c == '\\') out += '\\';
    if (static_cast<unsigned char>(c) < ' ' || c == 0x7F) {
      out += fmt::format("\\u{:04x}", int{c});
    } else {
      out += c;
    }
  }
  out += '"';
}

void append_csv_text(std::string& out, std::string_view text) {
  out += '"';
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  out += '"';
}

bool holds_degrees(const ColumnInfo& info, std::string_view ucd) {
  return is_real(info.type) && (info.unit.empty() || is_one_of(info.unit, "deg degree degrees")) &&
         equal_ignoring_case(std::string_view(info.ucd).substr(0, info.ucd.find(';')), ucd);
}

}  // namespace formats

std::vector<std::string> output_formats() {
  std::vector<std::string> names;
  for (const auto& format : formats::known_formats) names.emplace_back(format.name);
  return names;
}

std::optional<std::string> format_for(const std::filesystem::path& file) {
  for (const auto& format : formats::known_formats) {
    if (formats::is_one_of(file.extension().string(), format.suffixes))
      return std::string(format.name);
  }
  return std::nullopt;
}

std::unique_ptr<TableWriter> make_writer(std::ostream& out, const WriteOptions& options) {
  std::string names;
  for (const auto& format : formats::known_formats) {
    names += fmt::format("{}{}", names.empty() ? "" : ", ", format.name);
    if (format.name != options.format) continue;
    formats::Writer writer = format.make(out, options);
    if (!options.sexagesimal || format.name == "ds9") return writer;
    return std::make_unique<formats::SexagesimalWriter>(std::move(writer));
  }
  fail(ErrorCode::bad_request, "'{}' is not an output format; use one of {}", options.format,
       names);
}

}  // namespace starcat
