#include "daemon/service/service.hpp"

#include <doctest/doctest.h>

#include "protocol/paging.hpp"
#include "tests/unit/catalog/test_sky.hpp"

namespace starcat::test {
namespace {
using namespace protocol;

std::vector<std::string> texts(const Column& column) {
  std::vector<std::string> values;
  for (std::size_t row = 0; row < column.size(); ++row) values.push_back(column.to_string(row));
  return values;
}

std::string names(const Table& table) {
  std::string joined;
  for (const Column& column : table.columns) joined += column.info.name + " ";
  return joined;
}

// The same sky, served in one piece and in pages of 100.
struct Served {
  std::vector<Star> stars = awkward_sky(3000, 1);
  TestStore store{stars, 640};
  LocalResponder whole{{store.tablespaces}};
  LocalResponder paged{
      {.tablespaces = store.tablespaces, .limits = {.reply_rows = 100, .sorted_rows = 2500}}};
};

TEST_CASE_FIXTURE(Served, "pages add up to the whole answer, in every order") {
  for (const Order order : {Order::none, Order::separation, Order::magnitude}) {
    for (const std::uint64_t limit : {100, 101, 777, 2400}) {
      const Search search{{"sky"}, Cone{{0, 60}, Angle::degrees(80)}, {}, {}, order, limit};
      const auto expected = whole.ask<Stars>(search);
      const Stars pieced = ask_all(paged, search);
      CHECK(texts(pieced.table.at("id")) == texts(expected.table.at("id")));
      CHECK(pieced.truncated == (limit < 2400));
      CHECK(expected.truncated == pieced.truncated);
    }
  }
}

TEST_CASE_FIXTURE(Served,
                  "a sorted answer that the server cuts says so, and an unsorted one is whole") {
  const Stars cut = ask_all(paged, Search{{"sky"}, Cone{}});
  CHECK(cut.table.rows() == 2500);
  CHECK(cut.truncated);
  CHECK(mentions(cut.notes.at(0), "sorted_rows"));
  CHECK(
      ask_all(paged, Search{.view = {"sky"}, .shape = Cone{}, .order = Order::none}).table.rows() ==
      3000);
}

TEST_CASE_FIXTURE(Served, "a cross-match in pages equals the same in one piece") {
  Crossmatch request{.view = {"sky"}, .radius = Angle::mas(3), .keep_unmatched = true};
  for (std::size_t i = 0; i < 500; ++i) {
    request.lon_deg.push_back(stars[i].position.lon_deg);
    request.lat_deg.push_back(i % 5 == 0 ? 1.2345 : stars[i].position.lat_deg);
  }
  for (const bool find_all : {false, true}) {
    request.find_all = find_all;
    const Table expected = whole.ask<Stars>(request).table, pieced = ask_all(paged, request).table;
    CHECK(names(expected) == "target match_id match_ra match_dec match_mag sep_arcsec ");
    CHECK((expected.rows() > 500) == find_all);
    CHECK(expected.at("match_id").is_null(0));
    CHECK(texts(pieced.at("target")) == texts(expected.at("target")));
    CHECK(texts(pieced.at("match_id")) == texts(expected.at("match_id")));
  }
  request.radius = Angle::degrees(60);
  const auto crowded = paged.ask<Stars>(request);
  CHECK(crowded.truncated);
  CHECK(crowded.next_cursor == 1);
  request.lon_deg = {11, 0};
  request.lat_deg = {12, 0};
  request.radii_deg = {0, 60};
  CHECK(ask_all(paged, request).table.at("match_id").is_null(0));
}

TEST_CASE_FIXTURE(Served, "results begin with the usual columns, and name none twice") {
  const auto columns = [&](Shape shape, Frame frame, Columns wanted) {
    return names(
        whole
            .ask<Stars>(
                Search{{.catalog = "sky", .frame = frame}, std::move(shape), {}, std::move(wanted)})
            .table);
  };
  CHECK(columns(Rect{0, 1, 0, 1}, Frame::icrs, {}) == "id ra dec mag ");
  CHECK(columns(Cone{}, Frame::galactic, {{"FLAG", "RA"}}) ==
        "id ra dec mag sep_arcsec lon lat flag ");
  CHECK(columns(Cone{}, Frame::icrs, {.all = true}) == "id ra dec mag sep_arcsec pmra pmdec flag ");
  CHECK(columns(Cone{}, Frame::icrs, {{"_row", "dec"}, false, true}) == "_row dec ");
  CHECK(
      mentions(error_of([&] { columns(Cone{}, Frame::icrs, {{"colour"}}); }), "pmra, pmdec, flag"));
}

TEST_CASE_FIXTURE(Served, "stars come by id in the order asked, and a missing id is named") {
  const auto got = whole.ask<Stars>(Get{{"sky"}, {"17", "9999", "3"}});
  CHECK(texts(got.table.at("id")) == std::vector<std::string>{"17", "3"});
  CHECK(got.table.at("ra").real(0) == stars[17].position.lon_deg);
  CHECK(mentions(got.notes.at(0), "9999"));
}

TEST_CASE_FIXTURE(Served, "a request for a generation that is gone is refused") {
  const std::uint64_t generation = whole.ask<Stars>(Nearest{{"sky"}}).generation;
  CHECK(whole.ask<Stars>(Nearest{{"sky", generation}}).count == 1);
  CHECK(std::get<Failure>(whole.respond({Nearest{{"sky", generation + 1}}}).body).code ==
        ErrorCode::replaced);
}

TEST_CASE_FIXTURE(Served, "damage disables one catalogue, until it is mended and reloaded") {
  CatalogWriter writer({store.tablespaces, "other"}, star_schema());
  writer.add(star_table(stars));
  writer.publish();
  const Service service({store.tablespaces});
  const auto problem = [](const Service& from, const char* name) {
    const Reply reply = from.answer({Nearest{{name}}});
    return std::holds_alternative<Failure>(reply.body) ? std::get<Failure>(reply.body).message : "";
  };
  const std::filesystem::path core = service.status().catalogs.at(1).parts.at(1).path;
  const std::filesystem::path copy = store.scratch.path() / "copy";
  std::filesystem::copy_file(core, copy);
  std::filesystem::resize_file(core, 100);
  CHECK(mentions(problem(service, "sky"), "catalogue sky is disabled"));
  CHECK(mentions(service.status().catalogs.at(1).problem, "truncated"));
  CHECK(problem(service, "other").empty());
  std::filesystem::rename(copy, core);
  CHECK(problem(Service({store.tablespaces}, &service), "sky").empty());
}

}  // namespace
}  // namespace starcat::test
