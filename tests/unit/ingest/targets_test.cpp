#include "store/ingest/targets.hpp"

#include "store/ingest/located_table.hpp"
#include "tests/unit/ingest/imported.hpp"

namespace starcat::test {
namespace {

TargetList targets_in(std::string_view text, const InputOptions& options = {}) {
  const Scratch scratch;
  return read_targets(scratch.write("targets.txt", text), options);
}

double arcsec_between(Position a, Position b) {
  return separation(to_vector(a), to_vector(b)).arcsec();
}

TEST_CASE("a position reads the same however it is written") {
  const char* files[] = {
      "ra,dec\n82.5,-0.5\n",
      "RA (deg);Dec (deg)\n82,5;-0,5\n",
      "Right Ascension,Declination\n05:30:00,-00:30:00\n",
      "RA;DEC\n05:30:00,0;− 00:30:00,0\n",
      "ra_hms,dec_dms\n5h30m00s,-0d30m00s\n",
      "ra_hours,dec_deg\n5.5,-0.5\n",
      "RA [h],Dec\n5.5,-0.5\n",
      "RArad,DErad\n1.4398966328953218,-0.008726646259971648\n",
      "ALPHA_J2000,DELTA_J2000\n82.5,-0.5\n",
      "pm_ra,pm_dec,ra_err,dec_err,target_ra,target_dec\n1,2,3,4,82.5,-0.5\n",
      "rad,delta,ra,dec\n1,2,82.5,-0.5\n",
      "RAh1900,RAm1900,DEd1900,DEm1900,RAh,RAm,DEd,DEm\n1,2,3,4,5,30,-0,30\n",
      "raMean,decMean\n-277.5,-0.5\n",
      "RA1950,DE1950,GLON,GLAT,RAJ2000,DEJ2000\n1,2,3,4,82.5,-0.5\n",
      "RAh,RAm,RAs,DE-,DEd,DEm,DEs\n5,30,0,-,0,30,0\n",
      "ra_h,ra_m,ra_s,dec_d,dec_m,dec_s\n5,30,0,-00,30,0\n",
      "ra_h,ra_m,ra_s,dec_d,dec_m,dec_s\n5,30,0,-0,30,0\n",
      "name,coordinates\nx,05 30 00.0 -00 30 00\n",
      "name,where\nx,\"82.5, -0.5\"\n",
      "RA,Dec\n05 30 00,00 30 00 S\n",
      "RA (h),RA (m),RA (s),Dec (d),Dec (m),Dec (s)\n5,30,0,-0,30,0\n",
      "RA_hh,RA_mm,RA_ss,Dec_dd,Dec_mm,Dec_ss\n5,30,0,-0,30,0\n",
      "RA,min,sec,Dec,min,sec\n5,30,0,-0,30,0\n",
      "RA h,RA m,RA s,Dec sign,Dec d,Dec m,Dec s\n5,30,0,-,0,30,0\n",
      "RA h,RA m,RA s,Dec (sign),Dec d,Dec m,Dec s\n5,30,0,-,0,30,0\n",
      "RA h,RA m,RA s,+/-,Dec d,Dec m,Dec s\n5,30,0,-,0,30,0\n",
      "RA h,RA m,RA s,DS,Dec d,Dec m,Dec s\n5,30,0,-,0,30,0\n",
      "RA h,RA m,RA s,x,Dec d,Dec m,Dec s\n5,30,0,-,0,30,0\n",
      "RA h,RA m,RA s,N/S,Dec d,Dec m,Dec s\n5,30,0,S,0,30,0\n",
      "ra,dec,N/S\n82.5,0.5,S\n",
      "ra,dec,note\n82.5,-0.5,N\n",
      "star 05 30 00.0 00 30 00 S\n",
      "82.5 -0.5\n",
      "7,82.5,-0.5,12.5\n",
      "star 05:30:00 -00:30:00\n",
      "star 05 30 00.0 -00 30 00\n",
  };
  for (const std::string file : files) {
    CAPTURE(file);
    TargetList list;
    CHECK(error_of([&] { list = targets_in(file); }) == "");
    CHECK(list.tracks.size() == 1);
    for (const auto& [position, motion, epoch] : list.tracks) {
      CHECK(arcsec_between(position, {82.5, -0.5}) < 1e-6);
    }
  }
}

TEST_CASE("flags say what the file does not") {
  const auto first = [](std::string_view file, const InputOptions& options) {
    return targets_in(file, options).tracks.at(0).position;
  };
  const Position wanted{82.5, -0.5};
  CHECK(first("ra,dec\n5.5,-0.5\n", {.ra_unit = "hour"}) == wanted);
  CHECK(first("ra,dec\n82:30:00,-0:30:00\n", {.ra_unit = "deg"}) == wanted);
  CHECK(first("a,b,c,d,e\n5,30,S,0,30\n", {.ra_column = "a,b", .dec_column = "c,d,e"}) == wanted);
  CHECK(first("ra,dec,p\n1,2,5:30 -0:30\n", {.ra_column = "p", .dec_column = "p"}) == wanted);
}

TEST_CASE("columns that may be minutes are refused until flags settle them") {
  for (const std::string header : {"RA,,,Dec,,", "RA1,RA2,RA3,Dec1,Dec2,Dec3"}) {
    const std::string file = header + "\n5,30,0,-0,30,0\n";
    CHECK(mentions(error_of([&] { targets_in(file); }), "--ra-col 1,2,3"));
    CHECK(mentions(error_of([&] { targets_in(file, {.ra_column = "1,2,3"}); }), "--dec-col 4,5,6"));
    CHECK(targets_in(file, {.ra_column = "1,2,3", .dec_column = "4,5,6"}).tracks.at(0).position ==
          Position{82.5, -0.5});
    CHECK(targets_in(file, {.ra_column = "1", .dec_column = "4"}).tracks.at(0).position.lon_deg ==
          5);
  }
}

TEST_CASE("a neighbouring column that is no sign leaves the north alone") {
  CHECK(targets_in("ra,dec,note\n1,2,-\n").tracks.at(0).position.lat_deg == 2);
  CHECK(targets_in("ra,dec,type\n1,2,S\n1,-2,S\n").tracks.at(0).position.lat_deg == 2);
}

TEST_CASE_FIXTURE(Imported, "minutes, zero points and limits are not the magnitude") {
  import_text("id,ra_h,ra_m,dec_d,dec_m,maglim,magzp,magpsf\nA,5,30,1,30,21.5,26.5,15.5\n");
  CHECK(schema().roles.mag == "magpsf");
}

TEST_CASE("a located table has ICRS degrees, and all that the file had") {
  const Scratch scratch;
  const auto located = [&](std::string_view text) {
    return read_located_table(scratch.write("t.csv", text));
  };
  const LocatedTable hours = located("name,ra,dec\n,hours,deg\na,5.5,-0.5\nb,1.5,95.5\n");
  CHECK(hours.table.at("ra").real(0) == 82.5);
  CHECK(hours.table.at("ra_input").real(0) == 5.5);
  CHECK(hours.table.at("dec").is_null(1));
  CHECK(any_mentions(hours.notes, "row 2"));
  CHECK(located("ra,dec,equinox\n265.61085,-28.91679,B1950\n").table.at("ra").real(0) ==
        doctest::Approx(266.40499));
  CHECK(located("ra,dec\n1.5,2.5\n").table.columns.size() == 2);
  CHECK(located("a,c\nx,y\n").table.columns.size() == 2);
  CHECK(located("ra,dec\n").table.columns.size() == 2);
  CHECK(located("RA,,,Dec,,\n5,30,0,1,30,0\n").table.find("ra") == nullptr);
}

TEST_CASE("other frames become ICRS") {
  // The Galactic centre, whose B1950 and J2000 places are conventional.
  const Position center{266.40499, -28.93617};
  for (const std::string file :
       {"l,B,b\n0.0,9.5,0.0\n", "GLON,GLAT\n0,0\n", "RAB1950,DEB1950\n17:42:26.603,-28:55:00.445\n",
        "ra,dec,equinox\n17:42:26.603,-28:55:00.445,B1950\n",
        "ra,dec,epoch\n17:42:26.603,-28:55:00.445,1950.0\n"}) {
    CAPTURE(file);
    CHECK(arcsec_between(targets_in(file).tracks.at(0).position, center) < 0.5);
  }
  const TargetList chosen = targets_in("ra,dec\n0,0\n", {.frame = Frame::galactic});
  CHECK(arcsec_between(chosen.tracks.at(0).position, center) < 0.5);
}

TEST_CASE("a list keeps its own columns, and every target has a name") {
  const TargetList list = targets_in("id,Name,RA,Dec\n7,Vega,18:36:56,+38:47:01\n8,x,,\n9,,1,2\n");
  CHECK(list.names == std::vector<std::string>{"Vega", "3"});
  CHECK(list.table.columns.size() == 4);
  CHECK(list.table.at("RA").text(0) == "18:36:56");
  CHECK(any_mentions(list.notes, "1 row with no position"));
}

TEST_CASE("doubts are told, with the flag that settles them") {
  const TargetList hours =
      targets_in("ra,dec\n1.5,-60.5\n5.5,0.5\n12.5,20.5\n18.5,70.5\n23.5,9.5\n");
  CHECK(any_mentions(hours.notes, "--ra-unit hour"));
  CHECK(any_mentions(targets_in("ra,dec,equinox\n1,2,APP\n").notes, "--epoch"));
}

}  // namespace
}  // namespace starcat::test
