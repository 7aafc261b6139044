#include "clients/cli/output/messages.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iostream>

#include "clients/cli/signals.hpp"

namespace starcat::cli {
namespace {

constexpr std::string_view wipe_line = "\r\033[K";
constexpr std::size_t bar_width = 24;
constexpr auto redraw_interval = std::chrono::milliseconds(100);

std::size_t terminal_width() {
  winsize size = {};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

void tell(std::string_view message) { std::cerr << fmt::format("starcat: {}\n", message); }

void tell_each(const std::vector<std::string>& messages) {
  for (const std::string& message : messages) tell(message);
}

std::string format_bytes(std::uint64_t bytes) {
  if (bytes < 1000) return fmt::format("{} B", bytes);
  double size = static_cast<double>(bytes) / 1000;
  const char* prefix = "kMGTPE";
  for (; size >= 999.95; size /= 1000) ++prefix;
  return fmt::format("{:.1f} {}B", size, *prefix);
}

std::string format_duration(double seconds) {
  if (seconds < 9.95) return fmt::format("{:.1f} s", seconds);
  const long long whole = std::llround(seconds);
  if (whole < 60) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  if (whole < 86400) return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
  return fmt::format("{} d {} h", whole / 86400, whole / 3600 % 24);
}

ProgressBar::ProgressBar() : on_terminal_(::isatty(STDERR_FILENO) != 0) {}

void ProgressBar::show(std::string_view stage, std::uint64_t done, std::uint64_t total,
                       std::string_view detail) {
  check_interruption();
  if (!on_terminal_ && !log_interval_) return;
  const auto now = Clock::now();
  if (stage != stage_) {
    stage_ = stage;
    stage_began_ = last_drawn_ = now;
    done_at_first_ = done;
    if (!on_terminal_) return;
  } else if (now - last_drawn_ < (on_terminal_ ? redraw_interval : *log_interval_)) {
    return;
  }
  last_drawn_ = now;

  const double elapsed = std::chrono::duration<double>(now - stage_began_).count();
  std::string line = fmt::format("{} {}, {}", stage, detail, format_duration(elapsed));
  if (total > 0) {
    const double share = std::min(1.0, static_cast<double>(done) / static_cast<double>(total));
    const std::string bar(static_cast<std::size_t>(share * bar_width), '#');
    line = fmt::format("{} [{:<{}}] {:3.0f}% {}", stage, bar, bar_width, share * 100, detail);
    if (done > done_at_first_ && done <= total) {
      const double pace = elapsed / static_cast<double>(done - done_at_first_);
      line += fmt::format(", {} left", format_duration(pace * static_cast<double>(total - done)));
    }
  }
  if (!on_terminal_) return tell(line);
  std::cerr << fmt::format("{}{}", wipe_line, line.substr(0, terminal_width() - 1));
  drawn_ = true;
}

std::function<void(std::uint64_t, std::uint64_t)> ProgressBar::for_bytes(std::string_view stage) {
  return [this, stage](std::uint64_t done, std::uint64_t total) {
    show(stage, done, total, format_bytes(done));
  };
}

void ProgressBar::wipe() {
  if (drawn_) std::cerr << wipe_line;
  drawn_ = false;
}

}  // namespace starcat::cli
