#include "store/sky/notation.hpp"

#include <strings.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <initializer_list>
#include <vector>

#include "store/error.hpp"
#include "store/sky/position.hpp"

namespace starcat {
namespace {

enum class TimeOrArc { unstated, time, arc };

// What may follow a number. Places 0, 1 and 2 are those of hours or degrees, minutes and seconds.
struct UnitMark {
  std::string_view spelling;
  int place;
  TimeOrArc measure;
  double scale = 1;
};

// A spelling comes before any that it begins with.
// clang-format off
constexpr UnitMark marks[] = {
    {"hours", 0, TimeOrArc::time}, {"hour", 0, TimeOrArc::time}, {"hr", 0, TimeOrArc::time},
    {"h", 0, TimeOrArc::time}, {"ʰ", 0, TimeOrArc::time},
    {"degrees", 0, TimeOrArc::arc}, {"degree", 0, TimeOrArc::arc}, {"deg", 0, TimeOrArc::arc},
    {"d", 0, TimeOrArc::arc}, {"°", 0, TimeOrArc::arc}, {"º", 0, TimeOrArc::arc}, {"*", 0, TimeOrArc::arc},
    {"radians", 0, TimeOrArc::arc, 1 / radians_per_degree},
    {"rad", 0, TimeOrArc::arc, 1 / radians_per_degree},
    {"mas", 2, TimeOrArc::arc, 1e-3},
    {"arcseconds", 2, TimeOrArc::arc}, {"arcsecond", 2, TimeOrArc::arc}, {"arcsec", 2, TimeOrArc::arc},
    {"\"\"", 2, TimeOrArc::arc}, {"\"", 2, TimeOrArc::arc}, {"''", 2, TimeOrArc::arc}, {"″", 2, TimeOrArc::arc},
    {"′′", 2, TimeOrArc::arc}, {"”", 2, TimeOrArc::arc},
    {"arcminutes", 1, TimeOrArc::arc}, {"arcminute", 1, TimeOrArc::arc}, {"arcmin", 1, TimeOrArc::arc},
    {"'", 1, TimeOrArc::arc}, {"′", 1, TimeOrArc::arc}, {"’", 1, TimeOrArc::arc},
    {"min", 1, TimeOrArc::unstated}, {"m", 1, TimeOrArc::unstated}, {"ᵐ", 1, TimeOrArc::unstated},
    {"sec", 2, TimeOrArc::unstated}, {"s", 2, TimeOrArc::unstated}, {"ˢ", 2, TimeOrArc::unstated},
};
// clang-format on

// The kind of angle being read.
struct AngleKind {
  std::string_view name;
  std::string_view examples;
  TimeOrArc sexagesimal;  // what 05:35:17 is
  bool takes_hours;
};

constexpr AngleKind any_size = {"an angle", "0.5 (degrees), 10arcmin or 30arcsec", TimeOrArc::arc,
                                false};
constexpr AngleKind right_ascension = {"a right ascension", "83.82 (degrees) or 05:35:17.3 (hours)",
                                       TimeOrArc::time, true};
constexpr AngleKind any_longitude = {"a longitude", "209.01 or 209:00:36", TimeOrArc::arc, true};
constexpr AngleKind any_latitude = {"a declination or latitude", "-5.39 or -05:23:28",
                                    TimeOrArc::arc, false};

// Reads one angle: a sign, then up to three numbers, each with a mark, a colon or a space after it.
class AngleReader {
 public:
  AngleReader(std::string_view text, const AngleKind& quantity)
      : text_(text), rest_(text), quantity_(quantity) {}

  double degrees() {
    skip_spaces();
    const bool negative = take({"-", "−", "–"});
    if (!negative) take({"+"});
    skip_spaces();
    const double magnitude = unsigned_degrees();
    if (!std::isfinite(magnitude)) refuse_spelling();
    return negative ? -magnitude : magnitude;
  }

  // The same, where an N or S at either end may stand for the sign.
  double degrees_north() {
    skip_spaces();
    if (const bool south = take({"s"}); south || take({"n"})) {
      skip_spaces();
      return south ? -unsigned_degrees() : unsigned_degrees();
    }
    rest_ = rest_.substr(0, rest_.find_last_not_of(" \t\r\n") + 1);
    const bool has_sign = AngleReader(*this).take({"+", "-", "−", "–"});
    if (!ends_in_hemisphere(has_sign)) return degrees();
    if (has_sign) refuse("it has both a sign and a hemisphere");
    const bool south = rest_.ends_with('S');
    rest_.remove_suffix(1);
    return south ? -degrees() : degrees();
  }

  [[noreturn]] void refuse(std::string_view reason) const {
    fail(ErrorCode::bad_request, "'{}' is not {}: {}", text_, quantity_.name, reason);
  }

 private:
  struct Field {
    double value;
    int place;
    TimeOrArc measure = TimeOrArc::unstated;
  };

