// Round trips from the C++ client to a daemon, against a bare ZeroMQ echo in another process, and
// beside heavy work.
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <future>
#include <thread>
#include <zmq.hpp>

#include "daemon/service/service.hpp"
#include "protocol/client.hpp"
#include "protocol/paging.hpp"
#include "tests/bench/crowded_sky.hpp"
#include "tests/bench/timing.hpp"

namespace starcat::bench {
namespace {
using namespace protocol;

// Waits for its reply as the Client does: it looks for `spin`, and then sleeps.
class EchoClient {
 public:
  EchoClient(const std::string& endpoint, std::chrono::microseconds spin) : spin_(spin) {
    socket_.set(zmq::sockopt::linger, 0);
    socket_.set(zmq::sockopt::rcvtimeo, 10'000);
    socket_.connect(endpoint);
  }

  void round_trip() {
    socket_.send(zmq::buffer(payload_), zmq::send_flags::none);
    zmq::message_t reply;
    for (const auto until = std::chrono::steady_clock::now() + spin_;
         std::chrono::steady_clock::now() < until; std::this_thread::yield()) {
      if (socket_.recv(reply, zmq::recv_flags::dontwait)) return;
    }
    require(socket_.recv(reply) == payload_.size(), "the echo");
  }

 private:
  std::chrono::microseconds spin_;
  zmq::context_t context_;
  zmq::socket_t socket_{context_, zmq::socket_type::dealer};
  std::string payload_ = std::string(128, 'x');
};

// The least that a ROUTER can do: send each frame back. It must be made before any thread is.
class EchoServer {
 public:
  explicit EchoServer(const std::string& endpoint) : server_(start(endpoint)) {}
  ~EchoServer() {
    ::kill(server_, SIGKILL);
    ::waitpid(server_, nullptr, 0);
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
void race_echo(std::string_view name, Client& client, EchoClient& echo, const Maker& make,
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
}

// The time that each request takes of the whole, when 16 clients ask without pause.
template <typename Ask>
double seconds_each_in_a_crowd(Ask ask) {
  constexpr std::size_t clients = 16, each = 5000;
  const double seconds = seconds_for([&] {
    std::vector<std::future<void>> crowd;
    for (std::size_t i = 0; i < clients; ++i)
      crowd.push_back(std::async(std::launch::async, ask, each));
    for (auto& client : crowd) client.get();
  });
  return seconds / (clients * each);
}

void race_crowd(const std::string& endpoint, const std::string& echo_endpoint) {
  report("crowd", seconds_each_in_a_crowd([&](std::size_t count) {
           Client client(endpoint);
           std::vector<double> times;
           time_requests(client, small_cone, count, times);
         }));
  report("crowd_peer", seconds_each_in_a_crowd([&](std::size_t count) {
           EchoClient echo(echo_endpoint, {});
           for (std::size_t i = 0; i < count; ++i) echo.round_trip();
         }));
}

using Chore = std::function<void(Client&)>;

Chore all_of(auto request) {
  return [request = std::move(request)](Client& client) { ask_all(client, request); };
}
Chore once(Request::Body body) {
  return [request = Request{std::move(body)}](Client& client) { client.respond(request); };
}

Crossmatch crossmatch_of(std::size_t targets, Angle radius, Filter filter = {}) {
  Crossmatch match{.view = {"gaia"}, .radius = radius, .filter = std::move(filter)};
  for (std::size_t i = 0; i < targets; ++i) {
    match.lon_deg.push_back(cone_center(i).lon_deg);
    match.lat_deg.push_back(cone_center(i).lat_deg);
  }
  return match;
}

std::vector<Chore> heavy_work() {
  const Filter rare{.conditions = {{"dec", Comparison::less, "-89.5"}}};
  const Position plane{290, 15};
  return {all_of(crossmatch_of(100, Angle::degrees(30), rare)),
          all_of(crossmatch_of(100, Angle::degrees(30), rare)),
          all_of(crossmatch_of(870'973, Angle::arcsec(15))),
          all_of(Search{{"gaia"}, Cone{plane, Angle::degrees(15)}}),
          all_of(Search{{"gaia"}, Cone{}, {.brightest = 12}, {}, Order::magnitude, 10}),
          once(Nearest{.view = {"gaia"}, .center = {0, 90}, .filter = rare}),
          once(Guide{.view = {"gaia"},
                     .center = plane,
                     .field = GuideCircle{Angle::degrees(25)},
                     .explain = true})};
}

// A guide request every millisecond or so, while each chore has a client that repeats it.
double worst_percent_beside(Client& client, const std::vector<Chore>& chores) {
  std::atomic<bool> done = false;
  std::vector<std::future<void>> others;
  others.reserve(chores.size());
  const std::shared_ptr<void> finish(nullptr, [&](void*) { done = true; });
  for (const Chore& chore : chores) {
    others.push_back(std::async(std::launch::async, [&, endpoint = client.endpoint()] {
      Client other({.endpoints = {endpoint}, .timeout = std::chrono::seconds(60)});
      while (!done) chore(other);
    }));
  }
  std::vector<double> times;
  while (times.size() < 8000) {
    time_requests(
        client, [](std::size_t i) { return guide(i, "oag", Rotation::fixed); }, 1, times);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  done = true;
  for (auto& other : others) other.get();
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
  const std::string echo_endpoint = std::string(argv[2]) + ".echo";
  const EchoServer echo_server(echo_endpoint);
  constexpr std::chrono::microseconds spin{200};
  Client client(argv[2]), spinner(ClientOptions{.endpoints = {argv[2]}, .spin = spin});
  EchoClient echo(echo_endpoint, ClientOptions().spin), spinning_echo(echo_endpoint, spin);
  check_answers(client, argv[1]);
  race_echo("latency", client, echo, small_cone, 30'000);
  race_echo("spinning", spinner, spinning_echo, small_cone, 30'000);
  race_crowd(argv[2], echo_endpoint);
  race_echo(
      "guide_oag", client, echo, [](std::size_t i) { return guide(i, "oag", Rotation::fixed); },
      10'000);
  report("loaded_peer", worst_percent_beside(client, {}));
  report("loaded", worst_percent_beside(client, heavy_work()));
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
