// The searches of the 2MASS Kit paper's tables, for the full-size run: through a daemon, on "sky".
#include "protocol/client.hpp"
#include "protocol/paging.hpp"
#include "tests/bench/crowded_sky.hpp"
#include "tests/bench/timing.hpp"

namespace starcat::bench {
namespace {
using namespace protocol;

// Reports the first time, which is the cold one if the cache was emptied, and the median of 21
// more.
template <typename Ask>
void time_one(const std::string& name, Ask ask) {
  std::uint64_t stars = 0;
  report(name + "_first", seconds_for([&] { stars = ask().count; }));
  std::vector<double> times(21);
  for (double& time : times) time = seconds_for([&] { require(ask().count == stars, name); });
  report(name, percentile(times, 0.5));
  report(name + "_stars", static_cast<double>(stars));
}

void time_shape(Client& client, const std::string& name, const Shape& shape) {
  Search search{.view = {"sky"}, .shape = shape, .order = Order::none, .count_only = true};
  time_one(name + "_count", [&] { return client.ask<Stars>(search); });
  search.count_only = false;
  time_one(name + "_list", [&] { return ask_all(client, search); });
}

void time_crossmatch(Client& client, std::uint64_t stars) {
  Crossmatch request{.view = {"sky"}, .radius = Angle::arcsec(15)};
  for (std::uint64_t i = 0; i < 870'973; ++i) {
    const Position at = target(i, stars);
    request.lon_deg.push_back(at.lon_deg);
    request.lat_deg.push_back(at.lat_deg);
  }
  for (const char* name : {"xmatch_first", "xmatch_second", "xmatch"}) {
    report(name, seconds_for([&] { require(ask_all(client, request).count > 780'000, name); }));
  }
}

}  // namespace
}  // namespace starcat::bench

int main(int argc, char** argv) try {
  using namespace starcat;
  using namespace starcat::bench;
  if (argc != 2) fail(ErrorCode::bad_request, "usage: paper ENDPOINT");
  Client client(ClientOptions{.endpoints = {argv[1]}, .timeout = std::chrono::minutes(5)});
  // Each has its own place on the equator of the sky, so that none warms the cache for the next.
  double ra = 0;
  for (const int arcmin : {1, 60, 180, 360}) {
    time_shape(client, fmt::format("radial_{}", arcmin), Cone{{ra, 0}, Angle::arcmin(arcmin)});
    ra += 10;
  }
  time_shape(client, "rect_2", Rect{160, 162, 0, 2});
  time_shape(client, "rect_10", Rect{170, 180, 0, 10});
  time_crossmatch(client, client.ask<Status>(AskStatus{}).catalogs.at(0).rows);
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
