#include "store/formats/fits/fits_unit.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "store/formats/decoding/encoding.hpp"
#include "store/formats/limits.hpp"

namespace starcat::formats {
namespace {

struct CardValue {
  std::string value, remark;
};

// What follows a card's "=" (FITS 4.0, section 4.2). In a string, two quotes stand for one; a
// string that is never closed runs to the end of the card.
CardValue value_in(std::string_view field) {
  field = trim(field.substr(0, field.find('\0')));
  std::string text;
  std::size_t at = 1;
  if (field.starts_with('\'')) {
    for (; at < field.size(); ++at) {
      if (field[at] == '\'' && field.substr(++at, 1) != "'") break;
      text += field[at];
    }
  } else {
    at = field.find_first_of(" /");
    text = field.substr(0, at);
  }
  CardValue card;
  append_as_utf8(card.value, text);
  if (const std::size_t slash = field.find('/', at); slash != npos) {
    append_as_utf8(card.remark, trim(field.substr(slash + 1)));
  }
  return card;
}

}  // namespace

FitsUnit FitsUnit::of_cards(std::string_view cards) {
  FitsUnit unit;
  for (; cards.size() >= card_size; cards.remove_prefix(card_size)) {
    unit.add_card(std::string(cards.substr(0, card_size)));
  }
  return unit;
}

std::optional<FitsUnit> FitsUnit::read(ByteStream& stream) {
  if (stream.peek(9) != "SIMPLE  =" && stream.peek(9) != "XTENSION=") return std::nullopt;
  FitsUnit unit;
  for (std::size_t size = 0; size < max_header_bytes; size += block_size) {
    std::string block;
    if (stream.append_to(block, block_size) < block_size)
      refuse(stream.name(), "the file is cut short in a FITS header");
    for (std::size_t at = 0; at < block_size; at += card_size) {
      if (block.compare(at, 8, "END     ") == 0) return unit;
      unit.add_card(block.substr(at, card_size));
    }
  }
  refuse(stream.name(), "the header is longer than the limit of {} bytes", max_header_bytes);
}

void FitsUnit::add_card(std::string card) {
  cards_ += card;
  if (card.starts_with("COMMENT ")) {
    card.erase(card.find_last_not_of(' ') + 1).erase(0, 8);
    comments_ += card.ends_with('\\') ? card.substr(0, card.size() - 1) : card + '\n';
    return;
  }
  const std::string continued = std::exchange(last_key_, "");
  if (card.starts_with("CONTINUE") && !continued.empty()) {
    std::string& whole = values_[continued];
    if (!whole.ends_with('&')) return;
    whole.replace(whole.size() - 1, 1, value_in(std::string_view(card).substr(8)).value);
    whole.erase(whole.find_last_not_of(' ') + 1);
    last_key_ = continued;
  } else if (card[8] == '=') {
    const std::string key(trim(std::string_view(card).substr(0, 8)));
    auto [value, remark] = value_in(std::string_view(card).substr(9));
    if (!values_.emplace(key, trim(value)).second) return;
    remarks_.emplace(key, std::move(remark));
    last_key_ = key;
  }
}

std::string FitsUnit::remark(std::string key, std::size_t column) const {
  const auto found = remarks_.find(key += std::to_string(column));
  return found == remarks_.end() ? "" : found->second;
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
