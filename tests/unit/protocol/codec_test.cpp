#include <doctest/doctest.h>

#include <random>

#include "protocol/wire.hpp"
#include "tests/unit/scratch.hpp"

using namespace starcat;
using namespace starcat::protocol;
using flatbuffers::FlatBufferBuilder;
using test::error_of;
using test::mentions;

namespace {

template <typename Body>
Body sent(Body body) {
  return std::get<Body>(decode_request(encode(Request{std::move(body)}).bytes()).body);
}

template <typename Body>
Body answered(Body body) {
  return std::get<Body>(decode_reply(encode(Reply{std::move(body)}).bytes()).body);
}

const Angle one = Angle::degrees(1), two = Angle::degrees(2), three = Angle::degrees(3);

Guide elaborate_guide() {
  const Probe probe{.name = "east",
                    .field = {PatrolArc{{1, 2}, 3, 4, 5, 6}, PatrolBox{{7, 8}, 9, 10, 11}},
                    .exclude = {PatrolPolygon{{{1, 2}, {3, 4}, {5, 6}}}},
                    .mirror_y = true,
                    .brightest = 0,
                    .faintest = 12,
                    .band = "vt",
                    .isolation = {10, 0, {{4, 60}}},
                    .required = false};
  return {.view = {"tycho2"},
          .center = {10, -20},
          .field = Instrument{"four", {probe}, 30, 350, 10},
          .isolation_radius = Angle{},
          .extinction_mag = 0.5,
          .any_quality = true,
          .exclude_ids = {"a", ""},
          .rotation = Rotation::free,
          .position_angle = three,
          .dithers = {{1, -1}},
          .drift = {2, -2},
          .limit = 0};
}

Stars some_stars() {
  Stars stars{.count = 2, .generation = ~0ULL, .next_cursor = 7, .truncated = true};
  stars.table.columns = {
      Column({"id", ColumnType::int64}, std::vector<std::int64_t>{431594980053422001, 0}, {0, 1}),
      Column({"mag", ColumnType::float32, "mag", "phot.mag", "V"}, std::vector<double>{NAN, 1.5}),
      Column({"name", ColumnType::text}, "α Ori", {0, 6})};
  stars.notes = {"a note"};
  return stars;
}

// For requests that our own encoder cannot be made to write.
std::string refusal(FlatBufferBuilder& out, wire::RequestBody tag, flatbuffers::Offset<void> body) {
  out.Finish(wire::CreateRequest(out, 5, tag, body), request_identifier);
  const Bytes bytes = bytes_of(out.GetBufferPointer(), out.GetSize());
  CHECK(request_id(bytes) == 5);
  return error_of([&] { decode_request(bytes); });
}

}  // namespace

TEST_CASE("a search arrives with every field, and a zero is not taken for an absent value") {
  const Search got = sent(Search{.view = {"gaia", 9, JulianYear{0}, Frame::galactic},
                                 .shape = Cone{{1, 2}, Angle{}, three},
                                 .filter = {0, {}, "g", {{"flag", Comparison::less, "000"}}},
                                 .columns = {{"a", "b"}, false, true},
                                 .order = Order::none,
                                 .limit = 0,
                                 .count_only = true,
                                 .page_rows = 4,
                                 .cursor = 1ULL << 60});
  CHECK((got.view.catalog == "gaia" && got.view.generation == 9));
  CHECK((got.view.epoch == JulianYear{0} && got.view.frame == Frame::galactic));
  const auto& cone = std::get<Cone>(got.shape);
  CHECK((cone.center == Position{1, 2} && cone.radius == Angle{} && cone.inner == three));
  CHECK((got.filter.brightest == 0 && !got.filter.faintest && got.filter.band == "g"));
  CHECK(to_string(got.filter.conditions.at(0)) == "flag < 000");
  CHECK((got.columns.names.at(1) == "b" && !got.columns.all && got.columns.only));
  CHECK((got.order == Order::none && got.limit == 0 && got.count_only));
  CHECK((got.page_rows == 4 && got.cursor == 1ULL << 60));
  CHECK(!sent(Search{}).limit);
}

