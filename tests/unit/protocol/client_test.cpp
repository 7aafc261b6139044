#include "protocol/client.hpp"

#include <doctest/doctest.h>

#include <atomic>
#include <functional>
#include <future>
#include <thread>

#include "protocol/socket.hpp"
#include "tests/unit/scratch.hpp"

using namespace starcat;
using namespace starcat::protocol;
using namespace std::chrono_literals;
using test::error_of;
using test::mentions;
using test::Scratch;

namespace {

// Sends whatever replies its script gives for each request's id.
class ScriptedDaemon {
 public:
  using Script = std::function<std::vector<Reply>(std::uint64_t id)>;

  ScriptedDaemon(const std::string& address, Script script, const KeyPair* keys = nullptr) {
    socket_.set(zmq::sockopt::linger, 0);
    if (keys != nullptr) {
      socket_.set(zmq::sockopt::curve_server, true);
      socket_.set(zmq::sockopt::curve_secretkey, keys->secret_key);
    }
    socket_.bind(address);
    endpoint = socket_.get(zmq::sockopt::last_endpoint);
    thread_ = std::thread([this, script = std::move(script)] { serve(script); });
  }
  ~ScriptedDaemon() {
    context_.shutdown();
    thread_.join();
  }

  std::string endpoint;
  std::atomic<int> requests = 0;

 private:
  void serve(const Script& script) try {
    for (zmq::message_t peer, empty, frame;
         socket_.recv(peer) && socket_.recv(empty) && socket_.recv(frame);) {
      ++requests;
      for (const Reply& reply : script(decode_request(bytes_of(frame)).id)) {
        socket_.send(zmq::buffer(peer.to_string()), zmq::send_flags::sndmore);
        socket_.send(zmq::message_t(), zmq::send_flags::sndmore);
        socket_.send(to_message(encode(reply)), zmq::send_flags::none);
      }
    }
  } catch (const zmq::error_t&) {  // the context was shut down
  }

  zmq::context_t context_;
  zmq::socket_t socket_{context_, zmq::socket_type::router};
  std::thread thread_;
};

ScriptedDaemon::Script says(const Reply::Body& body) {
  return [body](std::uint64_t id) { return std::vector<Reply>{{body, id}}; };
}
std::vector<Reply> silence(std::uint64_t) { return {}; }

std::string ipc(const Scratch& scratch, const char* name) {
  return "ipc://" + (scratch.path() / name).string();
}

std::string version(Client& client) { return client.ask<Status>(AskStatus{}).version; }

// For a client whose time-out is too short for a loaded machine to be sure of meeting.
std::string version_in_the_end(Client& client) {
  std::string said;
  for (int attempt = 0; attempt < 200 && said.empty(); ++attempt) {
    error_of([&] { said = version(client); });
  }
  return said;
}

}  // namespace

TEST_CASE("a client names a daemon that is absent or silent, and works once it is back") {
  const Scratch scratch;
  const std::string endpoint = ipc(scratch, "a");
  Client client({.endpoints = {endpoint}, .timeout = 100ms});
  const std::string absent = error_of([&] { version(client); });
  CHECK((mentions(absent, endpoint) && mentions(absent, "is starcatd running?")));
  {
    const ScriptedDaemon daemon(endpoint, silence);
    while (daemon.requests == 0) CHECK(mentions(error_of([&] { version(client); }), endpoint));
  }
  const ScriptedDaemon daemon(endpoint, says(Status{"back"}));
  CHECK(version_in_the_end(client) == "back");
}

TEST_CASE("a request that a restart loses or cancels is sent again, but a reload is not") {
  const Scratch scratch;
  const std::string endpoint = ipc(scratch, "a");
  Client client({.endpoints = {endpoint}, .timeout = 60s});
  const auto across_restart = [&](const Request& request, const ScriptedDaemon::Script& first) {
    std::optional<ScriptedDaemon> daemon(std::in_place, endpoint, first);
    auto asking = std::async(std::launch::async, [&] { return client.respond(request); });
    while (daemon->requests == 0) std::this_thread::sleep_for(1ms);
    daemon.emplace(endpoint, says(Status{"second"}));
    return std::get<Status>(asking.get().body).version;
  };
  CHECK(across_restart({AskStatus{}}, silence) == "second");
  CHECK(across_restart({AskStatus{}}, says(Failure{ErrorCode::cancelled})) == "second");
  CHECK(mentions(error_of([&] { across_restart({Reload{}}, silence); }), "hung up"));
}

TEST_CASE("a request that kills each daemon that takes it is given up") {
  const Scratch scratch;
  Client client({.endpoints = {ipc(scratch, "a")}, .timeout = 24h});
  auto asking = std::async(std::launch::async, [&] { return error_of([&] { version(client); }); });
  for (int life = 0; life < 4; ++life) {
    const ScriptedDaemon daemon(ipc(scratch, "a"), silence);
    while (daemon.requests == 0 && asking.wait_for(1ms) != std::future_status::ready) {
    }
  }
  CHECK(mentions(asking.get(), "hung up"));
}

TEST_CASE("a reply to another request is passed over, and the caller's id comes back") {
  const Scratch scratch;
  const ScriptedDaemon daemon(ipc(scratch, "a"), [](std::uint64_t id) {
    return std::vector<Reply>{{Status{"stale"}, id + 100}, {Status{"fresh"}, id}};
  });
  for (const auto spin : {0s, 60s}) {
    Client client({.endpoints = {daemon.endpoint}, .timeout = 60s, .spin = spin});
    const Reply reply = client.respond({AskStatus{}, 42});
    CHECK((reply.id == 42 && std::get<Status>(reply.body).version == "fresh"));
  }
}

