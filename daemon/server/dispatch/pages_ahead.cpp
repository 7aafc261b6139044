#include "daemon/server/dispatch/pages_ahead.hpp"

#include <algorithm>

namespace starcat {
namespace {

constexpr std::size_t most_pages_ahead = 4;
constexpr std::chrono::seconds page_shelf_life{2};

std::string encoded(const protocol::Search& search) {
  const protocol::Buffer buffer = protocol::encode(search, 0);
  return {reinterpret_cast<const char*>(buffer.data()), buffer.size()};
}

}  // namespace

std::optional<PagesAhead::Ticket> PagesAhead::begin(const protocol::Search& search) {
  Page page{encoded(search)};
  const std::lock_guard lock(mutex_);
  if (pages_.size() >= most_pages_ahead) return std::nullopt;
  return pages_.insert(pages_.end(), std::move(page));
}

void PagesAhead::complete(Ticket ticket, std::optional<SealedReply> reply) {
  std::unique_lock lock(mutex_);
  if (reply && !ticket->claimant) {
    ticket->reply = std::move(reply);
    ticket->made = Deadline::Clock::now();
    return;
  }
  const Claimant claimant = std::move(ticket->claimant);
  pages_.erase(ticket);
  lock.unlock();
  if (claimant) claimant(std::move(reply));
}

bool PagesAhead::claim(const protocol::Search& search,
                       const std::function<Claimant()>& make_claimant) {
  const std::string wanted = encoded(search);
  std::unique_lock lock(mutex_);
  const auto page = std::ranges::find_if(
      pages_, [&](const Page& ahead) { return !ahead.claimant && ahead.search == wanted; });
  if (page == pages_.end()) return false;
  if (!page->reply) {
    page->claimant = make_claimant();
    return true;
  }
  std::optional<SealedReply> reply = std::move(page->reply);
  pages_.erase(page);
  lock.unlock();
  make_claimant()(std::move(reply));
  return true;
}

void PagesAhead::sweep(Deadline::Clock::time_point now) {
  std::list<Page> stale;  // freed after the lock is released
  const std::lock_guard lock(mutex_);
  for (auto page = pages_.begin(); page != pages_.end();) {
    const auto here = page++;
    if (here->reply && now > here->made + page_shelf_life) stale.splice(stale.end(), pages_, here);
  }
}

}  // namespace starcat
