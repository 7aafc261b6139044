#include "daemon/follow/plugin_host.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <future>
#include <thread>

#include "daemon/follow/plugin_file.hpp"
#include "daemon/follow/plugin_instance.hpp"
#include "plugins/kit/host.hpp"

namespace starcat {
namespace {

using Instances = std::vector<std::shared_ptr<PluginInstance>>;

// Well within the two seconds in which the daemon ends.
constexpr std::chrono::milliseconds time_to_stop(800);

// What each plugin is called in the log, in status and in events: indi, indi-2 and so on.
std::vector<std::string> labels_of(const std::vector<PluginConfig>& plugins) {
  std::vector<std::string> labels;
  for (const PluginConfig& plugin : plugins) {
    const char* given = find_setting(plugin, "label");
    const std::string stem = given == nullptr ? plugin.name : given;
    std::string label = stem;
    for (int n = 2; std::count(labels.begin(), labels.end(), label) != 0; ++n) {
      label = fmt::format("{}-{}", stem, n);
    }
    labels.push_back(label);
  }
  return labels;
}

// A plugin that does not stop in time is left to its thread, which keeps the instance alive.
void stop_all(const Instances& instances) {
  const auto deadline = std::chrono::steady_clock::now() + time_to_stop;
  std::vector<std::future<void>> stopped;
  std::vector<std::thread> threads;
  for (const auto& instance : instances) {
    std::packaged_task<void()> stop([instance] { instance->stop(); });
    stopped.push_back(stop.get_future());
    threads.emplace_back(std::move(stop));
  }
  for (std::size_t i = 0; i < instances.size(); ++i) {
    if (stopped[i].wait_until(deadline) == std::future_status::ready) {
      threads[i].join();
    } else {
      spdlog::warn("plugin {}: it is slow to stop; going on without it", instances[i]->label());
      threads[i].detach();
    }
    instances[i]->cut_off();
  }
}

}  // namespace

struct PluginHost::State {
  explicit State(PluginServices services)
      : answer(std::move(services.answer)), events(std::move(services.publish)) {}

  const Follower::Answer answer;
  EventLog events;
  std::mutex mutex;  // guards `instances` against all but `configure`, which alone changes it
  Instances instances;
  std::jthread clock;  // from the first plugin on

  void keep_time(const std::stop_token& stop) {
    while (plugin::rest(stop, std::chrono::seconds(1))) {
      std::unique_lock lock(mutex);
      const Instances running = instances;
      lock.unlock();
      for (const auto& instance : running) instance->pass_time();
    }
  }
};

PluginHost::PluginHost(PluginServices services)
    : state_(std::make_unique<State>(std::move(services))) {}

PluginHost::~PluginHost() { stop_all(state_->instances); }

void PluginHost::configure(const std::vector<PluginConfig>& plugins) {
  const std::vector<std::string> labels = labels_of(plugins);
  Instances leaving = state_->instances, kept, starting, all;
  for (std::size_t i = 0; i < plugins.size(); ++i) {
    const auto same = std::find_if(leaving.begin(), leaving.end(), [&](const auto& instance) {
      return instance->runs(labels[i], plugins[i]);
    });
    if (same != leaving.end()) {
      all.push_back(kept.emplace_back(*same));
      leaving.erase(same);
    } else {
      all.push_back(starting.emplace_back(
          std::make_shared<PluginInstance>(labels[i], plugins[i], state_->answer, state_->events)));
    }
  }

  stop_all(leaving);  // first, since a successor may want the same port
  {
    const std::lock_guard lock(state_->mutex);
    state_->instances = std::move(all);
  }
  for (const auto& instance : starting) instance->start();
  for (const auto& instance : kept) instance->choose_again();
  if (!plugins.empty() && !state_->clock.joinable()) {
    state_->clock = std::jthread(std::bind_front(&State::keep_time, state_.get()));
  }
}

std::vector<protocol::PluginStatus> PluginHost::statuses() const {
  const std::lock_guard lock(state_->mutex);
  std::vector<protocol::PluginStatus> statuses;
  for (const auto& instance : state_->instances) statuses.push_back(instance->status());
  return statuses;
}

protocol::Reply::Body PluginHost::latest(const protocol::AskLatest& request) const {
  return state_->events.latest(request);
}

std::vector<std::string> check_plugins(const std::vector<PluginConfig>& plugins) {
  const std::vector<std::string> labels = labels_of(plugins);
  EventLog unused({});
  std::vector<std::string> problems;
  for (std::size_t i = 0; i < plugins.size(); ++i) {
    try {
      PluginInstance(labels[i], plugins[i], {}, unused).check();
    } catch (const std::exception& error) {
      problems.push_back(fmt::format("{}: plugin {}: {}", line_to_blame(plugins[i], error.what()),
                                     labels[i], error.what()));
    }
  }
  return problems;
}

}  // namespace starcat
