#include "daemon/follow/plugin_instance.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "daemon/follow/plugin_file.hpp"
#include "protocol/codec.hpp"
#include "store/sky/local/time.hpp"

namespace starcat {
namespace {

constexpr std::array health_names = {"ok", "waiting", "failed"};
constexpr std::array log_levels = {spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
                                   spdlog::level::err};

// A plugin's words may come from the network, and must not pass for further lines of the log.
std::string one_line(std::string_view text) {
  std::string line(text);
  std::replace_if(
      line.begin(), line.end(), [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
  return line;
}

void log_as(const std::string& label, std::uint32_t level, std::string_view message) {
  spdlog::log(log_levels[std::min<std::uint32_t>(level, STARCAT_LOG_ERROR)], "plugin {}: {}", label,
              one_line(message));
}

// Keeps an exception on its own side of the interface, and returns its message.
template <typename Action>
std::optional<std::string> failure_of(Action&& action) noexcept {
  try {
    action();
    return {};
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "an exception of an unknown type was thrown";
  }
}

}  // namespace

struct PluginInstance::Calls {
  static PluginInstance& owner(const starcat_host* host) {
    return *static_cast<PluginInstance*>(host->context);
  }

  static const char* setting(const starcat_host* host, const char* key) noexcept {
    return key == nullptr ? nullptr : find_setting(owner(host).config_, key);
  }

  static void log(const starcat_host* host, std::uint32_t level, const char* message) noexcept {
    if (message == nullptr || owner(host).cut_off_) return;
    failure_of([&] { log_as(owner(host).label_, level, message); });
  }

  static int request(const starcat_host* host, const void* request, std::size_t size,
                     void (*receive)(void*, const void*, std::size_t), void* user) noexcept {
    PluginInstance& self = owner(host);
    protocol::Buffer reply;
    {
      const std::shared_lock calling(self.calling_);
      if (self.cut_off_ || receive == nullptr) return -1;
      if (failure_of([&] { reply = protocol::encode(self.answer(request, size)); })) return -1;
    }
    return failure_of([&] { receive(user, reply.data(), reply.size()); }) ? -1 : 0;
  }

  static int report_pointing(const starcat_host* host, const starcat_pointing* pointing) noexcept {
    PluginInstance& self = owner(host);
    const std::shared_lock calling(self.calling_);
    if (self.cut_off_ || pointing == nullptr) return -1;
    const auto failure = failure_of([&] {
      if (!self.follower_) fail(ErrorCode::denied, "the plugin's flags do not say that it follows");
      self.follower_->report(*pointing, current_unix_time_s());
    });
    const bool was_refusing = self.refusing_.exchange(failure.has_value());
    if (failure && !was_refusing) {
      log_as(self.label_, STARCAT_LOG_WARNING, "a pointing was refused: " + *failure);
    }
    return failure ? -1 : 0;
  }

  static void report_health(const starcat_host* host, std::uint32_t health,
                            const char* detail) noexcept {
    if (owner(host).cut_off_) return;
    failure_of([&] { owner(host).set_health(health, detail == nullptr ? "" : detail); });
  }
};

PluginInstance::PluginInstance(std::string label, PluginConfig config, Follower::Answer answer,
                               EventLog& events)
    : label_(std::move(label)),
      config_(std::move(config)),
      answer_(std::move(answer)),
      events_(events),
      host_{.abi = STARCAT_PLUGIN_ABI,
            .size = sizeof(starcat_host),
            .context = this,
            .setting = Calls::setting,
            .log = Calls::log,
            .request = Calls::request,
            .report_pointing = Calls::report_pointing,
            .report_health = Calls::report_health} {}

void PluginInstance::prepare() {
  entry_ = &load_plugin(config_);
  if (entry_->flags & STARCAT_PLUGIN_FOLLOWS_MOUNT) {
    follower_.emplace(label_, read_follow_settings(plugin::Settings(host_)), answer_, events_);
  }
}

void PluginInstance::check() {
  prepare();
  if (entry_->size < offsetof(struct starcat_plugin, check) + sizeof entry_->check) return;
  only_checking_ = true;
  if (entry_->check != nullptr && entry_->check(&host_) != 0) {
    fail(ErrorCode::bad_request, "{}", status().detail);
  }
}

void PluginInstance::start() {
  const auto failure = failure_of([&] {
    prepare();
    started_ = entry_->start(&host_, &instance_) == 0;
  });
  const std::lock_guard lock(health_mutex_);
  if (failure) {
    set_health(STARCAT_HEALTH_FAILED, *failure);
  } else if (!started_ && health_ != STARCAT_HEALTH_FAILED) {
    set_health(STARCAT_HEALTH_FAILED, "it did not start, and gave no reason");
  } else if (!health_) {
    set_health(STARCAT_HEALTH_OK, "");
  }
}

void PluginInstance::stop() {
  if (!started_ || entry_->stop == nullptr) return;
  if (const auto failure = failure_of([&] { entry_->stop(instance_); })) {
    Calls::log(&host_, STARCAT_LOG_ERROR, failure->c_str());
  }
}

void PluginInstance::cut_off() {
  cut_off_ = true;  // before the lock, which a stream of calls could otherwise keep from us
  const std::unique_lock no_calls(calling_);
  if (!follower_) return;
  failure_of([&] {
    follower_->report({.size = sizeof(starcat_pointing), .state = STARCAT_MOUNT_DISCONNECTED},
                      current_unix_time_s());
  });
  events_.forget(label_);
}

bool PluginInstance::runs(const std::string& label, const PluginConfig& config) const {
  return started_ && label == label_ && config.name == config_.name &&
         std::is_permutation(config.settings.begin(), config.settings.end(),
                             config_.settings.begin(), config_.settings.end());
}

void PluginInstance::choose_again() { tell_follower(&Follower::choose_again); }

void PluginInstance::pass_time() { tell_follower(&Follower::pass_time); }

void PluginInstance::tell_follower(void (Follower::*action)(double)) {
  const std::shared_lock calling(calling_);
  if (cut_off_ || !started_ || !follower_) return;
  if (const auto failure = failure_of([&] { (*follower_.*action)(current_unix_time_s()); })) {
    log_as(label_, STARCAT_LOG_ERROR, *failure);
  }
}

protocol::PluginStatus PluginInstance::status() const {
  const std::lock_guard lock(health_mutex_);
  return {label_, health_names[health_.value_or(STARCAT_HEALTH_WAITING)], detail_};
}

void PluginInstance::set_health(std::uint32_t health, std::string_view detail) {
  health = std::min<std::uint32_t>(health, STARCAT_HEALTH_FAILED);
  const std::string line = one_line(detail);
  const std::lock_guard lock(health_mutex_);
  if (health == health_ && line == detail_) return;
  health_ = health;
  detail_ = line;
  if (only_checking_) return;
  log_as(label_, health == STARCAT_HEALTH_FAILED ? STARCAT_LOG_ERROR : STARCAT_LOG_INFO,
         fmt::format("{}{}{}", health_names[health], line.empty() ? "" : ": ", line));
}

protocol::Reply PluginInstance::answer(const void* bytes, std::size_t size) const {
  const protocol::Bytes encoded = protocol::bytes_of(bytes, bytes == nullptr ? 0 : size);
  try {
    const protocol::Request request = protocol::decode_request(encoded);
    if (std::holds_alternative<protocol::Reload>(request.body)) {
      fail(ErrorCode::denied, "a plugin cannot ask for a reload");
    }
    return answer_(request);
  } catch (const Error& error) {
    return {protocol::Failure{error.code(), error.what()}, protocol::request_id(encoded)};
  }
}

}  // namespace starcat
