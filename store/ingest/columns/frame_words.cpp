#include "store/ingest/columns/frame_words.hpp"

#include <algorithm>

#include "store/ingest/columns/cells.hpp"
#include "store/ingest/columns/names.hpp"

namespace starcat::ingest {
namespace {

using formats::is_digit;
using System = SourceFrame::System;
using Words = std::vector<std::string_view>;

bool is_letter(char c) { return c >= 'a' && c <= 'z'; }

// Runs of letters, and numbers with their decimals.
Words words_of(std::string_view text) {
  Words words;
  for (std::size_t at = 0, end = 0; at < text.size(); at = std::max(end, at + 1)) {
    const auto in_number = [&](std::size_t i) {
      return is_digit(text[i]) ||
             (i > at && text[i] == '.' && i + 1 < text.size() && is_digit(text[i + 1]));
    };
    for (end = at;
         end < text.size() && (is_letter(text[at]) ? is_letter(text[end]) : in_number(end));)
      ++end;
    if (end > at) words.push_back(text.substr(at, end - at));
  }
  return words;
}

struct YearMention {
  double year = 0;
  std::string written;
  char prefix = 0;  // b or j
  bool called_equinox = false, called_epoch = false;
  bool stands_out = false;  // as the year of a citation does not
  bool in_span = false;     // 1950-1958
};

std::optional<YearMention> year_at(std::string_view text, const Words& words, std::size_t at) {
  const std::string_view word = words[at];
  const std::size_t first = word.data() - text.data();
  const std::string_view after = text.substr(first + word.size());
  const double year = parse_decimal(word).value_or(0);
  if (year < 1750 || year > 2100 || (!after.empty() && is_letter(after[0]))) return std::nullopt;

  YearMention mention = {year, std::string(word)};
  std::size_t before = at;
  if (before > 0 && is_among(words[before - 1], "b|j")) mention.prefix = words[--before][0];
  if (mention.prefix != 0) mention.written.insert(0, mention.prefix == 'b' ? "B" : "J");
  mention.in_span = (after.size() > 1 && after[0] == '-' && is_digit(after[1])) ||
                    (first > 1 && text[first - 1] == '-' && is_digit(text[first - 2]));
  const bool introduced =
      at == 0 || is_among(words[at - 1],
                          "ra|a|dec|de|decl|ascension|declination|alpha|delta|position|positions|"
                          "coordinates|hours|hour|h|minutes|seconds|degrees|deg|sign|for|fk|4|5");
  mention.stands_out = mention.prefix != 0 || contains_any(word, ".") || introduced;
  for (; before > 0; --before) {
    const std::string_view said = words[before - 1];
    const bool equinox = is_among(said, "equinox|equin|equ|eq|equator");
    if (!equinox && !is_among(said, "epoch|ep|and|of|the|is|at|mean")) break;
    mention.called_equinox = mention.called_equinox || equinox;
    mention.called_epoch = mention.called_epoch || said.starts_with("ep");
  }
  if (!mention.called_epoch && at + 1 < words.size() && words[at + 1] == "equinox") {
    mention.called_equinox = at + 2 == words.size();
  }
  return mention;
}

std::optional<System> system_at(const Words& words, std::size_t at) {
  const std::string_view word = words[at], next = at + 1 < words.size() ? words[at + 1] : "";
  if (word == "icrs" || word == "icrf") return System::icrs;
  if (word == "fk" && is_among(next, "4|5")) return next == "4" ? System::fk4 : System::fk5;
  const bool of_date =
      word == "equinox" && next == "of" && at + 2 < words.size() && words[at + 2] == "date";
  const bool apparent = word == "apparent" && is_among(next, "right|ra|declination|dec|place");
  return of_date || apparent || word == "jnow" ? std::optional(System::apparent) : std::nullopt;
}

// A year that is called neither an equinox nor an epoch. Returns whether it is the equinox.
bool weigh_bare_year(const YearMention& mention, bool in_icrs, FrameWords& said) {
  if (mention.in_span) return false;
  if (mention.year == 2000) return true;
  const bool is_old = mention.year < 1984 && mention.year == std::floor(mention.year);
  const bool is_classic = is_usual_equinox(mention.year) && mention.year <= 1950;
  if (!mention.stands_out) {
    if (!in_icrs && is_old && is_usual_equinox(mention.year)) said.doubtful_year = mention.written;
    return !in_icrs && is_classic;
  }
  const bool marked = mention.prefix != 0 || contains_any(mention.written, ".");
  if (in_icrs || is_mission_epoch(mention.year)) {
    if (marked && !said.epoch) said.epoch = JulianYear{mention.year};
    if (!in_icrs) said.doubtful_year = mention.written;
    return false;
  }
  if (!(is_old && is_usual_equinox(mention.year)) && mention.prefix != 'b') {
    said.doubtful_year = mention.written;
  }
  return (is_old && (marked || std::fmod(mention.year, 5) == 0)) || mention.prefix != 0 ||
         is_usual_equinox(mention.year);
}

// SIMBAD's "(FK5,J2000/1975)" gives the system, the epoch and the equinox.
std::string remark_in_words(std::string_view remark) {
  const std::vector<std::string_view> parts = split(remark, ',');
  const std::vector<std::string_view> years = split(parts.size() == 2 ? parts[1] : "", '/');
  if (years.size() == 2) {
    return fmt::format("{} epoch {} equinox {}", parts[0], years[0], years[1]);
  }
  if (contains_any(remark, "of date|eod") && !contains_any(remark, "epoch of|geod")) {
    return "equinox of date";
  }
  return contains_any(remark, "app") && !contains_any(remark, "approx") ? "jnow"
                                                                        : std::string(remark);
}

// RA50, DECD50, RA_B50.
bool has_short_1950(std::string_view key) {
  if (!take_prefix(key, "ra|dec|de")) return false;
  take_prefix(key, "sign|deg|h|d|m|s");
  return is_among(key, "50|b50");
}

// Where a name has a year, with any b or j before it and any decimals after.
std::pair<std::size_t, std::size_t> year_in_name(const std::string& name) {
  constexpr std::string_view digits = "0123456789";
  for (std::size_t at = 0, end = 0; (at = name.find_first_of(digits, end)) != name.npos;) {
    end = std::min(name.find_first_not_of(digits, at), name.size());
    if (name.compare(at, 2, "2k") == 0) {
      end = at + 2;
    } else if (end - at != 4 && !(end - at == 5 && name[at + 4] == '0')) {
      continue;
    } else if (name[end] == '.' || (name[end] == '_' && at > 0 && name[at - 1] == 'j')) {
      const std::size_t last = std::min(name.find_first_not_of(digits, end + 1), name.size());
      if (last > end + 1) end = last;
    }
    return {at > 0 && (name[at - 1] == 'b' || name[at - 1] == 'j') ? at - 1 : at, end};
  }
  return {0, 0};
}

}  // namespace

bool is_usual_equinox(double year) { return year == 1855 || std::fmod(year, 25) == 0; }

bool is_mission_epoch(double year) {
  return year == 1991.25 || year == 2015 || year == 2015.5 || year == 2016;
}

SourceFrame frame_in(std::optional<System> system, std::optional<SourceFrame> equinox) {
  if (!system) return *equinox;
  const bool besselian = system == System::fk4 || system == System::fk4_no_e;
  return {*system, equinox ? equinox->equinox() : besselian ? 1950 : 2000};
}

FrameWords read_frame_words(std::string_view written) {
  const std::string text = lower_case(written);
  const Words words = words_of(text);
  FrameWords said;
  std::optional<System> system;
  std::optional<SourceFrame> equinox;
  bool called_equinox = false;
  for (std::size_t at = 0; at < words.size(); ++at) {
    // What comes second may be that from which the position was converted.
    if (const auto named = system_at(words, at); named && !system) {
      if (!equinox || *named == equinox->system() || equinox == Frame::icrs) system = named;
    }
    const std::optional<YearMention> mention = year_at(text, words, at);
    if (!mention) continue;
    if (mention->called_epoch && !said.epoch) said.epoch = JulianYear{mention->year};
    const bool is_equinox = mention->called_equinox
                                ? !called_equinox
                                : !mention->called_epoch && !equinox &&
                                      weigh_bare_year(*mention, system == System::icrs, said);
    if (is_equinox) equinox = read_source_frame(mention->written);
    if (is_equinox && mention->called_equinox) said.doubtful_year.clear();
    called_equinox = called_equinox || mention->called_equinox;
  }
  if (system == System::fk4 && equinox == Frame::icrs && !called_equinox) system.reset();
  if (system || equinox) said.frame = frame_in(system, equinox);
  if (system && !equinox && said.frame == Frame::icrs) said.doubtful_year.clear();
  said.has_equinox = equinox.has_value();
  said.is_of_date = system == System::apparent && !contains_any(text, "apparent|jnow");
  return said;
}

FrameWords take_frame_words(std::string& name) {
  name = lower_case(name);
  const std::size_t bracket = std::min(name.find_first_of("([", 1), name.size());
  const std::string remark = name.substr(bracket);
  name.resize(bracket);

  std::string words;
  for (const std::string_view system : split("icrs|icrf|fk4|fk5|jnow|apparent|app", '|')) {
    const std::size_t at = name.rfind(system);
    if (at == name.npos || (system == "app" && at + system.size() != name.size())) continue;
    name.erase(at, system.size());
    words = system.starts_with("app") ? "jnow" : system;
  }
  if (has_short_1950(name_key(name))) name.insert(name.rfind("50"), "19");
  if (const auto [first, last] = year_in_name(name); last > first) {
    std::string year = name.substr(first, last - first);
    std::ranges::replace(year, '_', '.');
    if (year.ends_with("2k")) year = "2000";
    if (year.size() - !is_digit(year[0]) == 5 && !contains_any(year, ".")) year.pop_back();
    const std::string before = name_key(name.substr(0, first));
    const bool is_epoch = before.ends_with("ep") || before.ends_with("epoch");
    year = fmt::format(" {}({})", is_epoch ? "epoch " : "", year);
    if (read_frame_words(year).frame) name.erase(first, last - first);
    words += year;
  }
  name += remark;
  FrameWords said = read_frame_words(words + ' ' + remark_in_words(remark));
  for (const std::string_view word : words_of(name)) {
    if (is_among(word, "now|current|today|date|ofdate|eod|tod|precessed|topo|cirs|gcrs|tete")) {
      said.doubtful_word = word;
    }
  }
  return said;
}

}  // namespace starcat::ingest