  bool ends_in_hemisphere(bool has_sign) const {
    if (!rest_.ends_with('N') && !rest_.ends_with('S')) return false;
    const auto is_last_word = [this](const UnitMark& mark) {  // DEGREES, ARCMIN
      const std::size_t size = mark.spelling.size();
      return size > 1 && rest_.size() > size &&
             AngleReader(rest_.substr(rest_.size() - size), quantity_).take({mark.spelling}) &&
             rest_[rest_.size() - 2] < 'a';
    };
    if (std::ranges::any_of(marks, is_last_word)) return false;

    // After minutes marked with a letter, the seconds want their S too.
    const std::size_t minutes = rest_.find_first_of("Mm");
    const std::size_t before = rest_.find_last_not_of(' ', rest_.size() - 2);
    if (rest_.ends_with('N') || minutes == 0 || minutes == rest_.npos || !is_digit(rest_[before])) {
      return true;
    }
    const bool spaced_alike = (rest_[minutes - 1] == ' ') == (rest_[rest_.size() - 2] == ' ');
    if (has_sign || (rest_[minutes] == 'M' && spaced_alike)) return false;
    refuse("its S may be seconds or south; give it a sign");
  }

  double unsigned_degrees() {
    const double leading = take_number();
    if (rest_.empty()) return leading;
    Field field = finish_field(leading, 0);
    const bool alone = rest_.empty();
    TimeOrArc measure = field.measure;
    if (measure == TimeOrArc::unstated) measure = quantity_.sexagesimal;
    if (measure == TimeOrArc::time && !quantity_.takes_hours) refuse("it cannot be in hours");
    const double degrees_each = measure == TimeOrArc::time ? 15 : 1;
    if (alone && field.place == 0) return field.value * degrees_each;

    constexpr double seconds_each[] = {3600, 60, 1};
    double seconds = field.value * seconds_each[field.place];
    while (!rest_.empty()) {
      if (field.place == 2 || field.value != std::floor(field.value)) refuse_spelling();
      field = finish_field(take_number(), field.place + 1);
      // Careless rounding writes 60.0 seconds in many a table, and the meaning is plain.
      if (field.place == 1 ? field.value >= 60 : field.value > 60) {
        refuse(fmt::format("{} {} is not under 60", field.value,
                           field.place == 1 ? "minutes" : "seconds"));
      }
      seconds += field.value * seconds_each[field.place];
    }
    return seconds / (3600 / degrees_each);
  }

  // Takes whatever follows a number, which belongs at `place` unless its mark says later.
  Field finish_field(double value, int place) {
    if (take({":"})) {
      skip_spaces();
      if (rest_.empty()) refuse_spelling();
      return {value, place};
    }
    if (rest_.empty() || is_digit(rest_.front())) return {value, place};
    const UnitMark* mark =
        std::find_if(std::begin(marks), std::end(marks),
                     [this](const UnitMark& known) { return take({known.spelling}); });
    if (mark == std::end(marks) || mark->place < place) refuse_spelling();
    // Journals put the mark before the point: 17s.3.
    if (rest_.starts_with('.') && value == std::floor(value)) value += take_number();
    take({":"});
    skip_spaces();
    return {value * mark->scale, mark->place, mark->measure};
  }

  double take_number() {
    if (rest_.empty() || !(is_digit(rest_.front()) || rest_.front() == '.')) refuse_spelling();
    double value = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (error != std::errc()) refuse_spelling();
    rest_.remove_prefix(end - rest_.data());
    skip_spaces();
    return value;
  }

  bool take(std::initializer_list<std::string_view> spellings) {
    if (rest_.empty()) return false;
    for (const std::string_view spelling : spellings) {
      if ((rest_.front() | ' ') == (spelling.front() | ' ') && rest_.size() >= spelling.size() &&
          strncasecmp(rest_.data(), spelling.data(), spelling.size()) == 0) {
        rest_.remove_prefix(spelling.size());
        return true;
      }
    }
    return false;
  }

  void skip_spaces() {
    while (!rest_.empty() && !is_digit(rest_.front()) &&
           take({" ", "\t", "\r", "\n", "\u00a0", "\u2009", "\u202f"})) {
    }
  }

  static bool is_digit(char character) { return character >= '0' && character <= '9'; }

  [[noreturn]] void refuse_spelling() const {
    refuse(fmt::format("write it like {}", quantity_.examples));
  }

