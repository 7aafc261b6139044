// Starlists as Keck and Lick take them: a name, a sexagesimal position, an equinox, then key=value.
#include <algorithm>

#include "store/formats/decoding/number.hpp"
#include "store/formats/header.hpp"
#include "store/formats/readers.hpp"
#include "store/formats/text/text_table.hpp"

namespace starcat::formats {
namespace {

struct ListedTarget {
  std::string_view name, ra, dec, equinox;
  std::string_view rest;
};

bool is_unsigned(std::string_view word) {
  return !word.empty() && is_digit(word.front()) && word.find_first_not_of("0123456789.") == npos;
}

// "05 35 17.3" or "05:35:17.3".
std::optional<std::string_view> take_angle(std::string_view& text, bool may_have_sign) {
  text = trim(text);
  const std::string_view whole = text;
  if (may_have_sign) take_sign(text);
  const std::string_view first = take_word(text);
  if (std::ranges::count(first, ':') == 2) {
    if (first.find_first_not_of("0123456789.:") != npos) return std::nullopt;
  } else {
    const std::string_view minutes = take_word(text);
    if (!is_unsigned(first) || first.size() > 2 || !is_unsigned(minutes) || minutes.size() > 2 ||
        !is_unsigned(take_word(text))) {
      return std::nullopt;
    }
  }
  return std::string_view(whole.data(), text.data());
}

bool is_equinox(std::string_view word) {
  if (is_one_of(word, "app apparent icrs")) return true;
  if (word.starts_with('J') || word.starts_with('B')) word.remove_prefix(1);
  const Number year = parse_number(word);
  return year.real >= 1800 && year.real <= 2200;
}

// A name may hold blanks and digits, so the position is the one that the rest of the line allows.
std::optional<ListedTarget> star_of(std::string_view line) {
  constexpr int most_words_in_name = 8;
  std::string_view from = line;
  for (int words = 0; words < most_words_in_name && !take_word(from).empty(); ++words) {
    std::string_view rest = from;
    const auto ra = take_angle(rest, false);
    const auto dec = ra ? take_angle(rest, true) : std::nullopt;
    if (!dec) continue;
    ListedTarget star = {
        .name = trim({line.data(), from.data()}), .ra = *ra, .dec = *dec, .rest = rest};
    const std::string_view next = take_word(rest);
    if (is_equinox(next)) {
      star.equinox = next;
      star.rest = rest;
    } else if (!next.empty() && !next.starts_with('#') && !contains(next, "=")) {
      continue;
    }
    return star;
  }
  return std::nullopt;
}

struct Setting {
  std::string_view key, value;
};

std::optional<Setting> take_setting(std::string_view& text) {
  std::string_view rest = text;
  const std::string_view word = take_word(rest);
  const std::size_t equals = word.find('=');
  if (equals == npos || equals == 0 || word.starts_with('#')) return std::nullopt;
  text = rest;
  return Setting{word.substr(0, equals), word.substr(equals + 1)};
}

using Keys = std::map<std::string, std::size_t>;  // to the place of its column
constexpr std::size_t leading_columns = 4;

// What is not a known key stays in the last column, the comment.
std::string split_star(const Keys& keys, std::string_view line, Cells& cells) {
  if (trim(line).starts_with('#')) {
    cells.clear();
    return {};
  }
  const std::optional<ListedTarget> star = star_of(line);
  if (!star) return fmt::format("'{}' is not a name, h m s, d m s and an equinox", excerpt(line));
  cells = {star->name, star->ra, star->dec, star->equinox};
  cells.resize(leading_columns + keys.size());
  std::string_view rest = star->rest;
  for (std::string_view ahead = rest; const auto setting = take_setting(ahead); rest = ahead) {
    const auto key = keys.find(lower_case(setting->key));
    if (key == keys.end()) break;
    cells[key->second] = setting->value;
  }
  rest = trim(rest);
  cells.push_back(trim(rest.substr(rest.starts_with('#') ? 1 : 0)));
  return {};
}

TextColumn text_column(const char* name, const char* ucd) {
  return {.info = {.name = name, .type = ColumnType::text, .ucd = ucd}, .declared = true};
}

TextColumn key_column(const std::string& key) {
  if (key == "pmra")
    return {{.name = key, .unit = "s/yr", .description = "Motion in RA, in seconds of time"}};
  if (key == "pmdec") return {{.name = key, .unit = "arcsec/yr"}};
  return {{.name = key, .unit = key.ends_with("mag") ? "mag" : ""}};
}

}  // namespace

// A first line that is no star is a header, and then the file is delimited text.
bool is_starlist(std::string_view start) {
  std::size_t stars = 0, others = 0;
  bool titled = false, any_equinox = false, any_tab = false;
  while (!start.empty() && stars + others < 50) {
    const std::string_view line = trim(take_line(start));
    if (line.empty() || line.starts_with('#')) continue;
    const std::optional<ListedTarget> star = star_of(line);
    if (!star && stars == 0) titled = true;
    any_equinox = any_equinox || (star && !star->equinox.empty());
    any_tab = any_tab || contains(line, "\t");
    ++(star ? stars : others);
  }
  return stars > 0 && stars >= others && !titled && (any_equinox || !any_tab);
}

Reader open_starlist(Text text, const ReadOptions& options) {
  TextFormat format = {.columns = {text_column("name", "meta.id;meta.main"),
                                   text_column("ra", "pos.eq.ra;meta.main"),
                                   text_column("dec", "pos.eq.dec;meta.main"),
                                   text_column("equinox", "time.equinox")},
                       .dialect = whole_lines};
  Keys keys;
  for (std::string_view lines = text.peek_lines(); !lines.empty();) {
    const std::string_view line = trim(take_line(lines));
    std::optional<ListedTarget> star = line.starts_with('#') ? std::nullopt : star_of(line);
    while (const auto setting = star ? take_setting(star->rest) : std::nullopt) {
      const auto [key, is_new] = keys.emplace(lower_case(setting->key), format.columns.size());
      if (is_new) format.columns.push_back(key_column(key->first));
      check_width(text.name(), format.columns.size());
    }
  }
  format.columns.push_back(text_column("comment", "meta.note"));
  format.split = std::bind_front(split_star, std::move(keys));
  return read_text_rows(std::move(text), std::move(format), {.format = "starlist"}, options);
}

}  // namespace starcat::formats
