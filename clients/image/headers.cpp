#include "clients/image/headers.hpp"

#include <algorithm>

#include "store/formats/decoding/text.hpp"
#include "store/formats/limits.hpp"

namespace starcat::image {
namespace {

using namespace formats;

// A bare header has line ends, or is all that its file holds and lacks the padding of FITS.
bool is_whole_fits(ByteStream& stream) {
  const std::string_view start = stream.peek(max_header_bytes);
  if (!start.starts_with("SIMPLE  =") && !start.starts_with("XTENSION=")) return false;
  if (start.substr(0, 2 * FitsUnit::card_size).find_first_of("\r\n") != npos) return false;
  for (std::size_t at = 0; at < start.size(); at += FitsUnit::card_size) {
    if (start.substr(at).starts_with("END     ")) {
      return start.size() / FitsUnit::block_size > at / FitsUnit::block_size;
    }
  }
  return start.size() == max_header_bytes;
}

std::vector<ImageHeader> read_fits(ByteStream& stream) {
  std::vector<ImageHeader> headers;
  FitsUnit primary;
  for (std::size_t hdu = 0; std::optional<FitsUnit> unit = FitsUnit::read(stream); ++hdu) {
    if (hdu == max_tables) refuse(stream.name(), "it has over the limit of {} HDUs", max_tables);
    if (hdu == 0) primary = *unit;
    std::uint64_t unread = unit->data_size();
    if (unit->text("EXTNAME") == "LDAC_IMHEAD") {
      std::string cards;
      unread -= stream.append_to(cards, std::min<std::uint64_t>(unread, max_header_bytes));
      std::ranges::replace(cards, '\0', ' ');
      headers.push_back({hdu, FitsUnit::of_cards(cards)});
    } else if (!unit->is_table()) {
      headers.push_back({hdu, std::move(*unit), primary});
    }
    stream.skip(unread);
  }
  return headers;
}

bool holds_cards(std::string_view text) {
  return contains(text, "NAXIS") || contains(text, "CTYPE") || contains(text, "CRVAL");
}

std::vector<ImageHeader> read_bare(ByteStream& stream) {
  const std::string name = stream.name();
  Text file(ByteStream(name, std::string(stream.peek(max_header_bytes))), std::nullopt);
  std::string_view text = file.peek(2 * max_header_bytes);
  if (!holds_cards(text)) {
    refuse(name, "this is neither a FITS file nor a FITS header");
  }
  const bool has_lines = contains(trim(text), "\n");
  std::vector<std::string> cards(1);
  while (!text.empty()) {
    std::string card(has_lines ? take_line(text) : text.substr(0, FitsUnit::card_size));
    if (!has_lines) text.remove_prefix(card.size());
    if (trim(card) == "END") cards.emplace_back();
    if (trim(card) == "END" || trim(card).empty()) continue;
    card.resize(FitsUnit::card_size, ' ');
    cards.back() += card;
  }
  std::vector<ImageHeader> headers;
  for (const std::string& some : cards) {
    if (!some.empty()) headers.push_back({headers.size(), FitsUnit::of_cards(some)});
  }
  return headers;
}

}  // namespace

std::string ImageHeader::inherited(const std::string& key) const {
  return own.text(key).empty() ? primary.text(key) : own.text(key);
}

// A solution by astrometry.net has no pixels, but gives their number.
std::size_t ImageHeader::size(std::size_t axis) const {
  const std::size_t pixels = own.count(own.text("ZIMAGE") == "T" ? "ZNAXIS" : "NAXIS", axis);
  return pixels > 0 || axis > 2 ? pixels : own.count(axis == 1 ? "IMAGEW" : "IMAGEH");
}

std::vector<ImageHeader> read_image_headers(ByteStream& stream) {
  return is_whole_fits(stream) ? read_fits(stream) : read_bare(stream);
}

}  // namespace starcat::image