  std::string_view text_, rest_;
  const AngleKind& quantity_;
};

Angle parse_around(std::string_view text, const AngleKind& quantity) {
  AngleReader reader(text, quantity);
  const double degrees = reader.degrees();
  if (std::abs(degrees) > 360) reader.refuse("it is past a full turn (360 degrees, 24 hours)");
  return Angle::degrees(checked_position({degrees, 0}).lon_deg);
}

// Rounds once, to a whole number of the last digit's units, so that a carry reaches every field.
std::string format_sexagesimal(double seconds, int decimals, long long wrap_seconds = 0) {
  decimals = std::clamp(decimals, 0, 9);
  const long long ticks_each = std::llround(std::pow(10, decimals));
  const long long ticks = std::llround(seconds * static_cast<double>(ticks_each));
  long long whole = ticks / ticks_each;
  if (wrap_seconds != 0) whole %= wrap_seconds;
  std::string text = fmt::format("{:02}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
  if (decimals > 0) text += fmt::format(".{:0{}}", ticks % ticks_each, decimals);
  return text;
}

}  // namespace

Angle parse_angle(std::string_view text) {
  return Angle::degrees(AngleReader(text, any_size).degrees());
}

Angle parse_right_ascension(std::string_view text) { return parse_around(text, right_ascension); }

Angle parse_longitude(std::string_view text) { return parse_around(text, any_longitude); }

Angle parse_latitude(std::string_view text) {
  AngleReader reader(text, any_latitude);
  const double degrees = reader.degrees_north();
  if (std::abs(degrees) > 90) reader.refuse("it must be from -90 to 90 degrees");
  return Angle::degrees(degrees);
}

Angle parse_longitude_in(Frame frame, std::string_view text) {
  return frame == Frame::galactic || frame == Frame::ecliptic ? parse_longitude(text)
                                                              : parse_right_ascension(text);
}

bool is_longitude(std::string_view text) try {
  // Blanks are taken to part hours from minutes, since "83 5" is likelier two coordinates.
  text.find(' ') != text.npos ? parse_right_ascension(text) : parse_longitude(text);
  return true;
} catch (const Error&) {
  return false;
}

std::optional<std::pair<std::string, std::string>> coordinate_halves(std::string_view text) {
  std::string both(text);
  // With no point in sight, a comma between digits is a decimal one.
  const bool decimal_commas = both.find('.') == both.npos && std::ranges::count(both, ',') > 1;
  for (std::size_t at = 0; at < both.size(); ++at) {
    if (both[at] != ',' && both[at] != ';') continue;
    const bool before_digit = both[at + 1] >= '0' && both[at + 1] <= '9';
    both[at] = decimal_commas && before_digit ? '.' : ' ';
  }
  both.erase(0, both.find_first_not_of(" J"));

  std::size_t middle =
      std::min({both.find_first_of("+-", 1), both.find("−", 1), both.find("–", 1)});
  if (middle == both.npos) {
    std::vector<std::size_t> words;
    for (std::size_t at = 0; at < both.size();
         at = both.find_first_not_of(' ', both.find(' ', at))) {
      words.push_back(at);
    }
    if (words.empty() || words.size() % 2 != 0) return std::nullopt;
    middle = words[words.size() / 2];
  }
  return std::pair(both.substr(0, both.find_last_not_of(' ', middle - 1) + 1), both.substr(middle));
}

bool looks_like_coordinates(std::string_view text) {
  constexpr std::string_view digits = "0123456789";
  const std::size_t first = text.find_first_of(digits);
  if (first == text.npos || text.find_first_not_of("+-−. ") < first) return false;
  if (text.find_first_of(" ,:;") == text.npos && text.find_first_of("hdm°") == text.npos)
    return false;
  // Every word of letters is a unit or a hemisphere.
  const auto is_letter = [](char c) { return (c | ' ') >= 'a' && (c | ' ') <= 'z'; };
  std::size_t numbers = 0;
  for (auto at = text.begin(); at != text.end();) {
    const auto end = std::find_if_not(at, text.end(), is_letter);
    const std::string_view word(at, end);
    const auto spells = [word](std::string_view known) {
      return known.size() == word.size() &&
             strncasecmp(known.data(), word.data(), word.size()) == 0;
    };
    if (!word.empty() && !spells("n") && std::ranges::none_of(marks, spells, &UnitMark::spelling)) {
      return false;
    }
    const bool begins_number = word.empty() && digits.find(*at) != digits.npos &&
                               (at == text.begin() || digits.find(at[-1]) == digits.npos);
    numbers += begins_number ? 1 : 0;
    at = word.empty() ? at + 1 : end;
  }
  return numbers > 1;
}

Position parse_position(std::string_view text, Frame frame) {
  const std::size_t comma = text.find(',');
  const auto halves =
      comma != text.npos && comma == text.rfind(',')
          ? std::pair(std::string(text.substr(0, comma)), std::string(text.substr(comma + 1)))
          : coordinate_halves(text);
  if (!halves || is_longitude(text)) {
    fail(ErrorCode::bad_request,
         "'{}' is not plainly two coordinates; write them like 83.82,-5.39 or '05:35:17 -05:23:28'",
         text);
  }
  return {parse_longitude_in(frame, halves->first).degrees(),
          parse_latitude(halves->second).degrees()};
}

std::string format_hours(Angle longitude, int decimals) {
  if (!std::isfinite(longitude.degrees())) return fmt::format("{}", longitude.degrees());
  const double degrees = std::fmod(longitude.degrees(), 360);
  return format_sexagesimal((degrees < 0 ? degrees + 360 : degrees) * 240, decimals, 24LL * 3600);
}

std::string format_degrees(Angle latitude, int decimals) {
  if (!std::isfinite(latitude.degrees())) return fmt::format("{}", latitude.degrees());
  const std::string digits = format_sexagesimal(std::abs(latitude.arcsec()), decimals);
  const bool zero = digits.find_first_of("123456789") == std::string::npos;
  return (latitude.degrees() < 0 && !zero ? "-" : "+") + digits;
}

}  // namespace starcat
