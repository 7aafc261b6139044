#include "store/formats/text/sniff.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <tuple>

#include "store/formats/decoding/number.hpp"
#include "store/formats/text/aligned_columns.hpp"
#include "store/formats/text/ruled.hpp"

namespace starcat::formats {
namespace {

constexpr std::size_t sample_rows = 200;

// In order of preference: a comma may be a decimal mark, and a blank part of a value.
constexpr std::array<Dialect, 6> dialects = {{
    {.delimiter = '\t'},
    {.delimiter = ';'},
    {.delimiter = '|'},
    {.delimiter = ','},
    {.delimiter = ' ', .escapes = true},
    {.delimiter = ' ', .wide_gaps = true, .escapes = true},
}};

struct SampledRow {
  std::vector<std::string> cells;
  std::string_view record;
  std::size_t numbers = 0, words = 0;
  std::size_t filled = 0;   // up to the last cell that is not empty
  bool name_leads = false;  // the first cell, and then comes a position
};

std::vector<SampledRow> split_rows(std::string_view lines, const Dialect& dialect,
                                   std::span<const Span> spans = {}, bool join_names = false) {
  std::vector<SampledRow> rows;
  RecordSplitter splitter(lines, dialect);
  for (Cells cells; rows.size() < sample_rows && splitter.next(cells);) {
    if (!spans.empty()) split_ruled(splitter.record(), spans, cells);
    Cells joined = cells;
    const bool has_name = dialect.delimiter == ' ' && join_leading_name(splitter.record(), joined);
    if (join_names) cells = joined;
    SampledRow row = {.cells = {cells.begin(), cells.end()},
                      .record = splitter.record(),
                      .name_leads = has_name && joined.size() == cells.size()};
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (!cells[i].empty()) row.filled = i + 1;
      if (is_number_or_angle(cells[i])) {
        ++row.numbers;
      } else if (!is_null_word(cells[i])) {
        ++row.words;
      }
    }
    if (row.filled > 0) rows.push_back(std::move(row));
  }
  return rows;
}

std::string_view unbracketed(std::string_view text) {
  const bool bracketed = (text.starts_with('(') && text.ends_with(')')) ||
                         (text.starts_with('[') && text.ends_with(']'));
  return bracketed ? trim(text.substr(1, text.size() - 2)) : text;
}

bool is_unit(std::string_view text) {
  const std::string_view first = text.substr(0, text.find_first_of("/. "));
  return is_one_of(first,
                   "deg degree degrees \u00B0 rad radian radians h hr hrs hour hours hourangle hms "
                   "dms h:m:s d:m:s hh:mm:ss dd:mm:ss arcmin arcsec mas uas mag mmag yr year s km "
                   "pc kpc jy mjy");
}

bool is_unit_row(const SampledRow& row) {
  const auto units = std::ranges::count_if(row.cells, [](std::string_view cell) {
    return is_unit(unbracketed(cell)) || unbracketed(cell) != cell;
  });
  return row.numbers == 0 && (row.words == 0 || 2 * static_cast<std::size_t>(units) > row.words);
}

// Under a heading there may also stand the parts of an angle, or its equinox.
bool is_subheading(const SampledRow& row) {
  return row.numbers == 0 && std::ranges::all_of(row.cells, [](std::string_view cell) {
           return cell.empty() || is_unit(unbracketed(cell)) ||
                  is_one_of(unbracketed(cell),
                            "sign d m min sec hh dd mm ss ' \" '' \u2032 \u2033 icrs fk4 fk5 j2000 "
                            "j2000.0 b1950 b1950.0 b1900 b1900.0");
         });
}

// The second line of an RDB file, such as "10S N N".
bool is_type_row(const SampledRow& row) {
  return std::ranges::all_of(row.cells, [](std::string_view cell) {
    return !cell.empty() && contains("NS", cell.substr(cell.size() - 1)) &&
           std::all_of(cell.begin(), cell.end() - 1, is_digit);
  });
}

// One dialect's view of the first lines.
class Reading {
 public:
  Reading(std::string_view comments, std::string_view lines, const Dialect& dialect,
          std::span<const Span> spans = {}, bool join_names = false)
      : lines_(lines), dialect_(dialect), rows_(split_rows(lines, dialect, spans, join_names)) {
    find_data();
    find_header();
    if (std::optional<SampledRow> header =
            header_fits() ? std::nullopt : commented_header(comments)) {
      header_ = std::move(header);
      after_header_ = title_rows_ = 0;
    }
    find_header_below_titles();
  }

