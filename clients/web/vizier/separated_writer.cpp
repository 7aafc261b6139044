#include "clients/web/vizier/separated_writer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "store/formats/decoding/strings.hpp"
#include "store/formats/writers.hpp"

namespace starcat::vizier {
namespace {

constexpr std::size_t least_comments = 20;  // PixInsight takes a shorter reply for an error

class SeparatedWriter final : public formats::FormatWriter {
 public:
  SeparatedWriter(std::ostream& stream, const std::string& table_name,
                  std::vector<web::Format> formats, Style style)
      : FormatWriter(stream, {.table_name = table_name}),
        formats_(std::move(formats)),
        style_(style) {}

 private:
  void begin(const Table& page) override {
    out += fmt::format("#Name: {}\n", options.table_name);
    for (const Column& column : page.columns) {
      const ColumnInfo& info = column.info;
      out += fmt::format("#Column\t{}\t{}\t[ucd={}]\n", formats::printable(info.name),
                         formats::printable(info.description), formats::printable(info.ucd));
    }
    for (std::size_t line = page.columns.size(); line < least_comments; ++line) out += "#\n";
    if (style_.has_names)
      add_line(page, [&](std::size_t i) { add_text(page.columns[i].info.name); });
    if (style_.has_units)
      add_line(page, [&](std::size_t i) { add_text(page.columns[i].info.unit); });
    if (style_.has_names || style_.has_units) {
      add_line(page, [&](std::size_t i) { out.append(std::max(formats_[i].width, 3), '-'); });
    }
  }

  void add_row(const Table& page, std::size_t row) override {
    const std::size_t start = out.size();
    add_line(page, [&](std::size_t i) { add_cell(page.columns[i], row, formats_[i]); });
    // Readers pass over a line that begins so.
    if (out[start] == '#' || out[start] == '-' || out[start] == '\n') out.insert(start, 1, ' ');
  }

  void end() override { out += '\n'; }

  void add_line(const Table& page, const auto& add_field) {
    for (std::size_t i = 0; i < page.columns.size(); ++i) {
      if (i > 0) out += style_.separator;
      add_field(i);
    }
    out += '\n';
  }

  void add_cell(const Column& column, std::size_t row, web::Format format) {
    const std::size_t start = out.size();
    if (column.type() == ColumnType::text) {
      add_text(column.text(row));
    } else if (!column.is_null(row) && format.decimals > 0) {
      fmt::format_to(std::back_inserter(out), "{:.{}f}", column.number(row), format.decimals);
    } else if (!column.is_null(row) && is_integer(column.type())) {
      out += std::to_string(column.integer(row));
    } else {
      formats::append_value(out, column, row);
    }
    out.insert(start, std::max(format.width - static_cast<int>(out.size() - start), 0), ' ');
  }

  // There is no quoting.
  void add_text(std::string_view text) {
    std::string clean = formats::printable(text);
    std::ranges::replace(clean, style_.separator, ' ');
    out += clean;
  }

  std::vector<web::Format> formats_;
  Style style_;
};

}  // namespace

std::unique_ptr<TableWriter> make_separated_writer(std::ostream& out, const std::string& table_name,
                                                   std::vector<web::Format> formats, Style style) {
  return std::make_unique<SeparatedWriter>(out, table_name, std::move(formats), style);
}

std::string with_comments(web::Answer answer) {
  std::string comments = "#\n# starcat " STARCAT_VERSION "\n";
  for (const std::string& note : answer.outcome.notes) {
    comments += fmt::format("#INFO\tWarning={}\n", formats::printable(note));
  }
  answer.document.insert(0, comments);
  if (answer.outcome.is_cut) {
    answer.document += fmt::format("#INFO\tQUERY_STATUS=OVERFLOW\t{}\n", answer.overflow());
  }
  return std::move(answer.document);
}

}  // namespace starcat::vizier
