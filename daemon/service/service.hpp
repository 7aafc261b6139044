// One request in, one reply out. No sockets, and no threads of its own.
#pragma once

#include <map>
#include <memory>

#include "config/observatory.hpp"
#include "daemon/service/limits.hpp"
#include "protocol/message.hpp"
#include "store/catalog/placement.hpp"
#include "store/table/pieces.hpp"
#include "store/work/budget.hpp"

namespace starcat {

class KeptRankings;
class OpenCatalogs;

struct ServiceSettings {
  Tablespaces tablespaces;
  std::map<std::string, Residency> residencies = {};  // by catalogue
  Residency default_residency = Residency::ram;
  Observatory observatory = {};
  Limits limits = {};
  Heartbeat heartbeat = {};  // while catalogues are being read
};

// A reply, whose table of Stars may still be in pieces.
struct Draft {
  protocol::Reply reply;
  std::vector<Piece> pieces = {};

  protocol::Reply assembled() &&;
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
  // AskLatest, which are the server's to answer, are refused. Throws only OverBudget, and the
  // request may then be tried again with more.
  protocol::Reply answer(const protocol::Request& request, const Allowance& allowance = {}) const;
  // The same, under the Budget of the caller, who may then encode it with one copy fewer.
  Draft draft(const protocol::Request& request) const;
  protocol::Status status() const;
  const OpenCatalogs& catalogs() const { return *catalogs_; }
  // Frees what was kept for clients that have gone. Due every few seconds.
  void sweep() const;

 private:
  ServiceSettings settings_;
  std::unique_ptr<const OpenCatalogs> catalogs_;
  std::shared_ptr<KeptRankings> rankings_;
};

// A Service in this process, for programs that run with no daemon. Indexes are mapped, so that it
// starts at once.
class LocalResponder : public protocol::Responder {
 public:
  // Bulk work uses every core.
  explicit LocalResponder(ServiceSettings settings);
  // Each request is lent this, whose `most` must be unlimited.
  LocalResponder(ServiceSettings settings, Allowance allowance);
  protocol::Reply respond(const protocol::Request& request) override;

 private:
  Service service_;
  Allowance allowance_;
};

}  // namespace starcat
