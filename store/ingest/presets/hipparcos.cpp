// The Hipparcos main catalogue (ESA 1997), as CDS distributes it in I/239.
#include <algorithm>

#include "store/error.hpp"
#include "store/ingest/columns/cells.hpp"
#include "store/ingest/columns/names.hpp"
#include "store/ingest/presets/preset.hpp"
#include "store/sky/notation.hpp"

namespace starcat::ingest {
namespace {

std::vector<Field> hipparcos_fields() {
  using enum ColumnType;
  // clang-format off
  return {
      {{"Catalog", text}}, {{"HIP", int32, "", "meta.id;meta.main"}}, {{"Proxy", text}},
      {{"RAhms", text, "", "pos.eq.ra"}}, {{"DEdms", text, "", "pos.eq.dec"}},
      {{"Vmag", float64, "mag", "phot.mag;em.opt.V"}}, {{"VarFlag", int16}}, {{"r_Vmag", text}},
      {{"RAdeg", float64, "deg", "pos.eq.ra"}}, {{"DEdeg", float64, "deg", "pos.eq.dec"}},
      {{"AstroRef", text}}, {{"Plx", float64, "mas", "pos.parallax.trig"}},
      {{"pmRA", float64, "mas/yr", "pos.pm;pos.eq.ra"}},
      {{"pmDE", float64, "mas/yr", "pos.pm;pos.eq.dec"}}, {{"e_RAdeg", float64, "mas"}},
      {{"e_DEdeg", float64, "mas"}}, {{"e_Plx", float64, "mas"}}, {{"e_pmRA", float64, "mas/yr"}},
      {{"e_pmDE", float64, "mas/yr"}}, {{"DE:RA", float64}}, {{"Plx:RA", float64}},
      {{"Plx:DE", float64}}, {{"pmRA:RA", float64}}, {{"pmRA:DE", float64}},
      {{"pmRA:Plx", float64}}, {{"pmDE:RA", float64}}, {{"pmDE:DE", float64}},
      {{"pmDE:Plx", float64}}, {{"pmDE:pmRA", float64}}, {{"F1", int16, "%"}}, {{"F2", float64}},
      {{"HIP_2", int32}}, {{"BTmag", float64, "mag", "phot.mag;em.opt.B"}},
      {{"e_BTmag", float64, "mag"}}, {{"VTmag", float64, "mag", "phot.mag;em.opt.V"}},
      {{"e_VTmag", float64, "mag"}}, {{"m_BTmag", text}}, {{"B-V", float64, "mag", "phot.color"}},
      {{"e_B-V", float64, "mag"}}, {{"r_B-V", text}}, {{"V-I", float64, "mag", "phot.color"}},
      {{"e_V-I", float64, "mag"}}, {{"r_V-I", text}}, {{"CombMag", text}},
      {{"Hpmag", float64, "mag", "phot.mag;em.opt"}}, {{"e_Hpmag", float64, "mag"}},
      {{"Hpscat", float64, "mag"}}, {{"o_Hpmag", int16}}, {{"m_Hpmag", text}},
      {{"Hpmax", float64, "mag"}}, {{"HPmin", float64, "mag"}}, {{"Period", float64, "d"}},
      {{"HvarType", text}}, {{"moreVar", text}}, {{"morePhoto", text}}, {{"CCDM", text}},
      {{"n_CCDM", text}}, {{"Nsys", int16}}, {{"Ncomp", int16}}, {{"MultFlag", text}},
      {{"Source", text}}, {{"Qual", text}}, {{"m_HIP", text}}, {{"theta", int16, "deg"}},
      {{"rho", float64, "arcsec"}}, {{"e_rho", float64, "arcsec"}}, {{"dHp", float64, "mag"}},
      {{"e_dHp", float64, "mag"}}, {{"Survey", text}}, {{"Chart", text}}, {{"Notes", text}},
      {{"HD", int32}}, {{"BD", text}}, {{"CoD", text}}, {{"CPD", text}},
      {{"(V-I)red", float64, "mag"}}, {{"SpType", text, "", "src.spType"}}, {{"r_SpType", text}},
  };
  // clang-format on
}

bool is_hipparcos_line(std::string_view line) {
  return line.starts_with("H|") && std::ranges::count(line, '|') == 77;
}

bool is_hipparcos_table(const Table& rows) {
  return rows.find("HIP") != nullptr && rows.find("RAhms") != nullptr &&
         rows.find("DEdms") != nullptr;
}

// Stars with no astrometric solution have only the rounded, sexagesimal position.
Column coordinate(const char* name, const Column& degrees, const Column& sexagesimal,
                  Angle (*parse)(std::string_view)) {
  Column result({name, ColumnType::float64, "deg"});
  for (std::size_t row = 0; row < degrees.size(); ++row) {
    double value = degrees.number(row);
    try {
      if (std::isnan(value)) value = parse(sexagesimal.to_string(row)).degrees();
    } catch (const Error&) {
      value = NAN;  // the row is reported with the others that lack a coordinate
    }
    result.add_real(value);
  }
  return result;
}

std::vector<Column> derive_hipparcos(const Table& rows) {
  const Place ra = find_column(rows, "RAdeg|RAICRS|RA(ICRS)");
  const Place dec = find_column(rows, "DEdeg|DEICRS|DE(ICRS)");
  if (!ra || !dec || !is_hipparcos_table(rows)) return {};
  return {coordinate("ra", rows.columns[*ra], rows.at("RAhms"), parse_right_ascension),
          coordinate("dec", rows.columns[*dec], rows.at("DEdms"), parse_latitude)};
}

}  // namespace

Preset hipparcos_preset() {
  return {
      .name = "hipparcos",
      .file_patterns = "hip_main.dat|hip_main.dat.gz",
      .bulk_formats = {{is_hipparcos_line, {hipparcos_fields(), '|'}}},
      .recognizes = is_hipparcos_table,
      .derive = derive_hipparcos,
      .roles = {.id = "HIP",
                .ra = "RAdeg|RAICRS|RAhms",
                .dec = "DEdeg|DEICRS|DEdms",
                .mag = "Vmag",
                .pm_ra_cosdec = "pmRA",
                .pm_dec = "pmDE",
                .parallax = "Plx"},
      .epoch = [](const Table&) { return std::optional(JulianYear{1991.25}); },
      .core_columns = {"Hpmag"},
  };
}

}  // namespace starcat::ingest
