// Round trips from the C++ client to a daemon, against a bare ZeroMQ echo in another process.
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <future>
#include <zmq.hpp>

#include "daemon/service/service.hpp"
#include "protocol/client.hpp"
#include "protocol/paging.hpp"
#include "tests/bench/crowded_sky.hpp"
#include "tests/bench/timing.hpp"

namespace starcat::bench {
namespace {
using namespace protocol;

// The least that a ROUTER can do: send each frame back. It must be made before any thread is.
class Echo {
 public:
  explicit Echo(const std::string& endpoint) : server_(start(endpoint)) {
    socket_.set(zmq::sockopt::linger, 0);
    socket_.set(zmq::sockopt::rcvtimeo, 10'000);
    socket_.connect(endpoint);
  }
  ~Echo() {
    ::kill(server_, SIGKILL);
    ::waitpid(server_, nullptr, 0);
  }

  void round_trip() {
    socket_.send(zmq::buffer(payload_), zmq::send_flags::none);
    zmq::message_t reply;
    require(socket_.recv(reply) == payload_.size(), "the echo");
  }

 private:
  static pid_t start(const std::string& endpoint) {
    const pid_t child = ::fork();
    if (child < 0) fail(ErrorCode::system, "cannot start the echo");
    if (child > 0) return child;
    zmq::context_t context;
    zmq::socket_t router(context, zmq::socket_type::router);
    router.bind(endpoint);
    for (zmq::message_t frame; router.recv(frame);) {
      router.send(frame, frame.more() ? zmq::send_flags::sndmore : zmq::send_flags::none);
    }
    ::_exit(0);
  }

  pid_t server_;
  zmq::context_t context_;
  zmq::socket_t socket_{context_, zmq::socket_type::dealer};
  std::string payload_ = std::string(128, 'x');
};

Request::Body small_cone(std::size_t number) {
  return Search{{"sky"}, Cone{cone_center(number), Angle::arcmin(1)}};
}

Guide guide(std::size_t number, const char* instrument, Rotation rotation) {
  Draws draws(Draws::center, number);
  return Guide{.view = {"field"},
               .center = in_field(draws, 1.5),
               .field = instrument,
               .rotation = rotation,
               .position_angle = Angle::degrees(draws.between(0, 360))};
}

// Each at another moment of an hour in which the field is high.
Guide from_site(std::size_t number, const char* instrument, Rotation rotation) {
  Guide request = guide(number, instrument, rotation);
  constexpr double greenwich_transit_of_ra_0_s = 1'799'943'000;
  request.site = Site{field_center.lat_deg + 25, std::remainder(field_center.lon_deg, 360), 2000};
  request.unix_time_s = greenwich_transit_of_ra_0_s + static_cast<double>(number % 3600);
  return request;
}

Guide through_air(std::size_t number) {
  Guide request = from_site(number, "oag", Rotation::fixed);
  request.air = Air{795};
  return request;
}

Guide at_nasmyth(std::size_t number) {
  Guide request = from_site(number, "nasmyth", Rotation::fixed);
  request.duration_s = 1200;
  return request;
}

Guide with_arm(std::size_t number, Rotation rotation) {
  Guide request = from_site(number, "arm", rotation);
  request.dithers = {{0, 10}, {0, -10}};
  return request;
}

using Maker = std::function<Request::Body(std::size_t)>;

void time_requests(Client& client, const Maker& make, std::size_t count,
                   std::vector<double>& times) {
  for (std::size_t i = 0; i < count; ++i) {
    const Request request{make(times.size())};
    times.push_back(seconds_for([&] {
      require(!std::holds_alternative<Failure>(client.respond(request).body), "a request failed");
    }));
  }
}

// In alternating runs of 100, since the scheduler's mood changes over seconds. A first pass over
// the same requests, untimed, has the daemon check the blocks that they touch.
std::vector<double> race_echo(std::string_view name, Client& client, Echo& echo, const Maker& make,
                              std::size_t count) {
  std::vector<double> ours, floor;
  time_requests(client, make, count, ours);
  ours.clear();
  while (ours.size() < count) {
    time_requests(client, make, 100, ours);
    while (floor.size() < ours.size()) floor.push_back(seconds_for([&] { echo.round_trip(); }));
  }
  report(name, percentile(ours, 0.5));
  report(fmt::format("{}_peer", name), percentile(floor, 0.5));
  return ours;
}

double worst_percent_under_load(Client& client) {
  Crossmatch bulk{.view = {"sky"}, .radius = Angle::arcsec(15)};
  for (std::size_t i = 0; i < 870'973; ++i) {
    const Position at = cone_center(i);
    bulk.lon_deg.push_back(at.lon_deg);
    bulk.lat_deg.push_back(at.lat_deg);
  }
  std::atomic<bool> done = false;
  auto load = std::async(std::launch::async, [&, endpoint = client.endpoint()] {
    const std::shared_ptr<void> finish(nullptr, [&](void*) { done = true; });
    Client other({.endpoints = {endpoint}, .timeout = std::chrono::seconds(60)});
    for (int round = 0; round < 10; ++round) ask_all(other, bulk);
  });
  std::vector<double> times;
  while (!done) time_requests(client, small_cone, 10, times);
  load.get();
  return percentile(times, 0.99);
}

void check_answers(Client& client, const char* store) {
  LocalResponder local({.tablespaces = {{default_tablespace, store}}});
  for (std::size_t i = 0; i < 2000; ++i) {
    const Stars served = client.ask<Stars>(small_cone(i)), direct = local.ask<Stars>(small_cone(i));
    require(std::ranges::equal(served.table.at("id").integers(), direct.table.at("id").integers()),
            "a cone through the daemon");
  }
}

}  // namespace
}  // namespace starcat::bench

int main(int argc, char** argv) try {
  using namespace starcat;
  using namespace starcat::bench;
  if (argc != 3) fail(ErrorCode::bad_request, "usage: latency STORE ENDPOINT");
  Echo echo(std::string(argv[2]) + ".echo");
  Client client(argv[2]);
  check_answers(client, argv[1]);
  const std::vector<double> idle = race_echo("latency", client, echo, small_cone, 30'000);
  // The echo's client sleeps until its reply comes, so this is the comparison of like with like.
  Client sleeper(ClientOptions{.endpoints = {argv[2]}, .spin = {}});
  race_echo("sleeping", sleeper, echo, small_cone, 30'000);
  report("loaded", worst_percent_under_load(client));
  report("loaded_peer", percentile(idle, 0.99));
  race_echo(
      "guide_oag", client, echo, [](std::size_t i) { return guide(i, "oag", Rotation::fixed); },
      10'000);
  require(client.ask<GuideStars>(through_air(0)).aspect.value().elevation_deg > 45,
          "the field's height");
  race_echo(
      "guide_site", client, echo,
      [](std::size_t i) { return from_site(i, "oag", Rotation::fixed); }, 10'000);
  race_echo("guide_air", client, echo, through_air, 10'000);
  race_echo("nasmyth", client, echo, at_nasmyth, 10'000);
  race_echo(
      "guide_arm", client, echo, [](std::size_t i) { return with_arm(i, Rotation::fixed); }, 3'000);
  race_echo(
      "free_arm", client, echo, [](std::size_t i) { return with_arm(i, Rotation::free); }, 1'000);
  race_echo(
      "guide_four", client, echo,
      [](std::size_t i) { return guide(i, "four-probe", Rotation::free); }, 1'000);
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
