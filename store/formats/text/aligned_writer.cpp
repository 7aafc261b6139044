// Columns lined up for people: text to the left, and numbers by their decimal points.
#include <fmt/core.h>

#include <algorithm>

#include "store/formats/decoding/strings.hpp"
#include "store/formats/writers.hpp"

namespace starcat::formats {
namespace {

std::size_t width_of(std::string_view text) {
  return text.size() - std::ranges::count_if(text, is_continuation);
}

std::string rounded(double value, int decimals) {
  const bool is_zero = std::abs(value) < 0.5 * std::pow(10, -decimals);  // and so has no sign
  return fmt::format("{:.{}f}", is_zero ? 0 : value, decimals);
}

// The angles and pixels of an answer about guide stars.
bool is_read_to_hundredths(const ColumnInfo& info) {
  return (info.name.starts_with("pa_") && info.name.ends_with("_deg")) ||
         is_one_of(info.name,
                   "elevation_deg airmass parallactic_deg north_deg rotator_deg x_pixel y_pixel "
                   "shadow_percent");
}

bool is_coordinate(const ColumnInfo& info) {
  return holds_degrees(info, "pos.eq.ra") || holds_degrees(info, "pos.eq.dec") ||
         (is_one_of(info.name, "ra dec lon lat match_ra match_dec match_lon match_lat") &&
          (info.unit.empty() || info.unit == "deg"));
}

// To 0.04 milliarcseconds. What rounds up to a whole turn is 0.
std::string coordinate_text(double degrees) {
  const std::string text = rounded(degrees, 8);
  return text == "360.00000000" && degrees < 360 ? rounded(0, 8) : text;
}

// Positions, offsets and angles are rounded to as much as anyone reads.
std::string shown(const Column& column, std::size_t row) {
  if (column.is_null(row)) return "--";
  if (column.type() == ColumnType::text) return printable(column.text(row));
  if (column.type() == ColumnType::float64) {
    if (is_coordinate(column.info)) return coordinate_text(column.real(row));
    if (column.info.unit == "arcsec") return rounded(column.real(row), 4);
    if (is_read_to_hundredths(column.info)) return rounded(column.real(row), 2);
  }
  std::string text;
  append_value(text, column, row);
  return text;
}

class AlignedWriter final : public FormatWriter {
 public:
  using FormatWriter::FormatWriter;

  // A later page may widen a column, since the earlier ones have been sent.
  void write(const Table& page) override {
    widths_.resize(page.columns.size());
    for (std::size_t i = 0; i < widths_.size(); ++i) measure(page.columns[i], widths_[i]);
    FormatWriter::write(page);
  }

 private:
  struct Width {
    std::size_t left = 0, right = 0;  // of the decimal point
  };

  static Width parts_of(const Column& column, std::string_view text) {
    if (column.type() == ColumnType::text) return {0, width_of(text)};
    const std::size_t left = std::min(text.find('.'), text.size());
    return {left, text.size() - left};
  }

  static void measure(const Column& column, Width& width) {
    for (std::size_t row = 0; row < column.size(); ++row) {
      const Width parts = parts_of(column, shown(column, row));
      width = {std::max(width.left, parts.left), std::max(width.right, parts.right)};
    }
    const std::size_t total = std::max(width.left + width.right, width_of(column.info.name));
    if (column.type() == ColumnType::text) {
      width.right = total;
    } else {
      width.left = total - width.right;
    }
  }

  void begin(const Table& page) override {
    for (std::size_t i = 0; i < widths_.size(); ++i) {
      const std::string name = printable(page.columns[i].info.name);
      const std::size_t spare = widths_[i].left + widths_[i].right - width_of(name);
      const std::size_t before = page.columns[i].type() == ColumnType::text ? 0 : spare;
      add_cell(before, name, spare - before);
    }
    end_line();
  }

  void add_row(const Table& page, std::size_t row) override {
    for (std::size_t i = 0; i < widths_.size(); ++i) {
      const std::string text = shown(page.columns[i], row);
      const Width parts = parts_of(page.columns[i], text);
      add_cell(widths_[i].left - parts.left, text, widths_[i].right - parts.right);
    }
    end_line();
  }

  void add_cell(std::size_t before, std::string_view text, std::size_t after) {
    out.append(before, ' ').append(text).append(after + 2, ' ');
  }

  void end_line() {
    while (out.ends_with(' ')) out.pop_back();
    out += '\n';
  }

  std::vector<Width> widths_;
};

}  // namespace

Writer make_aligned_writer(std::ostream& out, const WriteOptions& options) {
  return std::make_unique<AlignedWriter>(out, options);
}

}  // namespace starcat::formats
