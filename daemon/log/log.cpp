#include "daemon/log/log.hpp"

#include <spdlog/pattern_formatter.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

namespace starcat {
namespace {

using Message = spdlog::details::log_msg;

void write_escaped(const Message& message, spdlog::memory_buf_t& line) {
  for (const char c : message.payload) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte < ' ' || byte == 0x7f) {
      fmt::format_to(std::back_inserter(line), "\\x{:02x}", byte);
    } else {
      line.push_back(c);
    }
  }
}

void write_priority(const Message& message, spdlog::memory_buf_t& line) {
  constexpr std::array by_level{LOG_DEBUG, LOG_DEBUG, LOG_INFO, LOG_WARNING, LOG_ERR, LOG_CRIT};
  fmt::format_to(std::back_inserter(line), "<{}>", by_level.at(message.level));
}

template <auto write>
struct Flag : spdlog::custom_flag_formatter {
  void format(const Message& message, const std::tm& /*time*/,
              spdlog::memory_buf_t& line) override {
    write(message, line);
  }
  std::unique_ptr<custom_flag_formatter> clone() const override { return std::make_unique<Flag>(); }
};

// The variable is inherited, so it counts only if it names our own standard error.
bool writes_to_journal() {
  const char* stream = std::getenv("JOURNAL_STREAM");
  struct stat file {};
  return stream != nullptr && fstat(STDERR_FILENO, &file) == 0 &&
         stream == fmt::format("{}:{}", file.st_dev, file.st_ino);
}

spdlog::level::level_enum to_spdlog(LogLevel level) {
  using namespace spdlog::level;
  return std::array{debug, info, warn, err}.at(static_cast<std::size_t>(level));
}

}  // namespace

void start_log() {
  auto formatter = std::make_unique<spdlog::pattern_formatter>(spdlog::pattern_time_type::utc);
  formatter->add_flag<Flag<write_escaped>>('*').add_flag<Flag<write_priority>>('?');
  formatter->set_pattern(writes_to_journal() ? "%?%*" : "%Y-%m-%dT%H:%M:%S.%eZ %l: %*");
  auto logger = std::make_shared<spdlog::logger>("starcatd",
                                                 std::make_shared<spdlog::sinks::stderr_sink_mt>());
  logger->set_formatter(std::move(formatter));
  spdlog::set_default_logger(std::move(logger));
}

void set_log_level(LogLevel level) { spdlog::set_level(to_spdlog(level)); }

void write_log(LogLevel level, std::string_view line) {
  constexpr std::size_t longest = 2000;
  spdlog::log(to_spdlog(level), "{}", line.substr(0, longest));
}

void SparingLog::write(LogLevel level, const std::string& line) {
  {
    const std::lock_guard lock(mutex_);
    if (const auto now = std::chrono::steady_clock::now(); now > until_) {
      written_.clear();
      until_ = now + std::chrono::minutes(1);
    }
    if (written_.size() >= 10 || !written_.insert(line).second) return;
  }
  write_log(level, line);
}

}  // namespace starcat
