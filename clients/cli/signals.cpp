#include "clients/cli/signals.hpp"

#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>

#include "store/error.hpp"

namespace starcat::cli {
namespace {

// A signal handler can reach nothing but globals.
std::atomic<bool> deferring = false;
std::atomic<int> deferred_signal = 0;
std::array<std::atomic<const char*>, 4> unfinished_files = {};

void end_by(int signal) {
  for (const auto& slot : unfinished_files) {
    if (const char* file = slot.load()) ::unlink(file);
  }
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void on_signal(int signal) {
  if (!deferring || deferred_signal.exchange(signal) != 0) end_by(signal);
}

void replace_slot(const char* from, const char* to) {
  for (auto& slot : unfinished_files) {
    const char* expected = from;
    if (slot.compare_exchange_strong(expected, to)) return;
  }
}

}  // namespace

void set_up_signals() {
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, end_by);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action = {};
    ::sigaction(signal, nullptr, &action);
    if (action.sa_handler == SIG_IGN) continue;  // as nohup asks
    action = {};                                 // without SA_RESTART, so that waits end
    action.sa_handler = on_signal;
    ::sigaction(signal, &action, nullptr);
  }
}

void defer_interruption() { deferring = true; }

void check_interruption() {
  if (deferred_signal != 0) fail(ErrorCode::cancelled, "interrupted; nothing was changed");
}

void stop_deferring_interruption() {
  deferring = false;
  if (deferred_signal != 0) end_by(deferred_signal);
}

RemoveOnSignal::RemoveOnSignal(std::filesystem::path file) : file_(std::move(file)) {
  replace_slot(nullptr, file_.c_str());
}

RemoveOnSignal::~RemoveOnSignal() { replace_slot(file_.c_str(), nullptr); }

}  // namespace starcat::cli
