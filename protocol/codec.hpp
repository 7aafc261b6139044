// Requests and replies to and from their form on the wire: one FlatBuffer each (starcat.fbs).
// All of it is safe to call from many threads.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "protocol/message.hpp"
#include "store/table/pieces.hpp"

namespace starcat::protocol {

using Bytes = std::span<const std::byte>;

inline Bytes bytes_of(const void* data, std::size_t size) {
  return {static_cast<const std::byte*>(data), size};
}

// A daemon refuses a longer request, and hangs up on a much longer one, so clients check before
// they send.
inline constexpr std::size_t max_request_bytes = std::size_t{64} << 20;

// An encoded message, which owns its bytes. They are aligned to 8. protocol/socket.hpp hands them
// to ZeroMQ without a copy.
class Buffer {
 public:
  Buffer() = default;
  // `bytes` lie somewhere within `block`.
  Buffer(std::unique_ptr<std::byte[]> block, Bytes bytes)
      : block_(std::move(block)), bytes_(bytes) {}

  Bytes bytes() const { return bytes_; }
  const std::byte* data() const { return bytes_.data(); }
  std::size_t size() const { return bytes_.size(); }
  // Gives up the memory, which data() still points into.
  std::unique_ptr<std::byte[]> release() { return std::move(block_); }

 private:
  std::unique_ptr<std::byte[]> block_;
  Bytes bytes_;
};

// These throw too_large past the 2 GiB that a FlatBuffer can hold.
Buffer encode(const Request& request);
Buffer encode(const Request::Body& body, std::uint64_t id, double timeout_s = 0);
Buffer encode(const Reply& reply);
// The reply holds Stars with no table, and these are put together in its place.
Buffer encode(const Reply& reply, Pieces pieces);
// Of a reply that was encoded with an id other than 0.
void change_id(Buffer& reply, std::uint64_t id);

// The bytes may be anything, at any alignment: they are verified before they are read, and what is
// returned takes memory in proportion to them and does not point into them. Throws bad_request,
// naming the fault. Whether the values make sense (a latitude of 91) is for the service to judge.
Request decode_request(Bytes bytes);
Reply decode_reply(Bytes bytes);

// The id for the reply to a request that is refused unread, or that did not decode; 0 if not even
// that can be read. It takes constant time and never throws.
std::uint64_t request_id(Bytes bytes) noexcept;

}  // namespace starcat::protocol
