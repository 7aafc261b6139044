#include "clients/web/backend/backend.hpp"

namespace starcat::web {

protocol::Reply Turn::respond(const protocol::Request& request) {
  deadline.check();
  return daemon.respond(request);
}

Backend::Backend(const protocol::ClientOptions& daemon, Limits chosen) : limits(chosen) {
  while (idle_.size() < limits.queries) idle_.push_back(std::make_unique<protocol::Client>(daemon));
}

void Backend::take_turn(const std::function<void(Turn&)>& work) {
  const std::size_t ahead = admitted_++;
  const std::shared_ptr<void> leave(nullptr, [this](void*) { --admitted_; });
  if (ahead >= limits.queries + most_waiting) {
    fail(ErrorCode::busy, "the limit of {} queries are waiting already; ask again later",
         most_waiting);
  }
  take_turn(work, limits.seconds, is_stopping_);
}

void Backend::take_turn(const std::function<void(Turn&)>& work, std::uint64_t seconds,
                        const std::atomic<bool>& stop) {
  constexpr int attempts = 3;
  const Deadline deadline = {Deadline::Clock::now() + std::chrono::seconds(seconds), &stop};
  const std::shared_ptr<protocol::Client> client = borrow_client(deadline);
  for (int attempt = 1;; ++attempt) {
    try {
      Turn turn(*client, limits, deadline);
      turn.status = turn.ask<protocol::Status>(protocol::AskStatus{});
      turn.tables = tables_of(turn.status.catalogs);
      return work(turn);
    } catch (const Error& error) {
      if (stop) fail(ErrorCode::cancelled, "the query was stopped");
      if (Deadline::Clock::now() > deadline.time) {
        fail(ErrorCode::too_large,
             "the query ran past its limit of {} seconds; confine it to a part of the sky",
             seconds);
      }
      if (error.code() != ErrorCode::replaced || attempt == attempts) throw;
    }
  }
}

std::shared_ptr<protocol::Client> Backend::borrow_client(const Deadline& deadline) {
  std::unique_lock lock(mutex_);
  while (idle_.empty()) {
    if (*deadline.stopping || Deadline::Clock::now() > deadline.time) {
      fail(ErrorCode::busy, "other queries left this one no turn; ask again later");
    }
    returned_.wait_for(lock, std::chrono::milliseconds(100));
  }
  std::unique_ptr<protocol::Client> client = std::move(idle_.back());
  idle_.pop_back();
  return {client.release(), [this](protocol::Client* used) {
            const std::lock_guard returning(mutex_);
            idle_.emplace_back(used);
            returned_.notify_one();
          }};
}

Backend::SharedTables Backend::tables_of(const std::vector<protocol::CatalogStatus>& catalogs) {
  std::vector<Edition> editions;
  for (const protocol::CatalogStatus& catalog : catalogs) {
    editions.emplace_back(catalog.name, catalog.generation, catalog.problem);
  }
  const std::lock_guard lock(mutex_);
  if (!tables_ || editions != editions_) {
    tables_ = std::make_shared<std::vector<PublishedTable>>(publish(catalogs));
    editions_ = std::move(editions);
  }
  return tables_;
}

}  // namespace starcat::web
