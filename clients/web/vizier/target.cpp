#include "clients/web/vizier/target.hpp"

#include <algorithm>

#include "plugins/kit/settings.hpp"
#include "store/error.hpp"
#include "store/formats/decoding/strings.hpp"
#include "store/sky/frame.hpp"
#include "store/sky/notation.hpp"

namespace starcat::vizier {
namespace {

// Where the latitude begins: at a sign or a comma. A URL turns a bare + into a blank, and then it
// is half of the words.
std::size_t start_of_latitude(std::string_view text) {
  for (std::size_t at = 1; at < text.size(); ++at) {
    const bool is_exponent = text[at - 1] == 'e' || text[at - 1] == 'E';
    if (text[at] == ',' || ((text[at] == '+' || text[at] == '-') && !is_exponent)) return at;
  }
  const std::vector<std::string_view> words = http::split(text, " \t");
  return words.size() % 2 == 0 ? words[words.size() / 2].data() - text.data() : formats::npos;
}

// G before it makes a position galactic.
Position read_target(std::string_view text, Frame& frame) {
  const std::string_view given = text;
  if (text.starts_with('G')) {
    frame = Frame::galactic;
    text.remove_prefix(1);
  }
  const bool is_number = !text.empty() && formats::is_digit(text[0]);
  const std::size_t middle = is_number ? start_of_latitude(text) : formats::npos;
  if (middle == formats::npos) {
    fail(ErrorCode::bad_request,
         "-c={} is not a position such as 83.82-5.39, and names are not supported",
         formats::excerpt(given));
  }
  const std::string_view lon = formats::trim(text.substr(0, middle));
  const std::string_view lat = formats::trim(text.substr(middle + (text[middle] == ',' ? 1 : 0)));
  return {(frame == Frame::galactic ? parse_longitude(lon) : parse_right_ascension(lon)).degrees(),
          parse_latitude(lat).degrees()};
}

Frame frame_in(const http::Parameters& parameters) {
  const std::string name = parameters.text("-c.eq").value_or("J2000");
  if (formats::is_one_of(name, "j2000 2000 j2000.0 icrs")) return Frame::icrs;
  if (formats::is_one_of(name, "b1950 1950 b1950.0")) return Frame::b1950;
  if (formats::is_one_of(name, "gal galactic")) return Frame::galactic;
  fail(ErrorCode::bad_request, "-c.eq={} is not supported; use J2000, B1950 or Gal",
       formats::excerpt(name));
}

// The last letter of -c.rd, -c.bm and the like is the unit.
std::string unit_of(std::string_view key, const http::Parameters& parameters) {
  if (key.ends_with('d')) return "deg";
  if (key.ends_with('m')) return "arcmin";
  if (key.ends_with('s')) return "arcsec";
  const std::string unit = parameters.text("-c.u").value_or("arcmin");
  if (formats::is_one_of(unit, "deg arcmin arcsec")) return formats::lower_case(unit);
  fail(ErrorCode::bad_request, "-c.u is deg, arcmin or arcsec, not {}", formats::excerpt(unit));
}

Surroundings sized_by(std::string_view key, const std::string& text,
                      const http::Parameters& parameters) {
  const std::string geometry = parameters.text("-c.geom").value_or("r");
  if (!formats::is_one_of(geometry, "r b")) {
    fail(ErrorCode::bad_request, "-c.geom is r or b, not {}", formats::excerpt(geometry));
  }
  Surroundings made = {
      .is_box = key.starts_with("-c.b") || (key == "-c.r" && equal_ignoring_case(geometry, "b")),
      .unit = unit_of(key, parameters)};
  std::vector<Angle> sizes;
  for (const std::string_view size : http::split(text, made.is_box ? "x/," : ",/")) {
    sizes.push_back(parse_angle("1" + made.unit) * plugin::read_number(size).value_or(-1));
  }
  if (sizes.size() == 1) sizes.insert(sizes.begin(), made.is_box ? sizes[0] : Angle());
  if (sizes.size() != 2 || std::ranges::min(sizes) < Angle() ||
      (!made.is_box && sizes[0] > sizes[1])) {
    fail(ErrorCode::bad_request, "{}={} is not {}", key, formats::excerpt(text),
         made.is_box ? "a side, or WIDTHxHEIGHT" : "a radius, or INNER,OUTER");
  }
  made.first = sizes[0];
  made.second = sizes[1];
  return made;
}

std::optional<Surroundings> size_in(const http::Parameters& parameters) {
  std::optional<Surroundings> found;
  for (const char* key : {"-c.r", "-c.rd", "-c.rm", "-c.rs", "-c.b", "-c.bd", "-c.bm", "-c.bs"}) {
    const std::optional<std::string> text = parameters.text(key);
    if (text && found) fail(ErrorCode::bad_request, "{} is a second size; give one", key);
    if (text) found = sized_by(key, *text, parameters);
  }
  return found;
}

}  // namespace

std::optional<Surroundings> read_surroundings(const http::Parameters& parameters,
                                              std::vector<std::string>& notes) {
  std::optional<Surroundings> made = size_in(parameters);
  std::string list = parameters.text("-c").value_or("");
  if (list.starts_with("<<;")) list.erase(0, 2);
  const std::vector<std::string_view> texts = http::split(list, ";\n");
  if (texts.empty()) {
    if (made) fail(ErrorCode::bad_request, "the request has a size but no -c");
    return std::nullopt;
  }
  if (!made) {
    made = {.second = Angle::arcmin(2), .unit = "arcmin"};
    notes.emplace_back("no radius was given, so it is 2 arcmin");
  }
  const Frame usual = frame_in(parameters);
  for (const std::string_view text : texts) {
    Frame frame = usual;
    const Position written = read_target(text, frame);
    made->targets.push_back(FrameConverter(frame).to_icrs(written));
    if (made->is_box && frame != Frame::icrs) {
      fail(ErrorCode::bad_request, "a box is not supported round a position in {}; give a radius",
           frame_name(frame));
    }
  }
  return made;
}

}  // namespace starcat::vizier
