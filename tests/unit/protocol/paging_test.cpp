#include "protocol/paging.hpp"

#include <doctest/doctest.h>

#include <numeric>

#include "tests/unit/scratch.hpp"

using namespace starcat;
using namespace starcat::protocol;

namespace {

using Numbers = std::vector<std::int64_t>;

// Answers in pages of three rows, and refuses over five items. A search finds the numbers 0 to 9,
// a target matches its longitude, and an id its own value.
struct SmallPages : Responder {
  std::uint64_t generation = 1;
  int requests = 0, replace_at = -1;

  Reply respond(const Request& request) override {
    if (requests++ == replace_at) ++generation;
    if (const auto* search = std::get_if<Search>(&request.body)) {
      return page(search->view, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, search->cursor, 3);
    }
    if (const auto* match = std::get_if<Crossmatch>(&request.body)) {
      if (match->lon_deg.size() > 5) return {Failure{ErrorCode::too_large}};
      return page(match->view, {match->lon_deg.begin(), match->lon_deg.end()}, match->cursor, 3);
    }
    const auto& get = std::get<Get>(request.body);
    if (get.ids.size() > 5) return {Failure{ErrorCode::too_large}};
    Numbers values;
    for (const std::string& id : get.ids) values.push_back(std::stoi(id));
    Reply reply = page(get.view, values, 0, 3);
    std::get<Stars>(reply.body).truncated = values.size() > 3;
    return reply;
  }

  Reply page(const View& view, const Numbers& values, std::size_t begin, std::size_t rows) const {
    if (view.generation != 0 && view.generation != generation) {
      return {Failure{ErrorCode::replaced, "replaced"}};
    }
    const std::size_t end = std::min(begin + rows, values.size());
    Numbers targets(end - begin);
    std::iota(targets.begin(), targets.end(), begin);
    const Table table{{Column({"target", ColumnType::int64}, targets),
                       Column({"value", ColumnType::int64},
                              Numbers(values.data() + begin, values.data() + end))}};
    return {
        Stars{table, end - begin, generation, end < values.size() ? end : 0, false, {}, {"hi"}}};
  }
};

Numbers numbers(const Stars& stars, const char* name) {
  const auto values = stars.table.at(name).integers();
  return {values.begin(), values.end()};
}

const Numbers ten{0, 1, 2, 3, 4, 5, 6, 7, 8, 9};

}  // namespace

TEST_CASE("a search's pages join up, with each note once") {
  SmallPages daemon;
  const Stars stars = ask_all(daemon, Search{});
  CHECK(numbers(stars, "value") == ten);
  CHECK((stars.count == 10 && stars.next_cursor == 0 && stars.notes.size() == 1));
}

TEST_CASE("a walk never mixes two generations") {
  SmallPages daemon;
  daemon.replace_at = 2;
  SUBCASE("one that has handed out pages fails") {
    CHECK(test::error_of([&] { for_each_page(daemon, Search{}, [](Stars&) {}); }) == "replaced");
  }
  SUBCASE("one that joins them starts again") {
    const Stars stars = ask_all(daemon, Search{});
    CHECK((numbers(stars, "value") == ten && stars.generation == 2));
  }
}

TEST_CASE("long lists are split to fit the daemon, and targets index the whole list") {
  SmallPages daemon;
  const std::vector<double> longitudes{9, 8, 7, 6, 5, 4, 3, 2, 1, 0};
  const Stars pairs = ask_all(daemon, Crossmatch{{}, longitudes, longitudes});
  CHECK(numbers(pairs, "target") == ten);
  CHECK(numbers(pairs, "value") == Numbers(ten.rbegin(), ten.rend()));
  const Get get{.ids = {"0", "1", "2", "3", "4", "5", "6", "7", "8", "9"}};
  CHECK(numbers(ask_all(daemon, get), "value") == ten);
}

TEST_CASE("an empty list still gives its columns, and uneven arrays are refused") {
  SmallPages daemon;
  CHECK(ask_all(daemon, Crossmatch{}).table.columns.size() == 2);
  CHECK(ask_all(daemon, Get{}).table.columns.size() == 2);
  const Crossmatch uneven{{}, {1, 2}, {1}};
  CHECK(test::mentions(test::error_of([&] { ask_all(daemon, uneven); }), "2 longitudes, 1 lat"));
}