TEST_CASE("each shape keeps its numbers in their places") {
  const auto across = []<typename Kind>(Kind shape) {
    return std::get<Kind>(sent(Search{.shape = shape}).shape);
  };
  const Rect rect = across(Rect{1, 2, 3, 4});
  CHECK((rect.lon_from_deg == 1 && rect.lon_to_deg == 2));
  CHECK((rect.lat_from_deg == 3 && rect.lat_to_deg == 4));
  const Box box = across(Box{{4, 5}, one, two, three});
  CHECK((box.width == one && box.height == two && box.position_angle == three));
  const Ellipse oval = across(Ellipse{{4, 5}, one, two, three});
  CHECK((oval.semi_major == one && oval.semi_minor == two && oval.position_angle == three));
  const std::vector<Position> vertices{{1, 2}, {3, 4}, {5, 6}};
  CHECK(across(Polygon{vertices}).vertices == vertices);
}

TEST_CASE("the other requests arrive whole") {
  const Nearest nearest = sent(Nearest{.center = {1, 2}, .count = 0, .radius = two});
  CHECK((nearest.center == Position{1, 2} && nearest.count == 0 && nearest.radius == two));
  const Get get = sent(Get{.ids = {"x", ""}, .rows = {~0U}});
  CHECK((get.ids == std::vector<std::string>{"x", ""} && get.rows == std::vector{~0U}));
  const Crossmatch match = sent(Crossmatch{{}, {1}, {2}, one, {3}, true, false, {}, {}, 8});
  CHECK((match.lon_deg.at(0) == 1 && match.lat_deg.at(0) == 2 && match.radii_deg.at(0) == 3));
  CHECK((match.radius == one && match.find_all && !match.keep_unmatched && match.cursor == 8));
  CHECK(sent(AskLatest{"indi"}).source == "indi");
  CHECK(std::get<std::string>(sent(Guide{.field = "oag"}).field) == "oag");
  CHECK(std::get<GuideCircle>(sent(Guide{.field = GuideCircle{two, one}}).field).inner == one);
}

TEST_CASE("a guide request carries its instrument") {
  const Guide got = sent(elaborate_guide());
  CHECK((got.isolation_radius == Angle{} && !got.isolation_delta_mag && got.extinction_mag == 0.5));
  CHECK((got.any_quality && !got.explain && got.limit == 0 && got.exclude_ids.size() == 2));
  CHECK((got.rotation == Rotation::free && got.position_angle == three));
  CHECK((got.dithers.at(0).y_arcsec == -1 && got.drift.y_arcsec == -2));
  const auto& instrument = std::get<Instrument>(got.field);
  CHECK((instrument.min_separation_arcsec == 30 && instrument.rotator_from_deg == 350));
  const Probe& probe = instrument.probes.at(0);
  CHECK((!probe.mirror_x && probe.mirror_y && !probe.required && probe.band == "vt"));
  CHECK((probe.brightest == 0 && probe.faintest == 12 && probe.isolation.delta_mag == 0));
  CHECK(probe.isolation.glare.at(0).radius_arcsec == 60);
  const auto& arc = std::get<PatrolArc>(probe.field.at(0));
  CHECK((arc.radius_arcsec == 3 && arc.inner_arcsec == 4 && arc.from_deg == 5 && arc.to_deg == 6));
  const auto& box = std::get<PatrolBox>(probe.field.at(1));
  CHECK((box.center.y_arcsec == 8 && box.height_arcsec == 10 && box.angle_deg == 11));
  CHECK(std::get<PatrolPolygon>(probe.exclude.at(0)).vertices.at(2).x_arcsec == 5);
}

TEST_CASE("columns keep their types, nulls and long ids") {
  const Stars got = answered(some_stars());
  CHECK(got.table.infos() == some_stars().table.infos());
  CHECK(got.table.at("id").integer(0) == 431594980053422001);
  CHECK((got.table.at("id").is_null(1) && got.table.at("mag").is_null(0)));
  CHECK((!got.table.at("name").is_null(0) && got.table.at("name").text(1) == "α Ori"));
  CHECK((got.generation == ~0ULL && got.next_cursor == 7 && got.truncated && !got.epoch));
  CHECK(got.notes.at(0) == "a note");
}

