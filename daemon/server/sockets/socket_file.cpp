#include "daemon/server/sockets/socket_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <system_error>

#include "store/error.hpp"

namespace starcat {
namespace {

[[noreturn]] void fail_to_make(const std::filesystem::path& path) {
  const std::string cause = std::generic_category().message(errno);
  fail(ErrorCode::system,
       "cannot make {}: {}; its folder must exist, and be the daemon's to write in", path.string(),
       cause);
}

Descriptor new_socket() {
  return Descriptor(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
}

// `action` is bind or connect.
bool succeeds(decltype(connect) action, const Descriptor& socket,
              const std::filesystem::path& path) {
  sockaddr_un address{.sun_family = AF_UNIX};
  path.native().copy(address.sun_path, sizeof address.sun_path - 1);
  return action(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
}

void refuse_unless_stale(const std::filesystem::path& path) {
  struct stat file {};
  if (lstat(path.c_str(), &file) != 0) return;
  if (!S_ISSOCK(file.st_mode)) {
    fail(ErrorCode::conflict, "{} exists and is not a socket; move it, or listen elsewhere",
         path.string());
  }
  if (succeeds(connect, new_socket(), path) || errno != ECONNREFUSED) {
    fail(ErrorCode::conflict,
         "{} is in use by another daemon, or by a systemd socket unit; stop that, or listen "
         "elsewhere",
         path.string());
  }
}

Descriptor take_lock(const std::filesystem::path& lock_path, const std::filesystem::path& path) {
  while (true) {
    Descriptor lock(open(lock_path.c_str(), O_RDONLY | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600));
    if (!lock) fail_to_make(lock_path);
    if (flock(lock.get(), LOCK_EX | LOCK_NB) != 0) {
      fail(ErrorCode::conflict, "{} is in use by another daemon; stop that, or listen elsewhere",
           path.string());
    }
    // Its last holder may have removed the file after we opened it.
    struct stat file {};
    if (fstat(lock.get(), &file) != 0 || file.st_nlink > 0) return lock;
  }
}

}  // namespace

SocketFile::SocketFile(std::filesystem::path path)
    : path_(std::move(path)), lock_path_(path_.native() + ".lock") {
  refuse_unless_stale(path_);
  lock_ = take_lock(lock_path_, path_);
  unlink(path_.c_str());
}

SocketFile::~SocketFile() {
  unlink(path_.c_str());
  unlink(lock_path_.c_str());
}

Descriptor SocketFile::listen(std::filesystem::perms mode) const {
  Descriptor socket = new_socket();
  if (!succeeds(bind, socket, path_) || chmod(path_.c_str(), static_cast<mode_t>(mode)) != 0 ||
      ::listen(socket.get(), SOMAXCONN) != 0) {
    fail_to_make(path_);
  }
  return socket;
}

}  // namespace starcat
