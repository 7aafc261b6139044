#include "plugins/kit/host.hpp"

#include <condition_variable>
#include <mutex>

#include "protocol/codec.hpp"

namespace starcat::plugin {
namespace {

void receive(void* destination, const void* bytes, std::size_t size) noexcept {
  auto& reply = *static_cast<protocol::Reply*>(destination);
  try {
    reply = protocol::decode_reply(protocol::bytes_of(bytes, size));
  } catch (const std::exception& error) {
    reply.body = protocol::Failure{ErrorCode::internal, error.what()};
  }
}

}  // namespace

protocol::Reply Host::respond(const protocol::Request& request) {
  const protocol::Buffer encoded = protocol::encode(request);
  protocol::Reply reply;
  if (host_.request(&host_, encoded.data(), encoded.size(), receive, &reply) != 0) {
    fail(ErrorCode::cancelled, "the daemon gave no reply; it may be stopping");
  }
  return reply;
}

bool Host::report(starcat_pointing pointing) const {
  pointing.size = sizeof pointing;
  return host_.report_pointing(&host_, &pointing) == 0;
}

void Host::report_health(std::uint32_t health, const std::string& detail) const {
  host_.report_health(&host_, health, detail.c_str());
}

bool rest(const std::stop_token& stop, std::chrono::duration<double> time) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, stop, time, [] { return false; });
  return !stop.stop_requested();
}

}  // namespace starcat::plugin
