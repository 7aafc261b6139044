#include "daemon/server/lifecycle/rechecker.hpp"

#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "daemon/log/log.hpp"
#include "store/catalog/parts/part_file.hpp"

namespace starcat {
namespace {

// The first pass comes soon, or a host that is switched off by day might never have one.
bool is_due(const HeldCatalog& held, std::chrono::duration<double> interval) {
  const auto last = held.last_check();
  const decltype(interval) wait =
      last ? interval : std::min<decltype(interval)>(interval, std::chrono::minutes(1));
  return interval.count() > 0 &&
         HeldCatalog::Clock::now() - (last ? last->ended : held.opened) >= wait;
}

void give_way_to_others() {
  const sched_param none{};
  pthread_setschedparam(pthread_self(), SCHED_IDLE, &none);
  constexpr int of_thread = 1, idle_class = 3 << 13;  // glibc has no header for these
  syscall(SYS_ioprio_set, of_thread, 0, idle_class);
  pthread_setname_np(pthread_self(), "recheck");
}

}  // namespace

void Rechecker::tend(const State& state) {
  if (held_) return follow_pass(state);
  // The one that has waited longest, so that none starves the others.
  const auto waiting_since = [](const HeldCatalog& held) {
    return held.last_check().value_or(HeldCatalog::Check{held.opened}).ended;
  };
  for (const auto& [name, entry] : state.service.catalogs().entries()) {
    if (entry.disabled() || !is_due(*entry.held(), state.config.recheck_interval)) continue;
    if (!held_ || waiting_since(*entry.held()) < waiting_since(*held_)) held_ = entry.held();
  }
  if (!held_) return;
  abandoned_ = false;
  try {
    pass_ = std::async(std::launch::async, [this] { return read_parts(); });
  } catch (const std::system_error&) {
    held_.reset();  // no thread can be had just now
  }
}

void Rechecker::follow_pass(const State& state) {
  const std::string name = held_->catalog.name();
  const OpenCatalogs::Entry* entry = state.service.catalogs().find(name);
  if (entry == nullptr || entry->held() != held_ || state.config.recheck_interval.count() == 0) {
    abandoned_ = true;
  }
  if (pass_.wait_for(std::chrono::seconds(0)) != std::future_status::ready) return;
  const Finding finding = pass_.get();
  const std::shared_ptr<HeldCatalog> held = std::exchange(held_, nullptr);
  if (abandoned_ || entry == nullptr) return;
  if (finding.is_served) {
    entry->disable(finding.problem);
    log(LogLevel::error, "catalogue {} is disabled: {}", name, finding.problem);
  } else if (!finding.problem.empty()) {
    log(LogLevel::error, "catalogue {} is still served, but its check failed: {}", name,
        finding.problem);
  } else {
    log(LogLevel::info, "catalogue {} was checked, and is intact", name);
  }
  held->record_check(finding.problem);
}

Rechecker::Finding Rechecker::read_parts() const {
  give_way_to_others();
  // Not every disk's scheduler heeds priorities, so it also rests for three quarters of the time.
  auto rested = HeldCatalog::Clock::now();
  const auto rest = [&](std::string_view) {
    const auto worked = HeldCatalog::Clock::now() - rested;
    std::this_thread::sleep_for(
        std::min<HeldCatalog::Clock::duration>(3 * worked, std::chrono::milliseconds(200)));
    if (abandoned_) fail(ErrorCode::cancelled, "the check was abandoned");
    rested = HeldCatalog::Clock::now();
  };
  Finding finding;
  for (const Part part : all_parts) {
    const PartFile& file = held_->catalog.file(part);
    try {
      file.read_through(rest);
    } catch (const Error& error) {
      finding = {error.what(), error.code() == ErrorCode::damaged && file.is_mapped()};
    } catch (const std::exception& error) {
      finding = {error.what()};
    }
    if (finding.is_served || abandoned_) break;
  }
  return finding;
}

}  // namespace starcat
