#include "plugins/alpaca/devices.hpp"

#include <httplib.h>
#include <unistd.h>

#include <nlohmann/json.hpp>

#include "store/error.hpp"

namespace starcat::alpaca {
namespace {

constexpr std::size_t max_reply_bytes = std::size_t{64} << 10;
constexpr int not_implemented = 0x400, value_not_set = 0x402, not_connected = 0x407,
              invalid_operation = 0x40b;

std::optional<double> value_of(const std::string& property, const std::string& body) {
  const auto reply = nlohmann::json::parse(body, nullptr, /*allow_exceptions=*/false);
  if (!reply.is_object()) {
    fail(ErrorCode::bad_input, "the reply for {} is not a JSON object", property);
  }
  const auto number = reply.find("ErrorNumber"), message = reply.find("ErrorMessage");
  if (number != reply.end() && number->is_number_integer() && *number != 0) {
    const auto error = number->get<std::int64_t>();
    if (error == not_implemented || error == value_not_set || error == invalid_operation) return {};
    const bool explained = message != reply.end() && message->is_string();
    fail(error == not_connected ? ErrorCode::not_found : ErrorCode::bad_input,
         "{} gives error {:#x}: {:.200}", property, error,
         explained ? message->get<std::string>() : "no message");
  }
  const auto value = reply.find("Value");
  if (value != reply.end() && value->is_boolean()) return value->get<bool>() ? 1 : 0;
  if (value != reply.end() && value->is_number()) return value->get<double>();
  fail(ErrorCode::bad_input, "the reply for {} has no number or boolean as its Value", property);
}

}  // namespace

struct Devices::State {
  State(const plugin::Address& server, std::chrono::milliseconds patience)
      : address(server.to_string()), timeout(patience), client(server.host, server.port) {}

  std::string address;
  std::chrono::milliseconds timeout;
  httplib::Client client;
  std::uint32_t transaction = 0;
};

Devices::Devices(const plugin::Address& server, std::chrono::milliseconds timeout)
    : state_(std::make_unique<State>(server, timeout)) {
  state_->client.set_connection_timeout(timeout);
  state_->client.set_read_timeout(timeout);
  state_->client.set_write_timeout(timeout);
  state_->client.set_keep_alive(true);
  state_->client.set_tcp_nodelay(true);
}

Devices::~Devices() = default;

std::optional<double> Devices::get(const std::string& property, bool required) {
  const std::string target = fmt::format("/api/v1/{}{}ClientID={}&ClientTransactionID={}", property,
                                         property.find('?') == std::string::npos ? '?' : '&',
                                         getpid() % 65535 + 1, ++state_->transaction);
  const auto deadline = std::chrono::steady_clock::now() + state_->timeout;
  std::string body;
  const auto result = state_->client.Get(target, [&](const char* data, std::size_t size) {
    body.append(data, size);
    return body.size() <= max_reply_bytes && std::chrono::steady_clock::now() < deadline;
  });

  if (body.size() > max_reply_bytes) {
    fail(ErrorCode::too_large, "the reply for {} is over {} bytes", property, max_reply_bytes);
  }
  if (result.error() == httplib::Error::Connection ||
      result.error() == httplib::Error::ConnectionTimeout) {
    fail(ErrorCode::not_found, "cannot connect to the Alpaca server at {}", state_->address);
  }
  if (!result) {
    fail(ErrorCode::timed_out, "the Alpaca server at {} hung up, or did not answer within {} s",
         state_->address, std::chrono::duration<double>(state_->timeout).count());
  }
  // Small servers refuse the properties that they lack, where the specification wants an error.
  if (!required && (result->status == 400 || result->status == 404)) return {};
  if (result->status != 200) {
    fail(ErrorCode::bad_input, "{} gives HTTP status {}: {:.200}", property, result->status, body);
  }
  return value_of(property, body);
}

std::optional<double> Devices::find(const std::string& property) {
  return get(property, /*required=*/false);
}

double Devices::read(const std::string& property) {
  if (const auto value = get(property, /*required=*/true)) return *value;
  fail(ErrorCode::bad_input, "the device does not give {}", property);
}

std::optional<double> Devices::offered(const std::string& property) try {
  return find(property);
} catch (const Error& error) {
  if (error.code() != ErrorCode::bad_input) throw;
  return {};
}

void Devices::interrupt() { state_->client.stop(); }

}  // namespace starcat::alpaca
