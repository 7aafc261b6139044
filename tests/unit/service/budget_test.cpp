// Work is counted, not timed, so nothing here depends on how fast the machine is.
#include <doctest/doctest.h>
#include <fcntl.h>
#include <sys/mman.h>

#include "daemon/server/dispatch/lanes.hpp"
#include "daemon/service/service.hpp"
#include "protocol/paging.hpp"
#include "store/catalog/parts/part_file.hpp"
#include "tests/unit/catalog/test_sky.hpp"
#include "tests/unit/trials.hpp"

namespace starcat::test {
namespace {
using namespace protocol;

// Takes each request down the lanes as the daemon does, and notes what it cost.
struct Laned : Responder {
  explicit Laned(const TestStore& store, Work page_work = unlimited_work)
      : settings{store.tablespaces}, page(page_work) {}

  Reply respond(const Request& request) override {
    if (forgets) service = std::make_unique<Service>(settings);
    ++requests;
    const bool is_guide = std::holds_alternative<Guide>(request.body);
    for (lane = Lane::socket;;) {
      const Allowance allowance{.most = budget_of(lane, is_guide), .page = page};
      try {
        const Budget budget(allowance);
        Reply reply = service->draft(request).assembled();
        spent += budget.spent();
        return reply;
      } catch (const OverBudget& over) {
        lane = lane_after(lane, is_guide, over.needed);
      }
    }
  }

  // Once its blocks have been checked.
  Work cost_of(const auto& request) {
    ask_all(*this, request);
    spent = 0;
    ask_all(*this, request);
    return spent;
  }
  Lane lane_of(const Request::Body& body) {
    respond({body});
    respond({body});
    return lane;
  }

