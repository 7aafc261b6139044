#include "daemon/server/sockets/bound_socket.hpp"

#include <fcntl.h>

namespace starcat {

BoundSocket::BoundSocket(zmq::context_t& context, zmq::socket_type type, Binding binding,
                         SocketLimits limits)
    : endpoint_(binding.endpoint), uses_curve_(binding.uses_curve()), socket_(context, type) {
  namespace option = zmq::sockopt;
  socket_.set(option::linger, 200);  // ms at shutdown, for the last replies to leave
  socket_.set(option::maxmsgsize, limits.frame_bytes);
  socket_.set(option::sndhwm, limits.unread_messages);
  socket_.set(option::rcvhwm, 64);
  socket_.set(option::backlog, 1024);
  socket_.set(option::ipv6, endpoint_.host.starts_with('['));
  socket_.set(option::tcp_keepalive, 1);  // a client whose power failed never says goodbye
  socket_.set(option::tcp_keepalive_idle, 60);
  if (type == zmq::socket_type::xpub) socket_.set(option::xpub_verbose, true);
  if (uses_curve_) {
    socket_.set(option::curve_server, true);
    socket_.set(option::curve_secretkey, binding.keys->secret_key);
    socket_.set(option::zap_domain, "starcat");
  }

  Descriptor listening = std::move(binding.passed);
  if (!listening && endpoint_.is_ipc())
    listening = file_.emplace(endpoint_.path).listen(binding.mode);
  if (listening) {
    fcntl(listening.get(), F_SETFL, O_NONBLOCK);
    socket_.set(option::use_fd, listening.release());
  }
  bind();
  if (problem_ && endpoint_.is_ipc()) throw Error(*problem_);
}

void BoundSocket::bind() {
  if (is_bound_) return;
  is_bound_ = zmq_bind(socket_.handle(), endpoint_.address().c_str()) == 0;
  const int cause = zmq_errno();
  const std::lock_guard lock(mutex_);
  problem_.reset();
  if (is_bound_) return;
  problem_.emplace(
      cause == EADDRINUSE ? ErrorCode::conflict : ErrorCode::system,
      fmt::format(
          "cannot listen on {}: {}{}", endpoint_.address(), zmq_strerror(cause),
          cause == ENODEV ? "; give an address or an interface of this machine, or *" : ""));
}

std::optional<Error> BoundSocket::problem() const {
  const std::lock_guard lock(mutex_);
  if (!problem_) return {};
  // A plain copy would share its text with other threads, by a count that TSan cannot see.
  return Error(problem_->code(), problem_->what());
}

}  // namespace starcat
