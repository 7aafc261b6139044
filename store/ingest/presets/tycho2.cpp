// Tycho-2 (Høg et al. 2000; ESA), as CDS distributes it in I/259: the main files and the first
// supplement, which has the brightest stars. The second lists stars that are probably false.
#include "store/ingest/columns/names.hpp"
#include "store/ingest/presets/preset.hpp"
#include "store/sky/motion.hpp"

namespace starcat::ingest {
namespace {

struct ByteRange {
  std::size_t first = 0, last = 0;  // 0 where the file lacks the column
};

struct BulkColumn {
  ColumnInfo info;
  ByteRange main, supplement;
};

std::vector<BulkColumn> bulk_columns() {
  using enum ColumnType;
  return {
      {{"TYC1", int16, "", "meta.id.part"}, {1, 4}, {1, 4}},
      {{"TYC2", int16, "", "meta.id.part"}, {6, 10}, {6, 10}},
      {{"TYC3", int16, "", "meta.id.part"}, {12, 12}, {12, 12}},
      {{"pflag", text, "", "meta.code", "P photocentre, X no mean position"}, {14, 14}, {}},
      {{"RAmdeg", float64, "deg", "pos.eq.ra", "Mean position at J2000"}, {16, 27}, {}},
      {{"DEmdeg", float64, "deg", "pos.eq.dec", "Mean position at J2000"}, {29, 40}, {}},
      {{"pmRA", float64, "mas/yr", "pos.pm;pos.eq.ra", "Includes cos(dec)"}, {42, 48}, {42, 48}},
      {{"pmDE", float64, "mas/yr", "pos.pm;pos.eq.dec"}, {50, 56}, {50, 56}},
      {{"e_RAmdeg", int16, "mas", "stat.error"}, {58, 60}, {}},
      {{"e_DEmdeg", int16, "mas", "stat.error"}, {62, 64}, {}},
      {{"e_pmRA", float64, "mas/yr", "stat.error"}, {66, 69}, {70, 74}},
      {{"e_pmDE", float64, "mas/yr", "stat.error"}, {71, 74}, {76, 80}},
      {{"EpRAm", float64, "yr", "time.epoch"}, {76, 82}, {}},
      {{"EpDEm", float64, "yr", "time.epoch"}, {84, 90}, {}},
      {{"Num", int16, "", "meta.number", "Positions behind the mean"}, {92, 93}, {}},
      {{"q_RAmdeg", float64, "", "stat.fit.goodness"}, {95, 97}, {}},
      {{"q_DEmdeg", float64, "", "stat.fit.goodness"}, {99, 101}, {}},
      {{"q_pmRA", float64, "", "stat.fit.goodness"}, {103, 105}, {}},
      {{"q_pmDE", float64, "", "stat.fit.goodness"}, {107, 109}, {}},
      {{"BTmag", float64, "mag", "phot.mag;em.opt.B"}, {111, 116}, {84, 89}},
      {{"e_BTmag", float64, "mag", "stat.error;phot.mag"}, {118, 122}, {91, 95}},
      {{"VTmag", float64, "mag", "phot.mag;em.opt.V"}, {124, 129}, {97, 102}},
      {{"e_VTmag", float64, "mag", "stat.error;phot.mag"}, {131, 135}, {104, 108}},
      {{"prox", int16, "0.1arcsec", "pos.angDistance", "To the next star"}, {137, 139}, {110, 112}},
      {{"TYC", text, "", "meta.code", "T for a Tycho-1 star"}, {141, 141}, {114, 114}},
      {{"HIP", int32, "", "meta.id.cross"}, {143, 148}, {116, 121}},
      {{"CCDM", text, "", "meta.code.multip"}, {149, 151}, {122, 122}},
      {{"RAdeg", float64, "deg", "pos.eq.ra", "As observed, near 1991"}, {153, 164}, {16, 27}},
      {{"DEdeg", float64, "deg", "pos.eq.dec", "As observed, near 1991"}, {166, 177}, {29, 40}},
      {{"EpRA-1990", float64, "yr", "time.epoch"}, {179, 182}, {}},
      {{"EpDE-1990", float64, "yr", "time.epoch"}, {184, 187}, {}},
      {{"e_RAdeg", float64, "mas", "stat.error"}, {189, 193}, {58, 62}},
      {{"e_DEdeg", float64, "mas", "stat.error"}, {195, 199}, {64, 68}},
      {{"posflg", text, "", "meta.code", "D double, P photocentre"}, {201, 201}, {}},
      {{"corr", float64, "", "stat.correlation"}, {203, 206}, {}},
      {{"flag", text, "", "meta.code", "Supplement: H Hipparcos, T Tycho-1"}, {}, {14, 14}},
      {{"mflag", text, "", "meta.code", "Supplement: H if VTmag is Hp"}, {}, {82, 82}},
  };
}

// A column that a file lacks is put past the end of its lines, where it reads as null.
Layout layout(ByteRange BulkColumn::*file) {
  constexpr ByteRange past_the_end{256, 256};
  Layout result;
  for (const BulkColumn& column : bulk_columns()) {
    const ByteRange bytes = (column.*file).first != 0 ? column.*file : past_the_end;
    result.fields.push_back({column.info, bytes.first, bytes.last});
  }
  return result;
}

bool has_bars_at(std::string_view line, std::initializer_list<std::size_t> bytes) {
  for (const std::size_t byte : bytes) {
    if (line.size() < byte || line[byte - 1] != '|') return false;
  }
  return true;
}

bool is_main_line(std::string_view line) { return has_bars_at(line, {13, 15, 28, 41, 123, 202}); }
bool is_supplement_line(std::string_view line) {
  return has_bars_at(line, {13, 15, 28, 41, 81, 83, 113});
}

bool is_tycho2_table(const Table& rows) {
  return rows.find("TYC1") != nullptr && rows.find("TYC2") != nullptr &&
         rows.find("TYC3") != nullptr && rows.find("VTmag") != nullptr;
}

// A column of numbers that the table may lack.
class Numbers {
 public:
  Numbers(const Table& rows, std::string_view names) {
    if (const Place place = find_column(rows, names)) column_ = &rows.columns[*place];
  }
  explicit operator bool() const { return column_ != nullptr; }
  double operator[](std::size_t row) const { return *this ? column_->number(row) : NAN; }

