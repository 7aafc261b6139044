#pragma once

#include "protocol/codec.hpp"

namespace starcat {

// A reply in its form on the wire, with what the dispatcher needs to know of it.
struct SealedReply {
  protocol::Buffer bytes;
  std::optional<protocol::Failure> failure = {};
  std::uint64_t generation = 0, next_cursor = 0;  // of Stars
};

// Throws as protocol::encode does.
inline SealedReply seal(const protocol::Reply& reply, Pieces pieces = {}) {
  SealedReply sealed{pieces.empty() ? protocol::encode(reply) : protocol::encode(reply, pieces)};
  if (const auto* failure = std::get_if<protocol::Failure>(&reply.body)) sealed.failure = *failure;
  if (const auto* stars = std::get_if<protocol::Stars>(&reply.body)) {
    sealed.generation = stars->generation;
    sealed.next_cursor = stars->next_cursor;
  }
  return sealed;
}

}  // namespace starcat
