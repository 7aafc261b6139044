// The stars here are invented; the real files are tried end to end.
#include "tests/unit/ingest/imported.hpp"

namespace starcat::test {
namespace {

// A line of `count` fields, of which those given, by number from 1, are not `blank`.
std::string bulk_line(int count, const std::map<int, std::string>& fields, const char* blank) {
  std::string line;
  for (int field = 1; field <= count; ++field) {
    line += (fields.contains(field) ? fields.at(field) : blank) + (field < count ? "|" : "\n");
  }
  return line;
}

std::string twomass_line(const char* name, const char* cc_flg, const char* prox) {
  return bulk_line(60,
                   {{1, "10.5"},
                    {2, "-20.5"},
                    {6, name},
                    {7, "12.5"},
                    {15, "12"},
                    {21, "111"},
                    {22, cc_flg},
                    {24, prox},
                    {27, "0"},
                    {28, "0"},
                    {60, "267"}},
                   "\\N");
}

const std::string tycho_main =
    "0012 00345 1| | 10.00000000|+20.00000000|   10.0|  -20.0| 10| 10| 1.0| 1.0|1980.00|1980.00| 4|"
    "1.0|1.0|1.0|1.0|11.000|0.100|10.000|0.100|999| |         | 10.00001000|+20.00001000|1.50|1.50|"
    " 10.0| 10.0| | 0.0\n"
    "0012 00346 1|X|            |            |       |       |   |   |    |    |       |       |  |"
    "   |   |   |   |12.000|0.100|      |     |999| |         | 11.00000000|-21.00000000|1.50|1.50|"
    " 10.0| 10.0|D| 0.0\n";
const std::string tycho_supplement =
    "0012 00347 2|H|012.00000000|+00.00000000|    0.0| 3600.0| 10.0| 10.0|  1.0|  1.0|H|      |    "
    " |"
    " 1.000|0.010| 75| |  1234B\n";

TEST_CASE_FIXTURE(Imported, "Tycho-2 is its main files and first supplement, at epoch 2000") {
  inputs.write("tyc2.dat.00", tycho_main);
  inputs.write("suppl_1.dat", tycho_supplement);
  inputs.write("suppl_2.dat", tycho_supplement);
  import_files({inputs.path()});
  CHECK(report.rows == 3);
  CHECK(schema().epoch == JulianYear{2000});

  CHECK(number("12-345-1", "ra") == 10);
  CHECK(number("12-345-1", "mag") == 10);
  CHECK(number("12-345-1", "V_est") == doctest::Approx(9.91));
  CHECK(faults("12-345-1").empty());

  CHECK(number("12-346-1", "dec") == -21);
  CHECK(number("12-346-1", "mag") == 12);
  CHECK(faults("12-346-1") == "pflagposflg");

  CHECK(number("12-347-2", "dec") == near(8.75e-3));
  CHECK(text("12-347-2", "mflag") + text("12-347-2", "HIP") + text("12-347-2", "CCDM") == "H1234B");
}

TEST_CASE_FIXTURE(Imported, "a Tycho-2 file that was cut short is refused") {
  CHECK(mentions(refusal(tycho_main + tycho_main.substr(0, 100)), "line 3"));
}

TEST_CASE_FIXTURE(Imported, "VizieR's Tycho-2 has only observed positions, which are moved") {
  import_text(
      "TYC1,TYC2,TYC3,pmRA,pmDE,BTmag,VTmag,RA(ICRS),DE(ICRS)\n1,8,1,0,3600,9.5,9.0,5.0,0.0\n");
  CHECK(number("1-8-1", "dec") == near(8.75e-3));
}

TEST_CASE_FIXTURE(Imported, "2MASS bulk rows get their flags judged and visible bands estimated") {
  import_text(twomass_line("a ", "000", "6") + twomass_line("b", "0c0", "5.9"));
  CHECK(schema().columns.size() == 60);
  CHECK(number("a", "mag") == 12.5);
  CHECK(faults("a").empty());
  CHECK(faults("b") == "cc_flgprox");
  // The published polynomials at J - Ks = 0.5, to a thousandth.
  CHECK(number("a", "V_est") == doctest::Approx(14.009));
  CHECK(number("a", "R_est") == doctest::Approx(13.554));
  CHECK(number("a", "G_est") == doctest::Approx(13.806));
}

TEST_CASE_FIXTURE(Imported, "a preset's file is checked against the preset that was named") {
  const std::string good = twomass_line("a", "000", "9");
  CHECK(mentions(refusal(good, {.input = {.preset = "gaia"}}), "--preset twomass"));
  CHECK(mentions(refusal(good, {.input = {.preset = "sdss"}}), "tycho2"));
  import_text("1.5|2.5|3\n" + good, {.input = {.preset = "twomass", .skip_bad = true}});
  CHECK(report.rows == 1);
}

TEST_CASE_FIXTURE(Imported, "rules whose columns are not kept are dropped aloud") {
  import_text(twomass_line("a", "000", "9"), {.keep = {"cc_flg"}});
  CHECK(schema().quality.size() == 1);
  CHECK(schema().estimates.empty());
  CHECK(any_mentions(report.plan.notes, "bl_flg"));
}

TEST_CASE_FIXTURE(Imported, "2MASS is recognised under VizieR's names, unless that is forbidden") {
  const char* file = "RAJ2000,DEJ2000,2MASS,Jmag,Kmag,Bflg,Cflg\n1.5,2.5,a,9.5,9.0,211,000\n";
  import_text(file);
  CHECK(faults("a") == "Bflg");
  CHECK(mentions(refusal(std::string(file) + "1,2,b,9,dim,111,000\n"), "line 3: Kmag"));
  import_text(file, {.input = {.preset = "none"}});
  CHECK(schema().quality.empty());
}

TEST_CASE_FIXTURE(Imported, "Gaia's epoch is that of its release") {
  import_text(
      "designation,source_id,ref_epoch,ra,dec,pmra,pmdec,ruwe,phot_g_mean_mag\n"
      "Gaia DR3 1,1,2016.0,1.5,2.5,3,4,1.1,15.5\n"
      "Gaia DR3 2,2,2016.0,1.5,2.5,3,4,7.0,15.5\n"
      "Gaia DR3 3,3,2016.0,1.5,2.5,null,null,null,20.5\n");
  CHECK(schema().epoch == JulianYear{2016});
  CHECK(schema().roles.pm_dec == "pmdec");
  CHECK(faults("1") + faults("2") + faults("3") == "ruwe");
  import_text(
      "DR2Name,RAJ2000,DEJ2000,RA_ICRS,DE_ICRS,pmRA,pmDE,Gmag\n1,1.4,2.4,1.5,2.5,3,4,9.5\n");
  CHECK(schema().epoch == JulianYear{2015.5});
  CHECK(number("1", "ra") == 1.5);
}

TEST_CASE_FIXTURE(Imported, "a Hipparcos star with no solution has its sexagesimal position") {
  const auto star = [](const char* hip, const char* ra, const char* dec) {
    return bulk_line(78,
                     {{1, "H"},
                      {2, hip},
                      {4, "01 00 00.00"},
                      {5, "-00 30 00.0"},
                      {6, " 5.50"},
                      {9, ra},
                      {10, dec}},
                     " ");
  };
  import_text(star("  1", "015.00001000", "-00.50001000") + star("  2", " ", " "));
  CHECK(schema().epoch == JulianYear{1991.25});
  CHECK(number("1", "dec") == -0.50001);
  CHECK(number("2", "dec") == -0.5);
}

}  // namespace
}  // namespace starcat::test