TEST_CASE("an event carries its guide stars, and a status its catalogues") {
  const GuideStars guide{.stars = some_stars(),
                         .position_angle = two,
                         .problem = "none near",
                         .probes = {{"east", false, "v", true, false, "too faint"}},
                         .rejections = {{"east", "crowded", 4}},
                         .rejected = some_stars().table};
  const Pointing pointing{"indi", MountState::slewing, {1, 2}, true, Angle{}, PierSide::west};
  const Event event = answered(Event{3, 4.5, pointing, "tycho2", "oag", guide});
  CHECK((event.sequence == 3 && event.catalog == "tycho2" && event.instrument == "oag"));
  CHECK((event.pointing.position_angle == Angle{} && event.pointing.pier_side == PierSide::west));
  REQUIRE(event.guide);
  CHECK((event.guide->rejected.rows() == 2 && event.guide->rejections.at(0).stars == 4));
  CHECK((event.guide->probes.at(0).band_is_estimate && !event.guide->probes.at(0).required));
  CHECK(!answered(Event{}).guide);

  const CatalogStatus catalog{.name = "gaia",
                              .rows = 5,
                              .columns = some_stars().table.infos(),
                              .parts = {{"index", "ssd", "/mnt", 6, "ram"}}};
  const Status status = answered(Status{.catalogs = {catalog}, .requests = {{"get", 2, 1, 3}}});
  CHECK(status.catalogs.at(0).columns == catalog.columns);
  CHECK(status.catalogs.at(0).parts.at(0).tablespace == "ssd");
  CHECK((status.requests.at(0).errors == 1 && status.requests.at(0).median_us == 3));
}

TEST_CASE("a message reads the same at any alignment") {
  const Buffer buffer = encode(Request{elaborate_guide(), 77});
  CHECK(reinterpret_cast<std::uintptr_t>(buffer.data()) % 8 == 0);
  for (std::size_t shift = 0; shift < 8; ++shift) {
    std::vector<std::byte> moved(shift);
    moved.insert(moved.end(), buffer.bytes().begin(), buffer.bytes().end());
    const Bytes bytes = Bytes(moved).subspan(shift);
    CHECK(request_id(bytes) == 77);
    CHECK(std::get<Guide>(decode_request(bytes).body).center == Position{10, -20});
  }
}

TEST_CASE("a cut or scrambled message is read or refused, and nothing worse") {
  std::mt19937 random(1);
  int refused = 0;
  const auto abuse = [&](const Buffer& buffer, auto decode) {
    for (std::size_t trial = 0; trial < 2000; ++trial) {
      const Bytes kept = buffer.bytes().first(std::min(trial, buffer.size()));
      std::vector<std::byte> bytes(kept.begin(), kept.end());
      if (trial >= buffer.size()) bytes[random() % bytes.size()] = std::byte(random());
      request_id(bytes);
      refused += !error_of([&] { decode(bytes); }).empty();
    }
  };
  abuse(encode(Request{elaborate_guide(), 1}), decode_request);
  abuse(encode(Reply{some_stars(), 1}), decode_reply);
  CHECK(refused > 1000);
  CHECK(mentions(error_of([] { decode_request(encode(Reply{}).bytes()); }), "SCRQ"));
  CHECK(request_id(bytes_of("hello, starcat", 14)) == 0);
}

TEST_CASE("what the verifier lets through is refused by name") {
  FlatBufferBuilder out;
  const auto view = wire::CreateViewDirect(out, "stars");
  SUBCASE("a tag with no value") {
    CHECK(mentions(refusal(out, wire::RequestBody::Search, 0), "no request body"));
  }
  SUBCASE("a tag from the future") {
    CHECK(mentions(refusal(out, wire::RequestBody{99}, view.Union()), "request body 99"));
  }
  SUBCASE("no shape") {
    const auto search = wire::CreateSearch(out, view).Union();
    CHECK(mentions(refusal(out, wire::RequestBody::Search, search), "no shape"));
  }
  SUBCASE("no centre") {
    const auto nearest = wire::CreateNearest(out, view).Union();
    CHECK(mentions(refusal(out, wire::RequestBody::Nearest, nearest), "no center"));
  }
  SUBCASE("an enum out of range") {
    const Buffer buffer = encode(Request{Search{.view = {.frame = Frame{9}}}});
    CHECK(mentions(error_of([&] { decode_request(buffer.bytes()); }), "frame 9"));
  }
  SUBCASE("one long string, ten thousand times") {
    const std::vector ids(10'000, out.CreateString(std::string(100'000, 'x')));
    const auto get = wire::CreateGetDirect(out, view, &ids).Union();
    CHECK(mentions(refusal(out, wire::RequestBody::Get, get), "unfolds"));
  }
}

TEST_CASE("a reply with ragged columns is refused, and one with a newer error keeps its message") {
  Stars ragged = some_stars();
  ragged.table.columns[1].add_real(1);
  CHECK(mentions(error_of([&] { answered(ragged); }), "column mag has 3 rows"));
  const Failure failure = answered(Failure{ErrorCode{200}, "newer"});
  CHECK((failure.code == ErrorCode::internal && failure.message == "newer"));
}
