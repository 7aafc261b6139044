// The way to the daemon. Queries take turns, so that however many clients there are, the daemon has
// only a few of their requests at a time.
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>

#include "clients/web/backend/limits.hpp"
#include "clients/web/tables/published.hpp"
#include "protocol/client.hpp"
#include "store/work/deadline.hpp"

namespace starcat::web {

// What one query has to work with. It asks nothing once its deadline has passed.
struct Turn : protocol::Responder {
  Turn(protocol::Responder& through, const Limits& within, Deadline until)
      : daemon(through), limits(within), deadline(until) {}
  protocol::Reply respond(const protocol::Request& request) override;

  protocol::Responder& daemon;
  const Limits& limits;
  const Deadline deadline;
  protocol::Status status;                                    // as the turn began
  std::shared_ptr<const std::vector<PublishedTable>> tables;  // of what is being served now
};

// Safe to use from many threads.
class Backend {
 public:
  static constexpr std::size_t most_waiting = 16;

  Backend(const protocol::ClientOptions& daemon, Limits chosen);

  // Waits for a turn, and calls `work`: again if a catalogue is replaced under it. Throws busy if
  // too many are waiting, too_large once the time is up, or whatever `work` does.
  void take_turn(const std::function<void(Turn&)>& work);
  // The same for a job, which may always wait, and ends with `cancelled` once `stop` is set.
  void take_turn(const std::function<void(Turn&)>& work, std::uint64_t seconds,
                 const std::atomic<bool>& stop);
  // Cancels the turns of the first kind, now and later.
  void stop() { is_stopping_ = true; }

  const Limits limits;

 private:
  using SharedTables = std::shared_ptr<const std::vector<PublishedTable>>;
  using Edition = std::tuple<std::string, std::uint64_t, std::string>;  // name, generation, problem

  std::shared_ptr<protocol::Client> borrow_client(const Deadline& deadline);
  SharedTables tables_of(const std::vector<protocol::CatalogStatus>& catalogs);

  std::atomic<bool> is_stopping_ = false;
  std::atomic<std::size_t> admitted_ = 0;
  std::mutex mutex_;  // guards all below
  std::condition_variable returned_;
  std::vector<std::unique_ptr<protocol::Client>> idle_;
  std::vector<Edition> editions_;
  SharedTables tables_;  // of those editions
};

}  // namespace starcat::web
