#include "tests/unit/ingest/imported.hpp"

namespace starcat::test {
namespace {

// Enough rows for several batches. `last` gives the cell of the last column.
template <typename Cell>
std::string long_file(std::string_view heading, int rows, Cell last) {
  std::string text = fmt::format("ra,dec,{}\n", heading);
  for (int row = 1; row <= rows; ++row) {
    text += fmt::format("{}.1234567890,{}.1234567890,{}\n", row % 360, row % 170 - 85, last(row));
  }
  return text;
}
constexpr int many = 100'000;

TEST_CASE_FIXTURE(Imported, "a plain file keeps its values, types and nulls") {
  import_text(
      "id,ra,dec,mag,flag,count\n"
      "431594980053422000,10.5,-20.25,9.5,000,\n"
      "431594980053422001,-10,90,,022,7\n");
  CHECK(report.rows == 2);
  CHECK(text("431594980053422000", "flag") == "000");
  CHECK(cells("431594980053422000", "count").is_null(0));
  CHECK(number("431594980053422000", "dec") == -20.25);
  CHECK(number("431594980053422001", "ra") == 350);
  CHECK(cells("431594980053422001", "mag").is_null(0));
}

TEST_CASE_FIXTURE(Imported, "a magnitude of -999 is no magnitude") {
  import_text("objID,raMean,decMean,gMeanPSFMag\n1,1.5,2.5,-999.0\n2,1.5,2.5,-26.7\n");
  CHECK(cells("1", "mag").is_null(0));
  CHECK(number("2", "mag") == -26.7);
  CHECK(any_mentions(report.notes, "taken for null: 1"));
}

TEST_CASE_FIXTURE(Imported, "roles are found under their usual names") {
  import_text("HR,e_Vmag,B-V,Jmag,Vmag,ra_err,RAJ2000,DEJ2000\n7,0.1,0.5,3.0,4.0,0.2,1.5,2.5\n");
  CHECK(schema().roles.id == "HR");
  CHECK(schema().roles.ra == "RAJ2000");
  CHECK(schema().roles.mag == "Vmag");
}

TEST_CASE_FIXTURE(Imported, "a UCD outranks a name") {
  import_text(R"(<VOTABLE><RESOURCE><TABLE>
    <FIELD name="ra" datatype="double"/><FIELD name="dec" datatype="double"/>
    <FIELD name="x" datatype="double" ucd="pos.eq.ra;meta.main"/>
    <FIELD name="y" datatype="double" ucd="POS_EQ_DEC_MAIN"/>
    <FIELD name="key" datatype="int" ucd="meta.id;meta.main"/>
    <DATA><TABLEDATA><TR><TD>1</TD><TD>2</TD><TD>3</TD><TD>4</TD><TD>5</TD></TR></TABLEDATA></DATA>
    </TABLE></RESOURCE></VOTABLE>)");
  CHECK(number("5", "ra") == 3);
  CHECK(number("5", "dec_input") == 2);
}

TEST_CASE_FIXTURE(Imported, "repeated, empty and reserved names lose nothing") {
  import_text("name,RA,Dec,x,x,,ID,lon,_row,mag,x_2\nA,01:00:00,-00:30:00,1,2,3,4,5,6,dim,7\n",
              {.input = {.id_column = "name"}});
  CHECK(number("A", "ra") == 15);
  CHECK(number("A", "dec") == -0.5);
  std::string rest;
  for (const char* name : {"RA_input", "x", "x_2", "col6", "ID_input", "lon_input", "_row_input",
                           "mag_input", "x_2_2"}) {
    rest += text("A", name) + " ";
  }
  CHECK(rest == "01:00:00 1 2 3 4 5 6 dim 7 ");
  CHECK(any_mentions(report.plan.notes, "lon_input"));
}

TEST_CASE_FIXTURE(Imported, "a bad row is named by file, line and value, or skipped and counted") {
  const std::pair<const char*, const char*> cases[] = {{"2,10,91,5", "91"},
                                                       {"2,5.9e8,0,5", "590000000"},
                                                       {"2,NaN,3,5", "NaN"},
                                                       {"2,abc,3,5", "abc"},
                                                       {"2,inf,3,5", "inf"},
                                                       {"2,1,3,oops", "oops"},
                                                       {"2,25:00:00,3,5", "25:00:00"},
                                                       {"2,1,3,5,6,7", "line 3"}};
  for (const auto& [line, value] : cases) {
    const std::string file = fmt::format("id,ra,dec,mag\n1,1.5,2.5,3.5\n{}\n3,4.5,5.5,6.5\n", line);
    const std::string message = refusal(file);
    CAPTURE(message);
    CHECK(mentions(message, "stars.txt, line 3"));
    CHECK(mentions(message, value));
    import_text(file, {.input = {.skip_bad = true}});
    CHECK(report.rows == 2);
    CHECK(report.bad_rows == 1);
    CHECK(number("3", "mag") == 6.5);
    CHECK(schema().columns.size() == 4);
  }
}

TEST_CASE_FIXTURE(Imported, "row numbers count the rows that were skipped, and run across files") {
  import_files({inputs.write("a.csv", "ra,dec\n1.5,1\n,\n1,2,3,4\n4.5,1\n9,99\n"),
                inputs.write("b.csv", "DEC,RA\n1,6.5\n")},
               {.input = {.skip_bad = true}});
  CHECK(report.rows == 3);
  CHECK(number("1", "ra") == 1.5);
  CHECK(report.bad_rows == 2);
  const std::string last =
      std::to_string(report.rows + report.bad_rows + report.rows_without_position);
  CHECK(number(last, "ra") == 6.5);
}

TEST_CASE_FIXTURE(Imported, "rows with no position are skipped, but not if that is all of them") {
  import_text("id,ra,dec\n1,,\n2,3,4\n3,null,NaN\n");
  CHECK(report.rows == 1);
  CHECK(report.rows_without_position == 2);
  CHECK(any_mentions(report.notes, "line 2"));
  CHECK(mentions(refusal("id,ra,dec\n1,,\n"), "no row has a position"));
  import_text("id,ra,dec\n");
  CHECK(catalog->rows() == 0);
}

TEST_CASE_FIXTURE(Imported, "files that do not go together are refused") {
  const auto first = inputs.write("a.csv", "ra,dec,mag\n1,2,3\n");
  const auto with = [&](std::string_view second) {
    return error_of([&] { import_files({first, inputs.write("b.csv", second)}); });
  };
  CHECK(mentions(with("ra,dec\n1,2\n"), "no column mag"));
  CHECK(mentions(with("ra,dec,mag,more\n1,2,3,4\n"), "more"));
  CHECK(mentions(error_of([&] { import_files({first, first}); }), "twice"));
  CHECK(mentions(error_of([&] { import_files({first, "absent.csv"}); }), "absent.csv"));
  CHECK(std::filesystem::is_empty(store.path()));
}

TEST_CASE_FIXTURE(Imported, "a column that turns to text late keeps its earlier spellings") {
  import_text(long_file("note", many, [](int row) { return row < many ? "1.50" : "variable"; }));
  CHECK(text("1", "note") == "1.50");
  CHECK(text(std::to_string(many), "note") == "variable");
  CHECK(number("77777", "ra") == 17.1234567890);
}

TEST_CASE_FIXTURE(Imported, "ids that look like reals keep their spelling") {
  import_text("id,ra,dec\n1.1,1,2\n1.10,3,4\n");
  CHECK(number("1.10", "ra") == 3);
}

TEST_CASE_FIXTURE(Imported, "a failed or cancelled import leaves the old catalogue and no litter") {
  import_text("id,ra,dec\n1,2,3\n");
  const auto count_files = [this] {
    return std::distance(std::filesystem::recursive_directory_iterator(store.path()), {});
  };
  const auto files = count_files();
  const auto source = inputs.write("long.csv", long_file("n", many, [](int row) { return row; }));
  for (const auto stage : {ImportProgress::Stage::reading, ImportProgress::Stage::writing}) {
    const auto cancel = [stage](const ImportProgress& progress) {
      if (progress.stage == stage) fail(ErrorCode::cancelled, "enough");
    };
    CHECK(error_of([&] { import_files({source}, {}, {.on_progress = cancel}); }) == "enough");
  }
  const std::string late = long_file("mag", many, [](int row) { return row < many ? "9" : "x"; });
  CHECK(mentions(refusal(late), fmt::format("line {}", many + 1)));
  CHECK(count_files() == files);
  CHECK(Catalog(destination.tablespaces, "stars").rows() == 1);
}

TEST_CASE_FIXTURE(Imported, "a dry run plans, checks the first rows and writes nothing") {
  const auto rehearse = [this](std::string_view text) {
    return import_catalog(destination, {inputs.write("a.csv", text)}, {.dry_run = true});
  };
  CHECK(rehearse("ra,dec,Gmag\n1,2,3.5\n").plan.schema.roles.mag == "Gmag");
  CHECK(mentions(error_of([&] { rehearse("ra,dec\n1,92\n"); }), "92"));
  CHECK(std::filesystem::is_empty(store.path()));
}

TEST_CASE_FIXTURE(Imported, "--keep stores the roles and the named columns") {
  const char* file = "id,ra,dec,Vmag,a,b\n1,2,3,4,5,6\n";
  import_text(file, {.keep = {"B", "mag"}});
  CHECK(schema().columns.size() == 5);
  CHECK(number("1", "b") == 6);
  CHECK(mentions(refusal(file, {.keep = {"c"}}), "--keep: there is no column 'c'"));
}

TEST_CASE_FIXTURE(Imported, "motions in any usual unit become mas/yr") {
  const std::pair<const char*, double> cases[] = {
      {"mas/yr", 2},       {"mas.yr**-1", 2},  {"mas yr-1", 2},   {"arcsec / year", 2000},
      {"10-3arcsec/a", 2}, {"0.1mas/yr", 0.2}, {"arcsec/cy", 20}, {"uas/yr", 0.002}};
  for (const auto& [unit, mas] : cases) {
    CAPTURE(unit);
    import_text(fmt::format("id,ra,dec,pmRA ({0}),pmDE [{0}]\n1,10,60,2,-2\n", unit));
    CHECK(number("1", schema().roles.pm_ra_cosdec) == near(mas));
    CHECK(number("1", schema().roles.pm_dec) == near(-mas));
  }
  // Seconds of time lack cos(dec), which is a half here.
  import_text("id,ra,dec,pmRA (s/yr),pmDE (arcsec/yr),plx (arcsec)\n1,10,60,0.002,1,0.5\n");
  CHECK(number("1", schema().roles.pm_ra_cosdec) == near(15));
  CHECK(number("1", schema().roles.parallax) == 500);
}

TEST_CASE_FIXTURE(Imported, "a motion is applied only once its unit and epoch are known") {
  const char* file = "id,ra,dec,pmra,pmdec\n1,10,0,0,3600\n";
  const auto dec_in_2100 = [this] { return catalog->position(0, JulianYear{2100}).lat_deg; };
  import_text(file);
  CHECK(any_mentions(report.plan.notes, "--pm-unit"));
  CHECK(dec_in_2100() == 0);
  import_text(file, {.input = {.pm_unit = "mas/yr"}});
  CHECK(any_mentions(report.plan.notes, "--epoch"));
  CHECK(dec_in_2100() == 0);
  import_text(file, {.input = {.pm_unit = "mas/yr", .epoch = JulianYear{2000}}});
  CHECK(report.plan.notes.empty());
  CHECK(dec_in_2100() == doctest::Approx(0.1));
}

TEST_CASE_FIXTURE(Imported, "rows of several epochs are brought to the first one's") {
  import_text("id,ra,dec,pmra,pmdec,epoch\n1,10,0,0,3600,2016\n2,20,0,0,3600,2006\n",
              {.input = {.pm_unit = "mas/yr"}});
  CHECK(schema().epoch == JulianYear{2016});
  CHECK(number("1", "dec") == 0);
  CHECK(number("2", "dec") == near(0.01));
}

TEST_CASE_FIXTURE(Imported, "what cannot be told is refused, naming the flag that settles it") {
  const char* unnamed = "x,y\n1.5,2.5\n";
  CHECK(mentions(refusal(unnamed), "--ra-col"));
  import_text(unnamed, {.input = {.ra_column = "2", .dec_column = "X"}});
  CHECK(number("1", "ra") == 2.5);

  const char* apparent = "ra,dec,equinox\n1.5,2.5,APP\n";
  CHECK(mentions(refusal(apparent), "--epoch"));
  CHECK(refusal(apparent, {.input = {.epoch = JulianYear{2027}}}).empty());

  const char* old = "# equinox: of the plate\nRA,DE\n1.5,2.5\n";
  CHECK(mentions(refusal(old), "--input-frame"));
  CHECK(refusal(old, {.input = {.frame = Frame::icrs}}).empty());
}

}  // namespace
}  // namespace starcat::test
