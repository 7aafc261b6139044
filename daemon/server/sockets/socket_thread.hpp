#pragma once

#include <atomic>
#include <functional>
#include <thread>
#include <vector>
#include <zmq.hpp>

#include "daemon/server/sockets/descriptor.hpp"

namespace starcat {

using Frames = std::vector<zmq::message_t>;

// Sends one message without waiting. What the peer has no room for is dropped.
void send_frames(zmq::socket_t& socket, Frames& frames);

// The thread that a ZeroMQ socket belongs to, from `start` to `stop`. It sleeps in one
// poll(2), where zmq_poll would make several more system calls for each message.
class SocketThread {
 public:
  // Of a longer message, the frames after this many are dropped.
  static constexpr std::size_t kept_frames = 16;

  // Both are called on the thread: `on_wake` some time after each `wake`, and once more at the end.
  struct Handlers {
    std::function<void(Frames)> on_message;
    std::function<void()> on_wake = [] {};
  };

  explicit SocketThread(zmq::socket_t& socket);
  ~SocketThread() { stop(); }

  void start(const char* name, Handlers handlers);
  void stop();

  // Safe on any thread, and takes no lock.
  void wake();

 private:
  void run();
  Frames receive();

  zmq::socket_t& socket_;
  Handlers handlers_;
  Descriptor bell_;
  std::atomic<bool> woken_ = false, stopping_ = false;
  std::thread thread_;
};

}  // namespace starcat