  std::size_t evidence() const { return evidence_; }
  bool splits() const { return width_ > 1; }
  bool header_fits() const { return header_ && splits() && fits(*header_); }

  // The rows that have as many cells as a header has names.
  std::size_t agreeing() const {
    const auto agrees = [this](const SampledRow& row) { return row.cells.size() == width_; };
    return header_fits() ? std::ranges::count_if(rows_, agrees) : 0;
  }
  // Whether most rows agree, on a delimiter that is hardly there by chance.
  bool is_evident() const {
    return dialect_.delimiter != ' ' && agreeing() > 1 && 2 * agreeing() > rows_.size();
  }

  // Whether blanks cut the header, or some row, into more or fewer values than the others have.
  bool is_ragged() const {
    const auto misfits = [this](const SampledRow& row) {
      const std::size_t signs = std::ranges::count_if(
          row.cells, [](std::string_view cell) { return is_one_of(cell, "- + \u2212"); });
      return (row.cells.size() < width_ || row.cells.size() > width_ + signs) &&
             resembles_row(row.record);
    };
    const std::span rows = std::span(rows_).subspan(after_header_);
    return dialect_.delimiter == ' ' &&
           ((header_ && !header_fits()) || std::ranges::any_of(rows, misfits));
  }

  bool names_lead() const {
    return first_data_ < rows_.size() &&
           std::ranges::all_of(std::span(rows_).subspan(first_data_), &SampledRow::name_leads);
  }

  Sniffed result() const {
    Sniffed sniffed = {
        .dialect = dialect_, .decimal_comma = has_decimal_commas(), .names_lead = names_lead()};
    std::size_t first = first_data_;
    if (header_) {
      sniffed.has_header = true;
      sniffed.names = header_->cells;
      sniffed.header_record = header_->record;
      sniffed.sexagesimal_pair = sexagesimal_pair(*header_);
      sniffed.title_rows = title_rows_;
      first = skip_units(sniffed.units);
    } else if (std::all_of(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(first),
                           [this](const SampledRow& row) { return row.cells.size() == width_; })) {
      first = 0;
    } else {
      // A row that does not fit is to be reported, and not passed over as a title.
      const auto is_row = [](const SampledRow& row) { return resembles_row(row.record); };
      const std::span above = std::span(rows_).first(first);
      if (dialect_.delimiter == ' ') first = std::ranges::find_if(above, is_row) - above.begin();
      sniffed.title_rows = first;
    }
    // A delimiter at the end of every line makes no column.
    std::size_t filled = header_ ? header_->filled : 0;
    for (std::size_t i = first; i < rows_.size(); ++i) filled = std::max(filled, rows_[i].filled);
    sniffed.names.resize(std::min(filled, header_ ? header_->cells.size() : width_));
    if (first > 0) {
      const std::string_view last = rows_[first - 1].record;
      sniffed.data_offset = last.data() + last.size() - lines_.data();
    }
    return sniffed;
  }

 private:
  // A row of data has a position, which is two numbers unless one cell holds both.
  void find_data() {
    std::size_t needed = 0;
    for (const SampledRow& row : rows_)
      needed = std::max(needed, std::min<std::size_t>(row.numbers, 2));
    std::map<std::size_t, std::size_t> rows_of_width;
    for (const SampledRow& row : rows_) {
      if (row.numbers < needed) continue;
      const std::size_t rows = ++rows_of_width[row.cells.size()];
      if (rows >= rows_of_width[width_]) width_ = row.cells.size();
      if (row.cells.size() > 1) evidence_ += needed;
    }
    const auto is_data = [&](const SampledRow& row) {
      const bool may_be_title = dialect_.delimiter == ' ' && row.cells.size() != width_;
      return needed > 0 && row.numbers >= needed && !may_be_title && !has_longitude_name(row);
    };
    first_data_ = std::ranges::find_if(rows_, is_data) - rows_.begin();
  }

