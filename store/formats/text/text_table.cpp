#include "store/formats/text/text_table.hpp"

#include <algorithm>
#include <utility>

#include "store/formats/decoding/strings.hpp"
#include "store/formats/header.hpp"
#include "store/formats/limits.hpp"
#include "store/formats/text/plain_rows.hpp"

namespace starcat::formats {
namespace {

bool all_empty(std::span<const std::string_view> cells) {
  return std::ranges::all_of(cells, &std::string_view::empty);
}

// VizieR's, and that of DOS.
bool is_end_mark(std::string_view line) { return line == "[EOD]" || line == "\x1A"; }

std::string count_problem(const Cells& cells, std::size_t width) {
  if (cells.size() >= width && all_empty(std::span(cells).subspan(width))) return {};
  return fmt::format("the row has {} value{}, but the table has {} columns", cells.size(),
                     cells.size() == 1 ? "" : "s", width);
}

// For a strict format, once some value has changed the type of a column.
void drop_misfits(const TextFormat& format, std::vector<Cells>& columns, Batch& batch) {
  std::size_t kept = 0;
  for (std::size_t row = 0; row < batch.lines.size(); ++row) {
    std::string problem;
    for (std::size_t i = 0; i < columns.size() && problem.empty(); ++i) {
      const TextColumn& column = format.columns[i];
      if (batch.table.columns[i].type() == column.info.type) continue;
      const ColumnType type = convert_cells(column, {columns[i][row]}).type();
      if (type != column.info.type) {
        problem = fmt::format("{} is '{}', which does not fit the type {}", column.info.name,
                              excerpt(columns[i][row]), type_name(column.info.type));
      }
    }
    if (problem.empty()) {
      for (Cells& cells : columns) cells[kept] = cells[row];
      batch.lines[kept++] = batch.lines[row];
    } else {
      batch.bad_rows.push_back({batch.lines[row], std::move(problem)});
    }
  }
  batch.lines.resize(kept);
  for (Cells& cells : columns) cells.resize(kept);
  std::ranges::sort(batch.bad_rows, {}, &BadRow::line);
}

// Returns whether every column has the type that the format gives it.
bool convert(const TextFormat& format, const std::vector<Cells>& columns, Table& table) {
  bool as_declared = true;
  table.columns.clear();
  for (std::size_t i = 0; i < columns.size(); ++i) {
    table.columns.push_back(convert_cells(format.columns[i], columns[i], format.decimal_comma));
    as_declared = as_declared && table.columns[i].type() == format.columns[i].info.type;
  }
  return as_declared;
}

bool looks_like_row(const TextFormat& format, std::string_view line) {
  RecordSplitter splitter(line, format.dialect);
  Cells cells;
  if (!splitter.next(cells) || (format.split && !format.split(line, cells).empty())) return false;
  const auto numbers = std::ranges::count_if(cells, [](std::string_view cell) {
    return !cell.empty() && (is_digit(cell.front()) || is_number_or_angle(cell));
  });
  // Between blanks, a sentence can have the right width by chance.
  return numbers >= (format.dialect.delimiter == ' ' ? 2 : 1) &&
         count_problem(cells, format.columns.size()).empty();
}

class TextReader final : public TableReader {
 public:
  TextReader(Text text, TextFormat format, TableHeader header, const ReadOptions& options)
      : text_(std::move(text)),
        format_(std::make_shared<const TextFormat>(std::move(format))),
        header_(std::move(header)),
        table_chosen_(options.table.has_value()),
        batch_bytes_(std::max<std::size_t>(options.batch_bytes, 1)),
        hidden_rows_(format_->hidden_rows) {
    const PendingBatch pending = cut();
    Batch first = pending ? pending() : parse_any_rows(*format_, "", 1);
    header_.columns = first.table.infos();
    if (pending) first_ = [batch = std::move(first)] { return batch; };
  }

  const TableHeader& header() const override { return header_; }
  PendingBatch next() override { return first_ ? std::exchange(first_, nullptr) : cut(); }
  std::uint64_t bytes_read() const override { return text_.bytes_read(); }

 private:
  PendingBatch cut() {
    const std::size_t size = ended_ ? 0 : next_size();
    text_.report_guess(header_.notes);
    if (size == 0) {
      report_hidden_rows();
      return nullptr;
    }
    hidden_rows_ += count_hidden_rows(*format_, text_.peek(size));
    const std::uint64_t line = text_.line();
    return [format = format_, rows = text_.take(size), line] {
      std::optional<Batch> plain = parse_plain_rows(*format, rows, line);
      return plain ? std::move(*plain) : parse_any_rows(*format, rows, line);
    };
  }

  void report_hidden_rows() {
    if (hidden_rows_ == 0) return;
    header_.notes.push_back(fmt::format(
        "lines that look like rows but begin with # are skipped as comments: {}; to keep a name "
        "such as #1, put it in double quotes",
        std::exchange(hidden_rows_, 0)));
  }

