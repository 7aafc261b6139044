// A DS9 region file: a labelled point for each row.
#include <algorithm>

#include "store/error.hpp"
#include "store/formats/decoding/strings.hpp"
#include "store/formats/writers.hpp"

namespace starcat::formats {
namespace {

// The first of the names that the table has. A cross-match marks the stars that it found.
const Column* find_any(const Table& page, std::string_view names) {
  while (!names.empty()) {
    if (const Column* column = page.find(take_word(names))) return column;
  }
  return nullptr;
}

std::size_t coordinate(const Table& page, std::string_view names, std::string_view ucd) {
  const Column* named = find_any(page, names);
  if (named != nullptr && is_real(named->type())) return named - page.columns.data();
  for (std::size_t i = 0; i < page.columns.size(); ++i) {
    if (holds_degrees(page.columns[i].info, ucd)) return i;
  }
  fail(ErrorCode::bad_request, "the ds9 format needs the columns ra and dec, in degrees");
}

// DS9 ends a label at a brace and a region at a semicolon or bar, and has no escapes.
std::string label_of(std::string_view text) {
  std::string label = printable(text);
  std::ranges::replace_if(
      label,
      [](char c) {
        return contains("{};|\\", {&c, 1});
      },
      '_');
  return label;
}

class Ds9Writer final : public FormatWriter {
 public:
  using FormatWriter::FormatWriter;

 private:
  void begin(const Table& page) override {
    ra_ = coordinate(page, "match_ra ra", "pos.eq.ra");
    dec_ = coordinate(page, "match_dec dec", "pos.eq.dec");
    if (const Column* id = find_any(page, "match_id id name")) id_ = id - page.columns.data();
    out += "# Region file format: DS9 version 4.1\nicrs\n";
  }

  void add_row(const Table& page, std::size_t row) override {
    const double ra = page.columns[ra_].number(row), dec = page.columns[dec_].number(row);
    if (!std::isfinite(ra) || !std::isfinite(dec)) return;
    out += fmt::format("point({:.8f},{:.8f}) # point=circle", ra, dec);
    if (id_) out += fmt::format(" text={{{}}}", label_of(page.columns[*id_].to_string(row)));
    out += '\n';
  }

  std::size_t ra_ = 0, dec_ = 0;
  std::optional<std::size_t> id_;
};

}  // namespace

Writer make_ds9_writer(std::ostream& out, const WriteOptions& options) {
  return std::make_unique<Ds9Writer>(out, options);
}

}  // namespace starcat::formats