 private:
  const Column* column_ = nullptr;
};

Column identifiers(const Table& rows) {
  const Column* parts[] = {&rows.at("TYC1"), &rows.at("TYC2"), &rows.at("TYC3")};
  Column ids({"id", ColumnType::text, "", "meta.id;meta.main", "TYC1-TYC2-TYC3"});
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    std::string id;
    for (const Column* part : parts) {
      const std::string digits = part->to_string(row);
      if (!id.empty()) id += '-';
      id.append(digits, std::min(digits.find_first_not_of('0'), digits.size()));
    }
    ids.add_text(id);
  }
  return ids;
}

// The mean position, or else the observed one brought to J2000 by whatever motion there is.
void add_positions(const Table& rows, std::vector<Column>& derived) {
  const Numbers mean_ra(rows, "RAmdeg"), mean_dec(rows, "DEmdeg");
  const Numbers observed_ra(rows, "RAdeg|RA(ICRS)|RA_ICRS_");
  const Numbers observed_dec(rows, "DEdeg|DE(ICRS)|DE_ICRS_");
  const Numbers pm_ra(rows, "pmRA"), pm_dec(rows, "pmDE"), since_1990(rows, "EpRA-1990");
  if (!mean_ra && !observed_ra) return;

  Column ra({"ra", ColumnType::float64, "deg"}), dec({"dec", ColumnType::float64, "deg"});
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    Position position{mean_ra[row], mean_dec[row]};
    if (std::isnan(position.lon_deg)) {
      position = {observed_ra[row], observed_dec[row]};
      const double epoch = std::isnan(since_1990[row]) ? 1991.25 : 1990 + since_1990[row];
      const bool on_the_sky = std::abs(position.lon_deg) <= 360 && std::abs(position.lat_deg) <= 90;
      if (on_the_sky) position = moved(position, {pm_ra[row], pm_dec[row]}, 2000 - epoch);
    }
    ra.add_real(position.lon_deg);
    dec.add_real(position.lat_deg);
  }
  derived.push_back(std::move(ra));
  derived.push_back(std::move(dec));
}

std::vector<Column> derive_tycho2(const Table& rows) {
  if (!is_tycho2_table(rows)) return {};
  std::vector<Column> derived;
  derived.push_back(identifiers(rows));
  add_positions(rows, derived);
  derived.push_back(first_magnitude(rows, "VTmag|BTmag"));
  return derived;
}

}  // namespace

Preset tycho2_preset() {
  return {
      .name = "tycho2",
      .file_patterns =
          "tyc2.dat|tyc2.dat.gz|tyc2.dat.[0-9][0-9]|tyc2.dat.[0-9][0-9].gz|"
          "suppl_1.dat|suppl_1.dat.gz",
      .bulk_formats = {{is_main_line, layout(&BulkColumn::main), "corr"},
                       {is_supplement_line, layout(&BulkColumn::supplement), "prox"}},
      .recognizes = is_tycho2_table,
      .derive = derive_tycho2,
      .roles = {.ra = "_RAJ2000", .dec = "_DEJ2000", .pm_ra_cosdec = "pmRA", .pm_dec = "pmDE"},
      .epoch = [](const Table&) { return std::optional(JulianYear{2000}); },
      .quality = {{{"pflag", Comparison::not_equal, "X"}, true},
                  {{"pflag", Comparison::not_equal, "P"}, true},
                  {{"posflg", Comparison::not_equal, "D"}, true},
                  {{"posflg", Comparison::not_equal, "P"}, true}},
      // The catalogue gives the relation no range, and this one holds every colour in it.
      .estimates = {{"V_est",
                     "VTmag",
                     "BTmag",
                     "VTmag",
                     -15,
                     15,
                     {0, -0.090},
                     "Johnson V, estimated as VT - 0.090 (BT - VT)"}},
  };
}

}  // namespace starcat::ingest
