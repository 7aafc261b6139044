#include "daemon/server/sockets/gatekeeper.hpp"

#include "protocol/keys.hpp"

namespace starcat {
namespace {

zmq::socket_t bind_handler(zmq::context_t& context) {
  zmq::socket_t socket(context, zmq::socket_type::rep);
  socket.set(zmq::sockopt::linger, 0);
  socket.bind("inproc://zeromq.zap.01");
  return socket;
}

}  // namespace

Gatekeeper::Gatekeeper(zmq::context_t& context, Judge admits)
    : admits_(std::move(admits)), socket_(bind_handler(context)), thread_(socket_) {
  thread_.start("gatekeeper", {[this](Frames request) { answer(std::move(request)); }});
}

void Gatekeeper::answer(Frames request) {
  enum Field { version, sequence, domain, address, identity, mechanism, credentials, fields };
  request.resize(fields);
  const std::string key = protocol::key_text(request[credentials].to_string_view());
  const bool admitted = request[mechanism].to_string_view() == "CURVE" && admits_(key);
  if (!admitted) {
    refusals_.write(LogLevel::warning,
                    fmt::format("refused a client at {}, whose key is not listed: {}",
                                request[address].to_string_view(), key));
  }
  Frames reply;
  // The version, the sequence, a status and its text, the user's id, and no metadata.
  for (const std::string_view field : std::initializer_list<std::string_view>{
           "1.0", request[sequence].to_string_view(), admitted ? "200" : "400", "", key, ""}) {
    reply.emplace_back(field.data(), field.size());
  }
  send_frames(socket_, reply);
}

std::string_view client_key(const zmq::message_t& frame) {
  const char* key = zmq_msg_gets(frame.handle(), "User-Id");
  return key == nullptr ? "" : key;
}

}  // namespace starcat
