// The headers of a FITS file, read in order from a stream.
//
// CFITSIO is not used: it would hold a whole gzip file or pipe in
// memory, and it trusts headers so far that a damaged one can take gigabytes or divide by zero.
#pragma once

#include <map>
#include <optional>

#include "store/formats/decoding/byte_stream.hpp"
#include "store/formats/decoding/number.hpp"

namespace starcat::formats {

class FitsUnit {
 public:
  static constexpr std::size_t block_size = 2880, card_size = 80;

  // Leaves `stream` at the unit's data. Nothing if no header begins here.
  static std::optional<FitsUnit> read(ByteStream& stream);

  // From cards that a table holds, as LDAC_IMHEAD does.
  static FitsUnit of_cards(std::string_view cards);

  // The value of a keyword, with `column` after its name if that is not 0. Empty if absent.
  std::string text(std::string key, std::size_t column = 0) const;
  Number number(const char* key, std::size_t column = 0) const;
  std::size_t count(const char* key, std::size_t column = 0) const;  // 0 if it is not one

  // What follows the value's slash.
  std::string remark(std::string key, std::size_t column) const;

  // The text of the COMMENT cards, a line each. A backslash at the end of one joins the next to it.
  const std::string& comments() const { return comments_; }

  // Every card but END, as it was written: 80 bytes each.
  const std::string& cards() const { return cards_; }

  bool is_table() const;
  bool is_binary() const { return text("XTENSION") != "TABLE"; }
  std::uint64_t data_size() const;  // with its padding

 private:
  void add_card(std::string card);

  std::map<std::string, std::string> values_, remarks_;
  std::string last_key_;  // that a CONTINUE card would add to
  std::string comments_, cards_;
};

}  // namespace starcat::formats
