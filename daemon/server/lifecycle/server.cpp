#include "daemon/server/lifecycle/server.hpp"

#include "daemon/server/lifecycle/bindings.hpp"

namespace starcat {
namespace {

// Sockets and threads are made once. Refusing is safer than seeming to have closed a port.
void check_needs_no_restart(const State& running, const Config& config, const Access& access) {
  const auto public_key = [](const Access& of) { return of.keys ? of.keys->public_key : ""; };
  const Config& old = running.config;
  const std::initializer_list<std::pair<const char*, bool>> fixed{
      {"'listen'", std::ranges::is_permutation(old.listen, config.listen)},
      {"'publish'", old.publish == config.publish},
      {"'socket_mode'", old.socket_mode == config.socket_mode},
      {"'insecure'", old.insecure == config.insecure},
      {"'workers'", old.workers == config.workers},
      {"the daemon's own 'curve' key", public_key(running.access) == public_key(access)}};
  for (const auto& [what, is_same] : fixed) {
    if (is_same) continue;
    fail(ErrorCode::conflict, "{}: a change to {} needs a restart, not a reload",
         config.file.string(), what);
  }
}

// Logs each catalogue, and sums them up in a line.
std::string report_catalogs(const State& state) {
  const protocol::Status status = state.service.status();
  std::size_t serving = 0;
  std::string disabled;
  for (const protocol::CatalogStatus& catalog : status.catalogs) {
    if (catalog.problem.empty()) {
      log(LogLevel::info, "catalogue {}: {} stars", catalog.name, catalog.rows);
      ++serving;
    } else {
      log(LogLevel::error, "catalogue {} is disabled: {}", catalog.name, catalog.problem);
      disabled += (disabled.empty() ? "; disabled: " : ", ") + catalog.name;
    }
  }
  for (const auto& [name, settings] : state.config.catalogs) {
    if (std::ranges::count(status.catalogs, name, &protocol::CatalogStatus::name) != 0) continue;
    log(LogLevel::warning, "catalogue {} is in the config, but has not been imported", name);
  }
  return fmt::format("serving {} catalogue{}{}", serving, serving == 1 ? "" : "s", disabled);
}

// Empty unless a catalogue's new files were refused.
std::string refused_catalogs(const State& state) {
  std::string text;
  for (const protocol::CatalogStatus& catalog : state.service.catalogs().status()) {
    if (catalog.reload_problem.empty()) continue;
    text += fmt::format("catalogue {} is still served as it was, because {}. ", catalog.name,
                        catalog.reload_problem);
  }
  return text.empty() ? text : text + "Everything else was reloaded";
}

}  // namespace

Server::Server(const WorkersConfig& workers, LoadWatch& load_watch)
    : load_watch_(load_watch),
      dispatcher_(workers, state_, backlog_,
                  {.status = [this] { return status(); },
                   .reload = [this] { return reload(); },
                   .latest = [this](const auto& ask) { return plugins_.latest(ask); }}),
      plugins_({.answer = [this](const auto& request) { return dispatcher_.answer(request); },
                .publish =
                    [this](const auto& event) {
                      if (publisher_) publisher_->publish(event);
                    }}) {}

// It delegates so that the destructor runs if the start fails.
Server::Server(Config config, std::vector<systemd::PassedSocket> passed, LoadWatch& load_watch)
    : Server(config.workers, load_watch) {
  Access access = load_access(config);
  bind(config, access, std::move(passed));  // first, so that a second daemon fails at once
  systemd::notify_status("loading catalogues");
  load_watch_.beat();
  serve(std::move(config), std::move(access));
  const std::string summary = summary_;  // a reload may change it from here on
  for (Listener& listener : listeners_) {
    listener.start([this](Call call) { dispatcher_.take(std::move(call)); });
  }
  systemd::notify_ready(summary);
  log(LogLevel::info, "ready: {}", summary);
}

// Workers stop before the listeners that carry their last replies, and both before the plugins that
// they consult.
Server::~Server() {
  dispatcher_.stop();
  for (Listener& listener : listeners_) listener.stop();
}

void Server::bind(const Config& config, const Access& access,
                  std::vector<systemd::PassedSocket> passed) {
  const auto admits = [this, first = access.clients](std::string_view key) {
    const auto current = state_.get();
    return (current ? current->access.clients : first).contains(key);
  };
  if (access.keys) gatekeeper_.emplace(context_, admits);
  Bindings bindings = plan_bindings(config, access, std::move(passed));
  for (Binding& binding : bindings.requests) listeners_.emplace_back(context_, std::move(binding));
  if (std::ranges::all_of(listeners_,
                          [](const Listener& one) { return one.problem().has_value(); })) {
    throw Error(*listeners_.front().problem());
  }
  if (bindings.events) publisher_.emplace(context_, std::move(*bindings.events), admits);
  announce_endpoints();
}

// Logs each endpoint when it is first seen, and when it changes.
void Server::announce_endpoints() {
  const auto announce = [this](const char* what, const auto& socket) {
    const Endpoint& endpoint = socket.endpoint();
    const bool is_open = !endpoint.is_local() && !gatekeeper_;
    const std::optional<Error> problem = socket.problem();
    const std::string line = problem
                                 ? fmt::format("{}; it will keep trying", problem->what())
                                 : fmt::format("{} on {}{}", what, endpoint.address(),
                                               is_open ? ", open to anyone who can reach it" : "");
    if (std::exchange(announced_[&socket], line) == line) return;
    log(problem ? LogLevel::error : is_open ? LogLevel::warning : LogLevel::info, "{}", line);
  };
  for (const Listener& listener : listeners_) announce("listening", listener);
  if (publisher_) announce("publishing", *publisher_);
}

void Server::serve(Config config, Access access) {
  const auto next = std::make_shared<const State>(
      std::move(config), std::move(access), state_.get().get(), [this] { load_watch_.beat(); });
  state_.replace(next);
  set_log_level(next->config.log_level);
  summary_ = report_catalogs(*next);
  plugins_.configure(next->config.plugins);
}

protocol::Status Server::reload() {
  systemd::notify_reloading();
  load_watch_.beat();
  reloading_ = true;
  try {
    const auto running = state_.get();
    Config config = load_config(running->config.file);
    Access access = load_access(config);
    check_needs_no_restart(*running, config, access);
    serve(std::move(config), std::move(access));
  } catch (const std::exception& error) {
    end_reload(error.what());
    const auto* known = dynamic_cast<const Error*>(&error);
    fail(known == nullptr ? ErrorCode::system : known->code(),
         "the reload was refused, and the old config is still serving: {}", error.what());
  }
  const std::string refused = refused_catalogs(*state_.get());
  end_reload(refused);
  if (!refused.empty()) fail(ErrorCode::damaged, "{}", refused);
  return status();
}

void Server::end_reload(const std::string& problem) {
  {
    const std::lock_guard lock(problem_mutex_);
    reload_problem_ = problem;
  }
  reloading_ = false;
  if (problem.empty()) {
    systemd::notify_ready(summary_);
    log(LogLevel::info, "reloaded: {}", summary_);
  } else {
    systemd::notify_ready(fmt::format("{}; reload refused: {}", summary_, problem));
    log(LogLevel::error, "reload refused: {}", problem);
  }
}

protocol::Status Server::status() const {
  protocol::Status status = state_.get()->service.status();
  status.uptime_s =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count();
  status.resident_bytes = resident_bytes();
  status.heap_bytes = heap_bytes();
  const auto note_problem = [&status](const auto& socket) {
    if (const auto problem = socket.problem()) status.endpoint_problems.push_back(problem->what());
  };
  for (const Listener& listener : listeners_) note_problem(listener);
  if (publisher_) {
    status.publish_endpoint = publisher_->endpoint().address();
    note_problem(*publisher_);
  }
  status.plugins = plugins_.statuses();
  status.requests = dispatcher_.statistics().report();
  const std::lock_guard lock(problem_mutex_);
  status.reload_problem = reload_problem_;
  return status;
}

void Server::tend() {
  if (reloading_) load_watch_.tend();
  dispatcher_.tend();
  const auto state = state_.get();
  rechecker_.tend(*state);
  if (const auto disk = mounts_.arrival(state->config.tablespaces)) {
    log(LogLevel::info, "reloading, since {} has been mounted", disk->string());
    begin_reload();
  }
  state_.sweep();
  for (Listener& listener : listeners_) listener.tend();
  if (publisher_) publisher_->tend();
  announce_endpoints();
}

bool Server::is_stuck() {
  bool is_stuck = dispatcher_.is_stuck();
  for (Listener& listener : listeners_) is_stuck |= listener.is_stuck();
  return is_stuck;
}

}  // namespace starcat
