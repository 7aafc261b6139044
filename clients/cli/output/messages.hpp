// What the user is told, as against the answer: all of it goes to standard error.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "clients/cli/shared/counted.hpp"

namespace starcat::cli {

// One line, after the program's name.
void tell(std::string_view message);
void tell_each(const std::vector<std::string>& messages);

// "17.6 MB".
std::string format_bytes(std::uint64_t bytes);
// "42 s", "3 min 05 s", "2 h 10 min", "3 d 4 h".
std::string format_duration(double seconds);

// One line that shows how far each stage has come and the time it has left. It is drawn only on a
// terminal, and wiped at the end. For one thread at a time.
class ProgressBar {
 public:
  ProgressBar();
  ~ProgressBar() { wipe(); }

  // A total of 0 is unknown. Throws `cancelled` once the user has interrupted.
  void show(std::string_view stage, std::uint64_t done, std::uint64_t total,
            std::string_view detail);
  // A callback for a stage that is measured in bytes. The bar must outlive its use.
  std::function<void(std::uint64_t done, std::uint64_t total)> for_bytes(std::string_view stage);
  // From now on, where there is no terminal, the line is told this often instead.
  void log_every(std::chrono::seconds interval) { log_interval_ = interval; }
  // Makes room for a message.
  void wipe();

 private:
  using Clock = std::chrono::steady_clock;
  bool on_terminal_;
  bool drawn_ = false;
  std::optional<std::chrono::seconds> log_interval_;
  std::string stage_;
  std::uint64_t done_at_first_ = 0;  // which tells nothing of the pace
  Clock::time_point stage_began_, last_drawn_;
};

}  // namespace starcat::cli
