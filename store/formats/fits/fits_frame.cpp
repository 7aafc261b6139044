#include "store/formats/fits/fits_frame.hpp"

#include <cmath>

#include "store/formats/header.hpp"

namespace starcat::formats {
namespace {

// A number may be written 1.95D3.
std::string year_in(const FitsUnit& unit, const char* key, std::size_t column = 0) {
  const std::string text = unit.text(key, column);
  const Number year = unit.number(key, column);
  const bool has_exponent = year.is_number() && text.find_first_of("DdEe") != npos;
  return has_exponent ? fmt::format("{}", year.real) : text;
}

// EPOCH is the old name of EQUINOX (FITS 4.0, section 8.3), but is also used for what it says.
bool epoch_is_equinox(const FitsUnit& unit) {
  const std::string system = unit.text("RADESYS") + unit.text("RADECSYS");
  if (!unit.text("EQUINOX").empty() || !(system.empty() || system.starts_with("FK4"))) return false;
  const double year = unit.number("EPOCH").real;
  return year == 1855 || (year > 0 && year <= 2000 && std::fmod(year, 25) == 0);
}

void add_frame_of(const FitsUnit& unit, TableHeader& header) {
  add_keyword(header, "system", unit.text("RADESYS"));
  add_keyword(header, "system", unit.text("RADECSYS"));
  add_keyword(header, "equinox", year_in(unit, epoch_is_equinox(unit) ? "EPOCH" : "EQUINOX"));
}

void add_epoch_of(const FitsUnit& unit, TableHeader& header) {
  add_keyword(header, "epoch", year_in(unit, "JEPOCH"));
  if (!unit.text("BEPOCH").empty()) add_keyword(header, "epoch", 'B' + year_in(unit, "BEPOCH"));
  if (!epoch_is_equinox(unit)) add_keyword(header, "epoch", year_in(unit, "EPOCH"));
}

void add_outer_frame(const FitsUnit& table, const FitsUnit& outer, TableHeader& header) {
  if (table.text("EXTNAME") == "LDAC_OBJECTS") {
    if (outer.text("CTYPE1").starts_with("GLON")) add_keyword(header, "system", "galactic");
    return add_frame_of(outer, header);
  }
  if (table.text("INHERIT") == "T") {
    add_frame_of(outer, header);
    return add_epoch_of(outer, header);
  }
  TableHeader unused;
  add_frame_of(outer, unused);
  const std::string equinox = unused.keywords["equinox"];
  if (equinox.empty() || contains(equinox, "2000")) return;
  header.notes.push_back(
      fmt::format("the primary header's equinox, {0}, is not the table's, which does not inherit "
                  "it; --input-frame {0} applies it",
                  excerpt(equinox)));
}

}  // namespace

void add_fits_frame(const FitsUnit& table, const FitsUnit& outer, TableHeader& header) {
  add_frame_of(table, header);
  const bool states_frame = !header.keywords.empty();
  add_epoch_of(table, header);
  if (!states_frame) add_outer_frame(table, outer, header);
  for (std::size_t column = 1; column <= table.count("TFIELDS"); ++column) {
    const std::string name = lower_case(table.text("TTYPE", column));
    const std::string system = table.text("RADE", column), equinox = year_in(table, "EQUI", column);
    if (system.empty() && equinox.empty()) continue;
    header.keywords["system:" + name] = system;
    header.keywords["equinox:" + name] = equinox;
  }
}

}  // namespace starcat::formats
