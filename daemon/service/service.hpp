// One request in, one reply out. No sockets, and no threads of its own.
#pragma once

#include <functional>
#include <map>
#include <memory>

#include "config/observatory.hpp"
#include "daemon/service/limits.hpp"
#include "protocol/message.hpp"
#include "store/catalog/placement.hpp"
#include "store/search/deadline.hpp"

namespace starcat {

class OpenCatalogs;

struct ServiceSettings {
  Tablespaces tablespaces;
  std::map<std::string, Residency> residencies = {};  // by catalogue
  Residency default_residency = Residency::ram;
  Observatory observatory = {};
  Limits limits = {};
  Heartbeat heartbeat = {};  // while catalogues are being read
};

// Runs task(0) to task(count - 1) on whatever threads it has, the caller's among them. It returns
// when all have ended, and then rethrows the first exception.
using Spread = std::function<void(std::size_t count, const std::function<void(std::size_t)>& task)>;

// What the caller lends to one request.
struct Allowance {
  Deadline deadline = {};
  Spread spread = {};  // when empty, all the work is done on the caller's thread
};

// How long a request is likely to take, judged in about a microsecond.
enum class Weight {
  trivial,      // less than handing it to another thread would
  interactive,  // milliseconds; someone is waiting for it
  bulk,
};

// The catalogues and instruments as they were when it was made, and safe to use from many threads.
// To see changes, make another and swap.
class Service {
 public:
  // Opens every catalogue in the store, sharing with `previous` those that have not changed. One
  // that cannot be opened, or is later found damaged, is disabled: its requests fail, and `status`
  // says why. But one that `previous` is serving stays as it is there, if its new files cannot be
  // used. Throws only if the default tablespace cannot be listed.
  explicit Service(ServiceSettings settings, const Service* previous = nullptr);
  ~Service();

  // Every error becomes a Failure. AskStatus gets the part that needs no daemon, and Reload and
  // AskLatest, which are the server's to answer, are refused.
  protocol::Reply answer(const protocol::Request& request, const Allowance& allowance = {}) const;
  Weight weigh(const protocol::Request& request) const;
  protocol::Status status() const;
  const OpenCatalogs& catalogs() const { return *catalogs_; }

 private:
  ServiceSettings settings_;
  std::unique_ptr<const OpenCatalogs> catalogs_;
};

// A Service in this process, for programs that run with no daemon. Indexes are mapped, so that it
// starts at once, and bulk work uses every core.
class LocalResponder : public protocol::Responder {
 public:
  explicit LocalResponder(ServiceSettings settings);
  protocol::Reply respond(const protocol::Request& request) override;

 private:
  Service service_;
  Allowance allowance_;
};

}  // namespace starcat
