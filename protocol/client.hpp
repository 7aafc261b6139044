// Asks a daemon, or the first of several that answers, and listens to its events.
#pragma once

#include <chrono>
#include <functional>
#include <memory>

#include "protocol/keys.hpp"
#include "protocol/message.hpp"

namespace starcat::protocol {

inline constexpr const char* system_endpoint = "ipc:///run/starcat/starcat.sock";

// Those in STARCAT_ENDPOINT, separated by commas, or else the system's.
std::vector<std::string> default_endpoints();
std::vector<std::string> split_endpoints(std::string_view list);

// Used on tcp endpoints only; ipc is guarded by the socket file's permissions.
struct Curve {
  std::string server_key;  // the daemon's public key
  KeyPair client;
};

struct ClientOptions {
  std::vector<std::string> endpoints = default_endpoints();  // replicas, in order of preference
  std::chrono::milliseconds timeout{5000};                   // for each endpoint that is tried
  std::optional<Curve> curve = {};
  // Over ipc, how long to keep looking for a reply before sleeping. That saves a quick request the
  // time to wake this thread, but on a busy host it may give the core away for milliseconds.
  std::chrono::microseconds spin{0};
  // Called while a request waits: after a signal, and at least every 100 ms. What it throws ends
  // the request, and reaches the caller.
  std::function<void()> while_waiting = {};
};

// For one thread at a time. Making one does not wait for the daemon, and after any error it can be
// used again: a late reply is never taken for the answer to another request.
class Client : public Responder {
 public:
  // Throws bad_request for a malformed endpoint or key, or a time-out that is not positive.
  explicit Client(ClientOptions options = {});
  explicit Client(const std::string& endpoint);
  Client(Client&&) noexcept;
  Client& operator=(Client&&) noexcept;
  ~Client() override;

  // Asks the endpoint that last answered, and if that is silent, busy or stopping, each of the
  // others. A request that a restart loses or cancels is sent again, within the same time-out; but
  // a Reload is sent once, to one daemon. Throws timed_out, naming the endpoints, if none replied,
  // or too_large for a request of over `max_request_bytes`.
  Reply respond(const Request& request) override;

  // The one that will be asked first.
  const std::string& endpoint() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// The events that a daemon publishes from now on, at the endpoint that its Status gives. It
// reconnects by itself; a gap in Event::sequence shows a loss. For one thread at a time.
class Subscriber {
 public:
  explicit Subscriber(const std::string& endpoint, const std::optional<Curve>& curve = {});
  Subscriber(Subscriber&&) noexcept;
  Subscriber& operator=(Subscriber&&) noexcept;
  ~Subscriber();

  // Empty if none came in time, or if a signal did.
  std::optional<Event> next(std::chrono::milliseconds timeout);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Where the client's daemon publishes, as seen from here: a wildcard address becomes the daemon's.
// Throws not_found if it publishes nothing, or only on an ipc socket of another host.
std::string events_endpoint(Client& client);

}  // namespace starcat::protocol
