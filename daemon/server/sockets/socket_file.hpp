#pragma once

#include <filesystem>

#include "daemon/server/sockets/descriptor.hpp"

namespace starcat {

// The claim on an ipc path. ZeroMQ's own bind would take the path from a live daemon, replace any
// file there, and leave the mode to the umask.
class SocketFile {
 public:
  // Takes PATH.lock, and clears away the socket of a daemon that died. Throws `conflict` if the
  // path is in use or is not a socket, or `system`.
  explicit SocketFile(std::filesystem::path path);
  SocketFile(const SocketFile&) = delete;
  SocketFile& operator=(const SocketFile&) = delete;
  // Removes the socket and the lock.
  ~SocketFile();

  // Makes the socket. No one can connect before it has its mode.
  Descriptor listen(std::filesystem::perms mode) const;

 private:
  std::filesystem::path path_, lock_path_;
  Descriptor lock_;
};

}  // namespace starcat
