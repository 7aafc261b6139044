#include "daemon/server/sockets/socket_thread.hpp"

#include <poll.h>
#include <pthread.h>
#include <sys/eventfd.h>

#include <array>

#include "daemon/log/log.hpp"
#include "daemon/server/sockets/time_slice.hpp"
#include "store/error.hpp"

namespace starcat {
namespace {

// Makes a ZeroMQ call again if a signal interrupts it, so that no message is left half done.
template <typename Call>
bool succeeds(Call call) {
  while (call() < 0) {
    if (zmq_errno() != EINTR) return false;
  }
  return true;
}

}  // namespace

void send_frames(zmq::socket_t& socket, Frames& frames) {
  for (zmq::message_t& frame : frames) {
    const int flags = ZMQ_DONTWAIT | (&frame == &frames.back() ? 0 : ZMQ_SNDMORE);
    if (!succeeds([&] { return zmq_msg_send(frame.handle(), socket.handle(), flags); })) return;
  }
}

SocketThread::SocketThread(zmq::socket_t& socket)
    : socket_(socket), bell_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (!bell_) fail(ErrorCode::system, "cannot make an eventfd: {}", zmq_strerror(errno));
}

void SocketThread::start(const char* name, Handlers handlers) {
  handlers_ = std::move(handlers);
  thread_ = std::thread([this] { run(); });
  pthread_setname_np(thread_.native_handle(), name);
}

void SocketThread::stop() {
  stopping_ = true;
  wake();
  if (thread_.joinable()) thread_.join();
}

void SocketThread::wake() {
  woken_ = true;
  eventfd_write(bell_.get(), 1);
}

void SocketThread::run() {
  ask_for_short_slices();
  std::array<pollfd, 2> watched{
      {{socket_.get(zmq::sockopt::fd), POLLIN, 0}, {bell_.get(), POLLIN, 0}}};
  while (!stopping_) {
    try {
      if (woken_ && woken_.exchange(false)) handlers_.on_wake();
      // The socket's descriptor signals only changes, so the last use of the socket before each
      // sleep must be a receive that finds nothing.
      if (Frames frames = receive(); !frames.empty()) {
        handlers_.on_message(std::move(frames));
      } else if (poll(watched.data(), watched.size(), -1) > 0 && watched[1].revents != 0) {
        eventfd_t rings = 0;
        eventfd_read(bell_.get(), &rings);
      }
    } catch (const std::exception& error) {
      log(LogLevel::error, "a message was dropped: {}", error.what());
    }
  }
  handlers_.on_wake();
}

Frames SocketThread::receive() {
  Frames frames;
  frames.reserve(4);
  for (bool more = true; more;) {
    zmq::message_t frame;
    if (!succeeds([&] { return zmq_msg_recv(frame.handle(), socket_.handle(), ZMQ_DONTWAIT); })) {
      return {};
    }
    more = frame.more();
    if (frames.size() < kept_frames) frames.push_back(std::move(frame));
  }
  return frames;
}

}  // namespace starcat
