#include "plugins/http/connection.hpp"

#include <netdb.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

namespace starcat::http {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t most_head_bytes = 64 << 10;
constexpr auto time_for_head = 5s, time_for_body = 120s, time_for_answer = 600s;
constexpr auto longest_silence = 10s, time_to_hang_up = 2s;

void describe_end(int socket, decltype(&getsockname) ask, std::string& ip, int& port) {
  sockaddr_storage storage{};
  auto* const address = reinterpret_cast<sockaddr*>(&storage);
  socklen_t size = sizeof storage;
  std::array<char, NI_MAXHOST> host{};
  std::array<char, NI_MAXSERV> service{};
  if (ask(socket, address, &size) == 0 &&
      getnameinfo(address, size, host.data(), host.size(), service.data(), service.size(),
                  NI_NUMERICHOST | NI_NUMERICSERV) == 0) {
    ip = host.data();
    port = std::stoi(service.data());
  }
}

}  // namespace

Connection::Connection(int socket, std::function<bool()> is_stopping)
    : socket_(socket),
      is_stopping_(std::move(is_stopping)),
      deadline_(Clock::now() + time_for_head),
      allowance_(most_head_bytes) {}

// Closing on unread bytes would reset the connection, and the client would lose its refusal.
Connection::~Connection() {
  shutdown(socket_, SHUT_WR);
  deadline_ = Clock::now() + time_to_hang_up;
  while (is_answering_ && wait_for(POLLIN) &&
         recv(socket_, buffer_.data(), buffer_.size(), MSG_DONTWAIT) > 0) {
  }
  close(socket_);
}

void Connection::allow_body(std::size_t bytes) {
  allowance_ += bytes;
  deadline_ = Clock::now() + time_for_body;
}

bool Connection::wait_for(short events) const {
  const Clock::time_point until = std::min(deadline_, Clock::now() + longest_silence);
  for (pollfd watched{socket_, events, 0}; Clock::now() < until;) {
    if (poll(&watched, 1, 100) > 0) return true;
    if (is_stopping_()) break;
  }
  return false;
}

bool Connection::is_readable() const { return next_ < end_ || wait_for(POLLIN); }

bool Connection::is_writable() const { return !is_answering_ || wait_for(POLLOUT); }

ssize_t Connection::read(char* bytes, std::size_t size) {
  if (next_ == end_) {
    if (allowance_ == 0 || !wait_for(POLLIN)) return -1;
    const ssize_t got =
        recv(socket_, buffer_.data(), std::min(buffer_.size(), allowance_), MSG_DONTWAIT);
    if (got <= 0) return got;
    next_ = 0;
    end_ = got;
    allowance_ -= end_;
  }
  size = std::min(size, end_ - next_);
  std::copy_n(buffer_.data() + next_, size, bytes);
  next_ += size;
  return static_cast<ssize_t>(size);
}

ssize_t Connection::write(const char* bytes, std::size_t size) {
  if (!std::exchange(is_answering_, true)) deadline_ = Clock::now() + time_for_answer;
  return wait_for(POLLOUT) ? send(socket_, bytes, size, MSG_NOSIGNAL | MSG_DONTWAIT) : -1;
}

void Connection::get_remote_ip_and_port(std::string& ip, int& port) const {
  describe_end(socket_, getpeername, ip, port);
}

void Connection::get_local_ip_and_port(std::string& ip, int& port) const {
  describe_end(socket_, getsockname, ip, port);
}

}  // namespace starcat::http