  static bool has_longitude_name(const SampledRow& row) {
    return row.words > row.numbers && std::ranges::any_of(row.cells, [](std::string_view cell) {
             return is_one_of(cell, "ra raj2000 _raj2000");
           });
  }

  std::optional<std::size_t> sexagesimal_pair(const SampledRow& header) const {
    if (dialect_.delimiter != ' ' || header.cells.size() + 4 != width_) return std::nullopt;
    const auto last = header.cells.end() - 1;
    const auto longitude = std::find_if(header.cells.begin(), last, names_longitude);
    if (longitude == last) return std::nullopt;
    return longitude - header.cells.begin();
  }

  bool fits(const SampledRow& row) const {
    if (row.cells.size() == width_ || sexagesimal_pair(row)) return true;
    return dialect_.delimiter != ' ' && row.filled > 1 &&
           (row.filled == width_ || row.cells.size() + 1 == width_);
  }

  // Above the data there may be titles, headings of groups, units, and rows with no position.
  void find_header() {
    const auto merit = [this](const SampledRow& row) {
      return std::tuple(row.filled > 1 && std::ranges::any_of(row.cells, names_longitude),
                        fits(row), !is_unit_row(row), row.words);
    };
    for (std::size_t i = 0; i < first_data_; ++i) {
      const SampledRow& row = rows_[i];
      const bool plausible = std::get<0>(merit(row)) || (fits(row) && 2 * row.words > row.filled) ||
                             (dialect_.delimiter != ' ' && row.words > 1);
      if (!plausible || is_rule(row.record) || (row.words == 1 && width_ > 2)) continue;
      if (header_ && merit(row) <= merit(*header_)) continue;
      header_ = row;
      after_header_ = i + 1;
      title_rows_ = count_titles(i);
    }
  }

  std::size_t count_titles(std::size_t rows) const {
    return std::ranges::count_if(std::span(rows_).first(rows),
                                 [](const SampledRow& row) { return !is_rule(row.record); });
  }

  // A title may itself pass for a header, but it does not name a longitude.
  void find_header_below_titles() {
    if (first_data_ == rows_.size()) return;
    std::optional<SampledRow> header =
        commented_header({lines_.data(), rows_[first_data_].record.data()});
    if (!header) return;
    if (header_fits() &&
        (dialect_.delimiter == ' ' || std::ranges::any_of(header_->cells, names_longitude) ||
         std::ranges::none_of(header->cells, names_longitude))) {
      return;
    }
    header_ = std::move(header);
    after_header_ = std::ranges::count_if(rows_, [this](const SampledRow& row) {
      return row.record.data() < header_->record.data();
    });
    title_rows_ = count_titles(after_header_);
  }

  std::optional<SampledRow> commented_header(std::string_view comments) const {
    constexpr std::size_t searched_bytes = 1 << 16;
    if (comments.size() > searched_bytes) {
      comments.remove_prefix(comments.rfind('\n', comments.size() - searched_bytes) + 1);
    }
    std::optional<SampledRow> best;
    while (!comments.empty()) {
      const std::string_view record = take_line(comments);
      std::string_view line = trim(record);
      if (!line.starts_with('#')) continue;
      line.remove_prefix(std::min(line.find_first_not_of('#'), line.size()));
      for (SampledRow& row : split_rows(line, dialect_)) {
        if (row.numbers > 0 || !fits(row) || is_rule(line) || is_unit_row(row)) continue;
        if (!best || std::ranges::any_of(row.cells, names_longitude) ||
            std::ranges::none_of(best->cells, names_longitude)) {
          row.record = record;
          best = std::move(row);
        }
      }
    }
    return best;
  }

  // Returns the first row that is not units, types or a rule.
  std::size_t skip_units(std::vector<std::string>& units) const {
    std::size_t at = after_header_;
    if (at < first_data_ && !is_rule(rows_[at].record)) {
      const bool above_rule = at + 1 < first_data_ && is_rule(rows_[at + 1].record);
      if (above_rule || is_unit_row(rows_[at]) || is_subheading(rows_[at])) {
        // Blanks cannot show which columns have no unit.
        if (dialect_.delimiter != ' ' || rows_[at].cells.size() == header_->cells.size()) {
          for (const std::string& cell : rows_[at].cells) {
            units.emplace_back(is_null_word(cell) ? "" : unbracketed(cell));
          }
        }
        ++at;
      }
    }
    while (at < first_data_ && (is_rule(rows_[at].record) || is_type_row(rows_[at]))) ++at;
    return at;
  }

