#include "store/table/formats/fits_unit.hpp"

#include <fitsio.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "store/table/formats/encoding.hpp"
#include "store/table/formats/limits.hpp"

namespace starcat::formats {

std::optional<FitsUnit> FitsUnit::read(Source& source) {
  constexpr std::size_t card_size = 80;
  if (source.peek(9) != "SIMPLE  =" && source.peek(9) != "XTENSION=") return std::nullopt;
  FitsUnit unit;
  for (std::size_t size = 0; size < max_header_bytes; size += block_size) {
    std::string block;
    if (source.append_to(block, block_size) < block_size)
      refuse(source.name(), "the file is cut short in a FITS header");
    for (std::size_t at = 0; at < block_size; at += card_size) {
      if (block.compare(at, 8, "END     ") == 0) return unit;
      unit.add_card(block.substr(at, card_size));
    }
  }
  refuse(source.name(), "the header is longer than the limit of {} bytes", max_header_bytes);
}

void FitsUnit::add_card(std::string card) {
  if (card.starts_with("COMMENT ")) {
    card.erase(card.find_last_not_of(' ') + 1).erase(0, 8);
    comments_ += card.ends_with('\\') ? card.substr(0, card.size() - 1) : card + '\n';
    return;
  }
  if (card[8] != '=') return;
  std::array<char, FLEN_CARD> parsed = {}, comment = {};
  int status = 0;
  if (fits_parse_value(card.data(), parsed.data(), comment.data(), &status) != 0) return;
  std::string_view value = parsed.data();
  if (value.starts_with('\'')) value = value.substr(1, value.size() - 2);
  std::string clean;
  append_as_utf8(clean, trim(value));
  for (std::size_t at = 0; (at = clean.find("''", at)) != std::string::npos; ++at)
    clean.erase(at, 1);
  values_.emplace(trim(std::string_view(card).substr(0, 8)), std::move(clean));
}

std::string FitsUnit::text(std::string key, std::size_t column) const {
  if (column != 0) key += std::to_string(column);
  const auto found = values_.find(key);
  return found == values_.end() ? "" : found->second;
}

Number FitsUnit::number(const char* key, std::size_t column) const {
  return parse_number(text(key, column), {.fortran_exponent = true});
}

std::size_t FitsUnit::count(const char* key, std::size_t column) const {
  return std::max<std::int64_t>(number(key, column).whole, 0);
}

// A compressed image is stored as a table.
bool FitsUnit::is_table() const {
  return is_one_of(text("XTENSION"), "bintable a3dtable table") && text("ZIMAGE") != "T";
}

// In doubles, which are exact for any real file and cannot overflow for a damaged one.
std::uint64_t FitsUnit::data_size() const {
  constexpr double beyond_any_file = 0x1p50;
  const std::size_t axes = std::min<std::size_t>(count("NAXIS"), 999);
  double values = axes == 0 ? 0 : 1;
  for (std::size_t axis = text("GROUPS") == "T" ? 2 : 1; axis <= axes; ++axis) {
    values = std::min(values * static_cast<double>(count("NAXIS", axis)), beyond_any_file);
  }
  const double groups = static_cast<double>(std::max<std::size_t>(count("GCOUNT"), 1));
  const double bits = std::abs(static_cast<double>(number("BITPIX").whole));
  const double size = (values + static_cast<double>(count("PCOUNT"))) * groups * bits / 8;
  return (static_cast<std::uint64_t>(std::min(size, beyond_any_file)) + block_size - 1) /
         block_size * block_size;
}

}  // namespace starcat::formats
