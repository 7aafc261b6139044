// A client's socket, as httplib reads and writes it. httplib's own would take a line of any length,
// at any pace.
#pragma once

#include <httplib.h>

#include <array>
#include <chrono>
#include <functional>

namespace starcat::http {

// Reads and writes fail once the client has taken too long or sent too much.
class Connection final : public httplib::Stream {
 public:
  // Takes the socket over. Waits end early once `is_stopping` gives true.
  Connection(int socket, std::function<bool()> is_stopping);
  ~Connection() override;

  // The head has come, and so much more may follow.
  void allow_body(std::size_t bytes);

  bool is_readable() const override;
  bool is_writable() const override;
  ssize_t read(char* bytes, std::size_t size) override;
  ssize_t write(const char* bytes, std::size_t size) override;
  void get_remote_ip_and_port(std::string& ip, int& port) const override;
  void get_local_ip_and_port(std::string& ip, int& port) const override;
  int socket() const override { return socket_; }

 private:
  using Clock = std::chrono::steady_clock;
  bool wait_for(short events) const;

  int socket_;
  std::function<bool()> is_stopping_;
  Clock::time_point deadline_;
  std::size_t allowance_;
  bool is_answering_ = false;
  std::array<char, 1 << 16> buffer_;
  std::size_t next_ = 0, end_ = 0;
};

}  // namespace starcat::http