  std::size_t next_size() {
    const bool last = text_.ends_within(max_row_bytes);
    std::string_view rows = text_.peek_lines();
    if (!last) {
      rows = rows.substr(0, whole_records(rows, format_->dialect));
      if (rows.empty()) {
        refuse(header_.file, "line {} opens a quote that is not closed within {} bytes",
               text_.line(), max_row_bytes);
      }
    }
    for (std::size_t most = batch_bytes_; most < rows.size(); most *= 2) {
      const std::size_t whole = whole_records(rows.substr(0, most), format_->dialect);
      if (whole > 0) rows = rows.substr(0, whole);
    }
    if (format_->dialect.delimiter == whole_lines.delimiter) rows = within_batch(rows);
    return format_->next_table.empty() ? rows.size() : before_next_table(rows);
  }

  // Without delimiters, a short line can stand for any number of cells.
  std::string_view within_batch(std::string_view rows) const {
    std::size_t room = batch_cells / format_->columns.size();
    if (count_lines(rows) <= room) return rows;
    std::string_view rest = rows;
    while (room > 0 && !rest.empty()) room -= trim(take_line(rest)).empty() ? 0 : 1;
    return rows.substr(0, rows.size() - rest.size());
  }

  std::size_t before_next_table(std::string_view rows) {
    const std::size_t end =
        rows.starts_with(format_->next_table) ? 0 : rows.find('\n' + format_->next_table);
    if (end == std::string_view::npos) return rows.size();
    if (!table_chosen_) {
      refuse(header_.file,
             "it holds several tables; choose one with --table NAME or --table NUMBER");
    }
    ended_ = true;
    return end;
  }

  Text text_;
  std::shared_ptr<const TextFormat> format_;
  TableHeader header_;
  bool table_chosen_;
  std::size_t batch_bytes_;
  std::size_t hidden_rows_;
  bool ended_ = false;
  PendingBatch first_;
};

}  // namespace

void split_fixed(std::string_view line, std::span<const Span> spans, Cells& cells) {
  const bool ascii = is_ascii(line);
  std::size_t character = 0, byte = 0;
  const auto byte_of = [&](std::size_t wanted) {
    if (ascii) return std::min(wanted, line.size());
    if (wanted < character) character = byte = 0;
    for (; character < wanted && byte < line.size(); ++character) {
      for (++byte; byte < line.size() && is_continuation(line[byte]);) ++byte;
    }
    return byte;
  };
  cells.clear();
  for (const Span& span : spans) {
    const std::size_t first = byte_of(span.first);
    cells.push_back(trim(line.substr(first, byte_of(span.last) - first)));
  }
}

TextFormat fixed_width_format(std::vector<TextColumn> columns, std::vector<Span> spans) {
  return {.columns = std::move(columns),
          .dialect = whole_lines,
          .split = [spans = std::move(spans)](std::string_view line, Cells& cells) {
            split_fixed(line, spans, cells);
            return std::string();
          }};
}

std::size_t count_hidden_rows(const TextFormat& format, std::string_view lines) {
  std::size_t count = 0;
  for (std::size_t at = 0; (at = lines.find('#')) != std::string_view::npos;) {
    lines.remove_prefix(lines.rfind('\n', at) + 1);
    const std::string_view line = take_line(lines);
    if (!format.dialect.is_comment(line) || line == format.header_record) continue;
    std::string row(line);
    row[row.find('#')] = ' ';
    count += looks_like_row(format, row) ? 1 : 0;
  }
  return count;
}

Batch parse_any_rows(const TextFormat& format, std::string_view rows, std::uint64_t first_line) {
  const std::size_t width = format.columns.size();
  const std::size_t expected = std::min(count_lines(rows) + 1, batch_cells / width);
  std::vector<Cells> columns(width);
  for (Cells& cells : columns) cells.reserve(expected);
  Batch batch;
  batch.lines.reserve(expected);

  RecordSplitter splitter(rows, format.dialect);
  for (Cells cells; splitter.next(cells);) {
    if (all_empty(cells) || splitter.record() == format.header_record) continue;
    if (format.split || cells.size() != width) {
      std::string problem = format.split ? format.split(splitter.record(), cells) : "";
      if (cells.empty()) continue;
      if (problem.empty()) problem = count_problem(cells, width);
      if (!problem.empty()) {
        if (is_rule(splitter.record()) || is_end_mark(splitter.record())) continue;
        batch.bad_rows.push_back({first_line + splitter.line(), std::move(problem)});
        continue;
      }
    }
    for (std::size_t i = 0; i < width; ++i) columns[i].push_back(cells[i]);
    batch.lines.push_back(first_line + splitter.line());
  }

  if (!convert(format, columns, batch.table) && format.strict) {
    drop_misfits(format, columns, batch);
    convert(format, columns, batch.table);
  }
  for (std::size_t i = 0; i < width; ++i) {
    batch.spellings.push_back(spelling_of(format.columns[i], columns[i], batch.table.columns[i]));
  }
  return batch;
}

std::unique_ptr<TableReader> read_text_rows(Text text, TextFormat format, TableHeader header,
                                            const ReadOptions& options) {
  header.file = text.name();
  settle_columns(header.file, format.columns, options);
  return std::make_unique<TextReader>(std::move(text), std::move(format), std::move(header),
                                      options);
}

}  // namespace starcat::formats