  ServiceSettings settings;
  Work page;
  std::unique_ptr<Service> service = std::make_unique<Service>(settings);
  bool forgets = false;  // as if each request went to another replica
  std::size_t requests = 0;
  Work spent = 0;
  Lane lane = Lane::socket;
};

std::vector<std::int64_t> integers(const Stars& stars, const char* column) {
  const auto values = stars.table.at(column).integers();
  return {values.begin(), values.end()};
}

// An even sky, in which only the stars about the south pole have the flag 1.
std::vector<Star> even_sky(std::size_t count) {
  Dice dice(14);
  std::vector<Star> stars(count);
  for (Star& star : stars) {
    star.position = dice.anywhere();
    star.mag = std::round(dice.between(12, 16) * 1000) / 1000;
    star.flag = star.position.lat_deg < -88 ? 1 : 0;
  }
  return stars;
}

const TestStore& large_store() {
  static const TestStore store(even_sky(share_of(400'000)));
  return store;
}

const Filter far_south{.conditions = {{"flag", Comparison::equal, "1"}}};

TEST_CASE("short pages add up to the whole answer, in every order and under any filter") {
  const TestStore store(awkward_sky(12'000, 5), 3200);
  Laned whole(store), paged(store, 30 * microsecond_of_work);
  Dice dice(6);
  constexpr unsigned trials = share_of(90);
  for (unsigned trial = 0; trial < trials; ++trial) {
    Search search{{"sky"}, Cone{dice.anywhere(), Angle::degrees(dice.between(60, 180))}};
    search.order = static_cast<Order>(trial % 3);
    if (dice.one_in(4)) search.shape = Rect{10, 350, -80, 90};
    if (dice.one_in(2)) search.view.epoch = JulianYear{2090};
    if (dice.one_in(2)) search.filter.conditions = {{"flag", Comparison::equal, "1"}};
    if (dice.one_in(3)) search.filter.conditions.push_back({"dec", Comparison::less, "-75"});
    if (dice.one_in(3)) search.filter.faintest = dice.between(5, 15);
    if (dice.one_in(4)) search.filter.band = "pmra";
    if (dice.one_in(2)) search.limit = dice.below(3000);
    const auto expected = whole.ask<Stars>(search);
    search.page_rows = dice.one_in(2) ? 700 : 0;
    const Stars pieced = ask_all(paged, search);
    INFO("trial ", trial);
    CHECK(integers(pieced, "id") == integers(expected, "id"));
    CHECK(pieced.truncated == expected.truncated);
    search.count_only = true;
    CHECK(ask_all(paged, search).count == whole.ask<Stars>(search).count);
  }
  CHECK(paged.requests > 5 * trials);
}

TEST_CASE("a long selective scan comes in pages that each keep to their budget" *
          doctest::skip(is_sanitized)) {
  constexpr Work page = millisecond_of_work;
  Laned whole(large_store()), paged(large_store(), page);
  for (const Order order : {Order::none, Order::separation, Order::magnitude}) {
    Search search{{"sky"}, Cone{{0, 90}}, far_south, {}, order};
    const auto expected = whole.ask<Stars>(search);
    search.page_rows = 2000;  // a page may read as many stars as it holds before it looks up
    REQUIRE(expected.count > 50);
    paged.requests = 0;
    const Work cost = paged.cost_of(search);
    CHECK(cost / (paged.requests / 2) < 3 * page);
    CHECK(integers(ask_all(paged, search), "id") == integers(expected, "id"));
  }
  // A program that does not expect a count in pages never gets a part of one.
  const Search count{.view = {"sky"}, .shape = Cone{}, .filter = far_south, .count_only = true};
  CHECK(paged.ask<Stars>(count).next_cursor == 0);
}

TEST_CASE("a cross-match of costly targets comes in short pages" * doctest::skip(is_sanitized)) {
  Laned whole(large_store()), paged(large_store(), millisecond_of_work);
  Crossmatch match{.view = {"sky"}, .radius = Angle::degrees(20), .filter = far_south};
  for (int i = 0; i < 300; ++i) {
    match.lon_deg.push_back(i);
    match.lat_deg.push_back(-60 - i % 30);
  }
  const Stars pieced = ask_all(paged, match), expected = whole.ask<Stars>(match);
  CHECK(paged.requests > 10);
  CHECK(expected.count > 100);
  CHECK(integers(pieced, "target") == integers(expected, "target"));
  CHECK(integers(pieced, "match_id") == integers(expected, "match_id"));
}

TEST_CASE("pages by magnitude resume, and are right even if what was kept for them is lost") {
  Laned daemon(large_store());
  Search search{.view = {"sky"}, .shape = Cone{}, .page_rows = 10'000};
  const Work by_distance = daemon.cost_of(search);
  search.order = Order::magnitude;
  CHECK(daemon.cost_of(search) < 3 * by_distance);

  search.limit = 50'000;
  const Stars kept = ask_all(daemon, search);
  CHECK(std::ranges::is_sorted(kept.table.at("mag").reals()));
  daemon.forgets = true;
  CHECK(integers(ask_all(daemon, search), "id") == integers(kept, "id"));
}

TEST_CASE("a nearest search with a far condition reads the sky about once") {
  Laned daemon(large_store());
  const Search nearest{{"sky"}, Cone{{0, 90}}, far_south, {}, Order::separation, 1};
  CHECK(daemon.cost_of(nearest) <
        3 * daemon.cost_of(Search{{"sky"}, Cone{}, far_south, {}, Order::none}));
}

TEST_CASE("a request ends in the lane that its work needs" * doctest::skip(is_sanitized)) {
  Laned daemon(large_store());
  const auto guide = [](double degrees, bool explain) {
    return Guide{.view = {"sky"},
                 .center = {10, 10},
                 .field = GuideCircle{Angle::degrees(degrees)},
                 .explain = explain};
  };
  CHECK(daemon.lane_of(guide(1, false)) == Lane::socket);
  CHECK(daemon.lane_of(guide(5, true)) == Lane::guide);
  CHECK(daemon.lane_of(guide(25, true)) > Lane::guide);
  CHECK(daemon.lane_of(Search{{"sky"}, Cone{{10, 10}, Angle::degrees(1)}}) == Lane::socket);
  CHECK(daemon.lane_of(Search{{"sky"}, Cone{{10, 10}, Angle::degrees(30)}}) == Lane::interactive);
  CHECK(daemon.lane_of(Search{{"sky"}, Cone{}, {}, {}, Order::magnitude, 10}) > Lane::socket);
  CHECK(daemon.lane_of(Nearest{.view = {"sky"}, .center = {0, 90}, .filter = far_south}) ==
        Lane::bulk);
  const std::vector<double> equator(100);
  CHECK(daemon.lane_of(Crossmatch{
            {"sky"}, equator, equator, Angle::degrees(20), {}, false, false, far_south}) ==
        Lane::bulk);
}

const std::byte* start_of(const PartFile& part) {
  return part.contents().data() - part_header_bytes;
}

// Returns whether it could: a file system in memory has nowhere to drop them to.
bool drop_from_memory(const PartFile& part) {
  const std::span<const std::byte> bytes(start_of(part), std::filesystem::file_size(part.path()));
  ::madvise(const_cast<std::byte*>(bytes.data()), bytes.size(), MADV_DONTNEED);
  ::posix_fadvise(File::open(part.path()).value().descriptor(), 0, 0, POSIX_FADV_DONTNEED);
  unsigned char state = 1;
  ::mincore(const_cast<std::byte*>(bytes.data()), 1, &state);
  return (state & 1) == 0;
}

TEST_CASE("a thread that may not wait for a disk gives up at a page that is not in memory") {
  const TestStore store(even_sky(3000));
  const Catalog catalog = store.open();
  const PartFile& core = catalog.file(Part::core);
  const File file = File::open(core.path()).value();
  const auto gives_up = [](const auto& read) {
    const Allowance diskless{.may_wait_for_disk = false};
    const Budget budget(diskless);
    try {
      read();
      return false;
    } catch (const OverBudget&) {
      return true;
    }
  };
  const auto read_star = [&] { catalog.position(100); };
  const std::size_t size = std::filesystem::file_size(core.path());
  const PageCache by_reading(file, size, PageCache::Probe::nowait_read);
  const auto ask_by_reading = [&] { by_reading.require(start_of(core), 0); };

  read_star();
  CHECK_FALSE(gives_up(read_star));
  if (!drop_from_memory(core)) return;
  CHECK(gives_up(read_star));  // though its block was checked before
  CHECK(gives_up(ask_by_reading));
  read_star();
  CHECK_FALSE(gives_up(read_star));
}

}  // namespace
}  // namespace starcat::test
