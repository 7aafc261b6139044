#include <doctest/doctest.h>

#include "daemon/server/dispatch/backlog.hpp"
#include "daemon/server/dispatch/statistics.hpp"

namespace starcat::test {
namespace {

protocol::Buffer reply_of(std::size_t size) {
  auto block = std::make_unique<std::byte[]>(size);
  const protocol::Bytes bytes(block.get(), size);
  return {std::move(block), bytes};
}

TEST_CASE("a client's unread replies are bounded until it reads them") {
  Backlog backlog;
  const auto admit = [&](std::size_t size) { return backlog.admit("a", reply_of(size), 100'000); };
  auto first = admit(10'000);
  const auto second = admit(10'000);
  CHECK((first && second));
  CHECK(!admit(10'000));
  CHECK(admit(100).has_value());
  first.reset();
  CHECK(admit(10'000).has_value());
}

TEST_CASE("when others have used up the limit, a client still gets one reply at a time") {
  Backlog backlog;
  const auto hoard = backlog.admit("rude", reply_of(200'000), 100'000);
  const auto one = backlog.admit("polite", reply_of(5000), 100'000);
  CHECK((hoard && one));
  CHECK(!backlog.admit("polite", reply_of(5000), 100'000));
}

TEST_CASE("percentiles are within three percent") {
  Statistics statistics;
  const std::size_t guide = protocol::Request::Body(protocol::Guide{}).index();
  for (int us = 1; us <= 1000; ++us) {
    statistics.record(guide, std::chrono::microseconds(us), us % 100 == 0);
  }
  const std::vector<protocol::RequestStatus> report = statistics.report();
  REQUIRE(report.size() == 1);
  CHECK(report[0].kind == "guide");
  CHECK(report[0].count == 1000);
  CHECK(report[0].errors == 10);
  CHECK(report[0].median_us == doctest::Approx(500).epsilon(0.03));
  CHECK(report[0].p90_us == doctest::Approx(900).epsilon(0.03));
  CHECK(report[0].p99_us == doctest::Approx(990).epsilon(0.03));
  CHECK(report[0].max_us == 1000);
}

}  // namespace
}  // namespace starcat::test
