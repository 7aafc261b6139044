// The framing, for code that has ZeroMQ sockets of its own.
//
// A request is an empty frame, which a REQ socket adds by itself, and then one FlatBuffer. A daemon
// sends back every frame up to and including the empty one, and then the reply. An event is one
// frame with nothing before it.
#pragma once

#include <zmq.hpp>

#include "protocol/codec.hpp"

namespace starcat::protocol {

inline Bytes bytes_of(const zmq::message_t& message) {
  return bytes_of(message.data(), message.size());
}

// Takes over the buffer's memory.
inline zmq::message_t to_message(Buffer buffer) {
  const auto dispose = [](void*, void* block) { delete[] static_cast<std::byte*>(block); };
  return {const_cast<std::byte*>(buffer.data()), buffer.size(), dispose,
          buffer.release().release()};
}

}  // namespace starcat::protocol