  // Where points are the rule, 1,234 is a list or a count of thousands.
  bool has_decimal_commas() const {
    std::size_t commas = 0, points = 0;
    for (const SampledRow& row : std::span(rows_).subspan(first_data_)) {
      for (const std::string& cell : row.cells) {
        if (!is_number_or_angle(cell)) continue;
        commas += contains(cell, ",") ? 1 : 0;
        points += contains(cell, ".") ? 1 : 0;
      }
    }
    return commas > points || (dialect_.delimiter == ';' && (commas > 0 || points == 0));
  }

  std::string_view lines_;
  Dialect dialect_;
  std::vector<SampledRow> rows_;
  std::size_t width_ = 0;     // of most rows of data
  std::size_t evidence_ = 0;  // grows with the rows that this dialect splits into numbers
  std::size_t first_data_ = 0;
  std::optional<SampledRow> header_;
  std::size_t after_header_ = 0;
  std::size_t title_rows_ = 0;
};

// A rule is trusted if it has a name above each run, and the header and the rows keep to it.
std::optional<Sniffed> sniff_ruled(std::string_view lines) {
  std::vector<Span> spans = find_ruled_spans(lines);
  if (spans.empty()) return std::nullopt;
  Sniffed sniffed = Reading({}, lines, ruled_lines, spans).result();
  const auto is_one_name = [](std::string_view name) {
    return !name.empty() && !contains(name, "  ");
  };
  if (sniffed.names.size() != spans.size() || !std::ranges::all_of(sniffed.names, is_one_name) ||
      !keep_to_spans(sniffed.header_record, spans) ||
      !keep_to_spans(lines.substr(sniffed.data_offset), spans)) {
    return std::nullopt;
  }
  sniffed.spans = std::move(spans);
  return sniffed;
}

}  // namespace

Sniffed sniff(std::string_view comments, std::string_view lines, std::optional<char> delimiter) {
  if (delimiter) return Reading(comments, lines, {.delimiter = *delimiter}).result();
  if (std::optional<Sniffed> ruled = sniff_ruled(lines)) return std::move(*ruled);
  std::vector<Reading> readings;
  std::size_t most = 0;
  for (const Dialect& dialect : dialects) {
    most = std::max(most, readings.emplace_back(comments, lines, dialect).evidence());
  }
  const auto merit = [most](const Reading& reading) {
    return std::tuple(reading.is_evident(), 3 * reading.evidence() >= most && reading.header_fits(),
                      3 * reading.evidence() >= 2 * most, reading.agreeing(), reading.splits());
  };
  const Reading& best = *std::ranges::max_element(readings, {}, merit);
  if (!best.is_ragged()) return best.result();
  if (std::optional<Sniffed> aligned = sniff_aligned(comments, lines)) return std::move(*aligned);
  const Reading& by_wide_gaps = readings.back();
  if (!by_wide_gaps.is_ragged() && by_wide_gaps.evidence() >= best.evidence()) {
    return by_wide_gaps.result();
  }
  const Reading by_names(comments, lines, {.delimiter = ' ', .escapes = true}, {}, true);
  return (by_names.names_lead() && !by_names.is_ragged() ? by_names : best).result();
}

bool names_longitude(std::string_view name) {
  const std::string lower = lower_case(name);
  const std::size_t letters = lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz.");
  return is_one_of(lower.substr(0, letters), "ra r.a. raj rab radeg right alpha glon coord") ||
         lower.starts_with("_ra");
}

std::string_view unit_in(std::string_view heading) {
  const std::size_t open = heading.find_last_of("([");
  if (open == std::string_view::npos) return {};
  const std::string_view unit = unbracketed(heading.substr(open));
  return is_unit(unit) ? unit : std::string_view();
}

}  // namespace starcat::formats
