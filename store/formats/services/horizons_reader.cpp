// JPL Horizons' observer tables, aligned or with commas. The rows stand between $$SOE and $$EOE,
// and their headings above the last line of stars. They are rewritten with tabs, a line for a line.
#include <algorithm>

#include "store/formats/decoding/number.hpp"
#include "store/formats/decoding/strings.hpp"
#include "store/formats/header.hpp"
#include "store/formats/readers.hpp"
#include "store/formats/text/aligned_columns.hpp"
#include "store/sky/local/time.hpp"

namespace starcat::formats {
namespace {

Cells comma_cells(std::string_view line) {
  Cells cells;
  RecordSplitter(line, {.quotes = false, .comments = false}).next(cells);
  return cells;
}

// "R.A._(ICRF)" or "R.A.___(FK4/B1950.0)___DEC", but nothing apparent.
bool is_astrometric(std::string_view heading, std::string_view start) {
  return heading.starts_with(start) && !contains(heading, "app") &&
         (contains(heading, "ICRF") || contains(heading, "2000") || contains(heading, "FK4") ||
          contains(heading, "1950"));
}

// "2027-Jan-01 00:00", or its Julian date, as "2027-01-01T00:00". Empty for a date of
// antiquity, whose calendar is another.
std::string iso_time(std::string_view date) {
  if (const Number day = parse_number(date); day.is_number()) {
    constexpr double first_day = 2'086'302.5, last_day = 5'373'483.5, unix_day = 2'440'587.5;
    if (!(day.real >= first_day && day.real <= last_day)) return {};
    const std::string time = format_time(std::round((day.real - unix_day) * 86'400));
    return time.substr(0, 10) + 'T' + time.substr(11, 8);
  }
  constexpr std::string_view months = "JanFebMarAprMayJunJulAugSepOctNovDec";
  if (date.size() < 13 || !is_digit(date[0]) || date[4] != '-') return {};
  const std::size_t month = months.find(date.substr(5, 3));
  if (month == npos) return {};
  return fmt::format("{}-{:02}-{}T{}", date.substr(0, 4), month / 3 + 1, date.substr(9, 2),
                     date.substr(12));
}

// Text that is copied from a web page has no-break spaces.
std::string with_plain_blanks(std::string_view line) {
  constexpr std::string_view no_break = "\u00A0";
  std::string plain;
  for (std::size_t at = 0; (at = line.find(no_break)) != npos;) {
    plain.append(line.substr(0, at)) += ' ';
    line.remove_prefix(at + no_break.size());
  }
  return plain += line;
}

class Ephemeris {
 public:
  Ephemeris(const std::string& file, std::string_view headings)
      : has_commas_(contains(headings, ",")) {
    Cells cells = comma_cells(headings);
    if (!has_commas_) {
      spans_ = word_spans(headings);
      check_width(file, spans_.size());
      if (!spans_.empty()) split_aligned(headings, spans_, cells);
    }
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    headings_.assign(cells.begin(), cells.end());
    if (!has_commas_) add_presence_span();
    ra_ = std::ranges::find_if(headings_, [](auto& name) { return is_astrometric(name, "R.A."); }) -
          headings_.begin();
    if (ra_ + (has_commas_ ? 1 : 0) >= headings_.size()) {
      refuse(file,
             "this Horizons table has no astrometric position; ask for an observer table with "
             "quantity 1");
    }
    has_time_ = headings_[0].starts_with("Date__(UT)") || headings_[0].ends_with("JDUT");
  }

  bool is_b1950() const {
    return contains(headings_[ra_], "FK4") || contains(headings_[ra_], "1950");
  }

  std::vector<TextColumn> columns(bool in_degrees) const {
    std::vector<TextColumn> columns;
    for (const std::string& heading : headings_) {
      const bool magnitude = heading.ends_with("mag");
      columns.push_back({{.name = heading.empty() ? "presence" : heading,
                          .unit = magnitude ? "mag" : "",
                          .ucd = magnitude ? "phot.mag" : ""}});
    }
    if (!has_commas_) columns.emplace(columns.begin() + static_cast<std::ptrdiff_t>(ra_));
    const char* unit = in_degrees ? "deg" : "";
    columns[ra_] = {{.name = "RA", .unit = unit, .ucd = "pos.eq.ra;meta.main"}};
    columns[ra_ + 1] = {{.name = "DEC", .unit = unit, .ucd = "pos.eq.dec;meta.main"}};
    if (has_time_) columns.push_back({{"time", ColumnType::text, "", "time.start", "UTC"}, true});
    return columns;
  }

  // Returns whether its RA is a single number.
  bool add_row(std::string_view line, std::string& rows) const {
    Cells cells = has_commas_ ? comma_cells(line) : aligned_cells(line);
    if (has_commas_ && cells.size() == headings_.size() + 1) cells.pop_back();
    for (const std::string_view& cell : cells) {
      rows.append(&cell == cells.data() ? "" : "\t").append(cell);
    }
    if (has_time_ && !cells.empty()) rows.append("\t").append(iso_time(cells[0]));
    return ra_ < cells.size() && !contains(cells[ra_], " ");
  }

 private:
  // The marks for the Sun and the Moon follow the dates, under no heading.
  void add_presence_span() {
    std::size_t at = 0;
    while (at < headings_.size() && headings_[at].starts_with("Date")) ++at;
    if (at == 0 || at == headings_.size() || spans_[at].first < spans_[at - 1].last + 4) return;
    const std::size_t first = spans_[at - 1].last + 1;
    spans_.insert(spans_.begin() + static_cast<std::ptrdiff_t>(at), {first, first + 2});
    headings_.emplace(headings_.begin() + static_cast<std::ptrdiff_t>(at));
  }

  // One heading stands above both coordinates.
  Cells aligned_cells(std::string_view line) const {
    Cells cells;
    split_aligned(line, spans_, cells);
    std::string_view dec = cells[ra_];
    for (std::size_t words = word_spans(dec).size() / 2; words > 0; --words) take_word(dec);
    cells[ra_].remove_suffix(dec.size());
    cells.insert(cells.begin() + static_cast<std::ptrdiff_t>(ra_) + 1, trim(dec));
    return cells;
  }

  bool has_commas_;
  bool has_time_ = false;
  std::vector<std::string> headings_;
  std::vector<Span> spans_;
  std::size_t ra_ = 0;
};

}  // namespace

bool is_horizons(std::string_view start) { return contains(start.substr(0, 1 << 16), "\n$$SOE"); }

Reader open_horizons(Text text, const ReadOptions& options) {
  std::string rows, headings, last_line;
  std::optional<Ephemeris> ephemeris;
  bool in_rows = false, in_degrees = false;
  for (std::string_view lines; !(lines = text.peek_lines()).empty(); text.skip(lines.size())) {
    for (std::string_view rest = lines; !rest.empty(); rows += '\n') {
      const std::string line = with_plain_blanks(take_line(rest));
      if (line.starts_with("$$SOE")) {
        if (ephemeris && last_line != headings) {
          refuse(text.name(), "it holds ephemerides with different columns; give one at a time");
        }
        ephemeris.emplace(text.name(), headings = last_line);
        in_rows = true;
      } else if (line.starts_with("$$EOE")) {
        in_rows = false;
      } else if (trim(line).empty() || contains("*>", trim(line).substr(0, 1))) {
        continue;  // a rule, or ">..... Daylight Cut-off Requested .....<"
      } else if (in_rows) {
        in_degrees = ephemeris->add_row(line, rows);
      } else {
        last_line = line;
      }
      if (rows.size() > max_unpacked_bytes) {
        refuse(text.name(), "the ephemeris is longer than the limit of {} bytes",
               max_unpacked_bytes);
      }
    }
  }
  if (!ephemeris || in_rows) refuse(text.name(), "the ephemeris is cut short: it has no $$EOE");

  TableHeader header = {.format = "horizons"};
  if (ephemeris->is_b1950()) add_keyword(header, "equinox", "B1950");
  TextFormat format = {.columns = ephemeris->columns(in_degrees),
                       .dialect = {.delimiter = '\t', .quotes = false, .comments = false}};
  return read_text_rows({ByteStream(text.name(), std::move(rows)), "UTF-8"}, std::move(format),
                        std::move(header), options);
}

}  // namespace starcat::formats
