// Requests and replies as plain values. starcat.fbs is their form on the wire.
#pragma once

#include <variant>

#include "protocol/event.hpp"
#include "protocol/guide.hpp"
#include "protocol/search.hpp"
#include "protocol/status.hpp"
#include "store/error.hpp"

namespace starcat::protocol {

struct Request {
  using Body =
      std::variant<Search, Nearest, Get, Crossmatch, Guide, AskStatus, Reload, AskLatest, Resolve>;
  Body body;
  std::uint64_t id = 0;  // comes back in the reply
  double timeout_s = 0;  // how long its sender will wait, if known; a Client gives its own
};

struct Failure {
  ErrorCode code = ErrorCode::internal;
  std::string message;
};

struct Reply {
  // Guide is answered by GuideStars, AskStatus and Reload by Status, AskLatest by an Event, and the
  // others by Stars.
  using Body = std::variant<Failure, Stars, GuideStars, Status, Event>;
  Body body;
  std::uint64_t id = 0;
};

// Whatever answers requests: a daemon across a socket, a plugin's host, or a store in this process.
class Responder {
 public:
  virtual ~Responder() = default;
  // A refusal is a Failure in the reply. Throws only if no reply came.
  virtual Reply respond(const Request& request) = 0;

  // The answer itself; a Failure is thrown as an Error.
  template <typename Answer>
  Answer ask(Request::Body body) {
    Reply reply = respond({std::move(body)});
    if (auto* answer = std::get_if<Answer>(&reply.body)) return std::move(*answer);
    if (auto* failure = std::get_if<Failure>(&reply.body)) {
      throw Error(failure->code, failure->message);
    }
    fail(ErrorCode::internal, "the reply is of another kind than the request");
  }
};

}  // namespace starcat::protocol
