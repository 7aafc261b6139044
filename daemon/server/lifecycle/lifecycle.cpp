#include "daemon/server/lifecycle/lifecycle.hpp"

#include <malloc.h>
#include <sys/resource.h>

#include <csignal>
#include <future>

#include "daemon/log/log.hpp"
#include "daemon/server/lifecycle/server.hpp"

namespace starcat {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr auto tick = 100ms;
constexpr auto time_to_stop = 1500ms;

sigset_t signal_set(std::initializer_list<int> numbers) {
  sigset_t set;
  sigemptyset(&set);
  for (const int number : numbers) sigaddset(&set, number);
  return set;
}

// One of these blocked signals, or -1 if none came in time. The wait is under a second.
int take_signal(std::initializer_list<int> numbers, std::chrono::nanoseconds wait) {
  const sigset_t set = signal_set(numbers);
  const timespec timeout{.tv_sec = 0, .tv_nsec = static_cast<long>(wait.count())};
  return sigtimedwait(&set, nullptr, &timeout);
}

void prepare_process() {
  const sigset_t taken = signal_set({SIGTERM, SIGINT, SIGHUP});
  pthread_sigmask(SIG_BLOCK, &taken, nullptr);
  std::signal(SIGPIPE, SIG_IGN);
  // Large requests and replies then reuse their buffers, instead of faulting in new pages.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  // ZeroMQ aborts if it has no descriptor left for an ipc connection.
  if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
  }
}

// The daemon writes nothing to the store, so there is nothing to lose by not waiting.
[[noreturn]] void leave_now(std::string_view unfinished) {
  log(LogLevel::warning, "stopped without waiting for {}", unfinished);
  std::_Exit(EXIT_SUCCESS);
}

// Tells systemd that all is well, four times in each of its intervals, for as long as that is so.
class Watchdog {
 public:
  void tend(Server& server) {
    if (!interval_ || Clock::now() < due_) return;
    due_ = Clock::now() + *interval_ / 4;
    const bool was_stuck = std::exchange(is_stuck_, server.is_stuck());
    if (!is_stuck_) systemd::feed_watchdog();
    if (is_stuck_ && !was_stuck) {
      log(LogLevel::error, "requests are stuck; systemd will restart the daemon if they stay so");
    }
  }

 private:
  std::optional<std::chrono::microseconds> interval_ = systemd::watchdog_interval();
  Clock::time_point due_;
  bool is_stuck_ = false;
};

// Loading may take minutes, so this thread stays free for systemd and for signals.
std::unique_ptr<Server> start(const std::filesystem::path& config_file, LoadWatch& load_watch) {
  auto starting = std::async(std::launch::async, [&, passed = systemd::take_sockets()]() mutable {
    Config config = load_config(config_file);
    set_log_level(config.log_level);
    log(LogLevel::info, "starcatd {} is starting with {}", STARCAT_VERSION, config.file.string());
    return std::make_unique<Server>(std::move(config), std::move(passed), load_watch);
  });
  while (starting.wait_for(tick) != std::future_status::ready) {
    if (take_signal({SIGTERM, SIGINT}, 0s) > 0) {
      if (starting.wait_for(tick) != std::future_status::ready) leave_now("the catalogues to load");
      raise(SIGTERM);  // it started just in time, and can stop in good order
    }
    load_watch.tend();
  }
  return starting.get();
}

void serve(Server& server) {
  Watchdog watchdog;
  while (true) {
    const int signal = take_signal({SIGTERM, SIGINT, SIGHUP}, tick);
    if (signal == SIGTERM || signal == SIGINT) return;
    if (signal == SIGHUP) server.begin_reload();
    server.tend();
    watchdog.tend(server);
  }
}

void stop(std::unique_ptr<Server> server) {
  systemd::notify_stopping();
  const auto stopping = std::async(std::launch::async, [&] { server.reset(); });
  if (stopping.wait_for(time_to_stop) != std::future_status::ready) {
    leave_now("a request, a reload or a plugin");
  }
  log(LogLevel::info, "stopped");
}

}  // namespace

void run_daemon(const std::filesystem::path& config_file) {
  prepare_process();
  LoadWatch load_watch;
  std::unique_ptr<Server> server = start(config_file, load_watch);
  serve(*server);
  stop(std::move(server));
}

}  // namespace starcat