TEST_CASE("a client fails over to a replica, and stays with it") {
  const Scratch scratch;
  const ScriptedDaemon good(ipc(scratch, "good"), says(Status{"good"}));
  SUBCASE("from an absent one, without waiting out the time-out") {
    Client client({.endpoints = {ipc(scratch, "absent"), good.endpoint}, .timeout = 24h});
    CHECK(version(client) == "good");
    CHECK(client.endpoint() == good.endpoint);
  }
  SUBCASE("from a silent one") {
    const ScriptedDaemon silent(ipc(scratch, "silent"), silence);
    Client client({.endpoints = {silent.endpoint, good.endpoint}, .timeout = 100ms});
    CHECK(version_in_the_end(client) == "good");
  }
  SUBCASE("from one that is busy or stopping") {
    const ScriptedDaemon busy(ipc(scratch, "busy"), says(Failure{ErrorCode::busy}));
    const ScriptedDaemon stopping(ipc(scratch, "stop"), says(Failure{ErrorCode::cancelled}));
    Client client({.endpoints = {busy.endpoint, stopping.endpoint, good.endpoint}});
    CHECK(version_in_the_end(client) == "good");
    const int asked = busy.requests;
    CHECK(version(client) == "good");
    CHECK(busy.requests == asked);
  }
  SUBCASE("but not with a reload") {
    Client client({.endpoints = {ipc(scratch, "absent"), good.endpoint}, .timeout = 50ms});
    CHECK(mentions(error_of([&] { client.respond({Reload{}}); }), "absent"));
    CHECK(good.requests == 0);
  }
}

TEST_CASE("what cannot be sent is refused at once") {
  const Scratch scratch;
  CHECK(mentions(error_of([] { Client("/run/x.sock"); }), "'/run/x.sock' is not an endpoint"));
  CHECK(mentions(error_of([] { Client("ipc:///" + std::string(200, 'x')); }), "107 bytes"));
  CHECK(mentions(error_of([&] { Client({{ipc(scratch, "a")}, 0ms}); }), "must be positive"));
  Client client({{ipc(scratch, "a")}, 24h});
  const Request huge{Get{.ids = {std::string(max_request_bytes, 'x')}}};
  CHECK(mentions(error_of([&] { client.respond(huge); }), "64 MiB"));
  CHECK(split_endpoints(" a, b,,") == std::vector<std::string>{"a", "b"});
}

TEST_CASE("CURVE needs the server's true key") {
  const KeyPair server = generate_keys(), ours = generate_keys();
  const ScriptedDaemon daemon("tcp://127.0.0.1:*", says(Status{"secret"}), &server);
  Client wrong({{daemon.endpoint}, 100ms, Curve{ours.public_key, ours}});
  CHECK(mentions(error_of([&] { version(wrong); }), daemon.endpoint));
  CHECK(daemon.requests == 0);
  Client right({{daemon.endpoint}, 60s, Curve{server.public_key, ours}});
  CHECK(version(right) == "secret");
}

TEST_CASE("key files are private, never replaced, and read however they were saved") {
  namespace fs = std::filesystem;
  const Scratch scratch;
  const KeyPair keys = generate_keys();
  const KeyFiles files = write_keys(keys, scratch.path() / "dome.1");
  CHECK(fs::status(files.secret_file).permissions() ==
        (fs::perms::owner_read | fs::perms::owner_write));
  CHECK(mentions(error_of([&] { write_keys(generate_keys(), scratch.path() / "dome.1"); }),
                 "exists already"));
  CHECK(read_key_pair(files.secret_file).secret_key == keys.secret_key);
  CHECK(read_public_key("dome.1.key", scratch.path()) == keys.public_key);
  CHECK(read_public_key(keys.public_key) == keys.public_key);
  const auto windows =
      scratch.write("w.key", "curve\r\n\tpublic-key='" + keys.public_key + "'\r\n");
  CHECK(read_public_key(windows) == keys.public_key);

  CHECK(mentions(error_of([&] { read_key_pair(files.public_file); }), "no secret-key"));
  CHECK(mentions(error_of([&] { read_public_key("gone.key", scratch.path()); }), "gone.key"));
  const KeyFiles odd =
      write_keys({generate_keys().public_key, keys.secret_key}, scratch.path() / "odd");
  CHECK(mentions(error_of([&] { read_key_pair(odd.secret_file); }), "not a pair"));
}

TEST_CASE("a subscriber finds the publisher through the daemon's status") {
  zmq::context_t context;
  zmq::socket_t publisher(context, zmq::socket_type::xpub);
  publisher.bind("tcp://127.0.0.1:*");
  const std::string bound = publisher.get(zmq::sockopt::last_endpoint);
  const std::string wildcard = "tcp://*" + bound.substr(bound.rfind(':'));
  const ScriptedDaemon daemon("tcp://127.0.0.1:*", says(Status{.publish_endpoint = wildcard}));
  Client client({{daemon.endpoint}, 60s});
  REQUIRE(events_endpoint(client) == bound);

  Subscriber subscriber(bound);
  CHECK(!subscriber.next(1ms));
  zmq::message_t subscription;
  REQUIRE(publisher.recv(subscription));
  publisher.send(to_message(encode(Reply{Event{.sequence = 9}})), zmq::send_flags::none);
  CHECK(subscriber.next(60s).value().sequence == 9);
}
