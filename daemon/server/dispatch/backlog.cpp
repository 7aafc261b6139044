#include "daemon/server/dispatch/backlog.hpp"

#include "store/invariant.hpp"

namespace starcat {

struct Backlog::Loan {
  Backlog* backlog;
  Accounts::iterator account;
  protocol::Buffer reply;
};

std::optional<zmq::message_t> Backlog::admit(std::string_view client, protocol::Buffer reply,
                                             std::size_t limit) {
  const std::size_t bytes = reply.size();
  if (bytes < least_counted) return protocol::to_message(std::move(reply));

  std::unique_lock lock(mutex_);
  const auto [account, is_new] = accounts_.try_emplace(std::string(client));
  if (!is_new && (total_ + bytes > limit || account->second + bytes > limit / 4)) return {};
  account->second += bytes;
  total_ += bytes;
  lock.unlock();

  auto* loan = new Loan{this, account, std::move(reply)};
  const auto on_free = [](void* /*data*/, void* hint) {
    const std::unique_ptr<Loan> repaid(static_cast<Loan*>(hint));
    repaid->backlog->repay(*repaid);
  };
  return zmq::message_t(const_cast<std::byte*>(loan->reply.data()), bytes, on_free, loan);
}

void Backlog::repay(const Loan& loan) {
  const std::lock_guard lock(mutex_);
  STARCAT_ASSERT(loan.reply.size() <= loan.account->second && loan.account->second <= total_);
  total_ -= loan.reply.size();
  loan.account->second -= loan.reply.size();
  if (loan.account->second == 0) accounts_.erase(loan.account);
}

}  // namespace starcat
