#include "clients/postgres/source.hpp"

#include <pthread.h>

#include <algorithm>
#include <charconv>
#include <csignal>
#include <map>

#include "clients/sql/common/daemon_options.hpp"
#include "daemon/service/service.hpp"
#include "store/catalog/manifest.hpp"

namespace starcat::postgres {
namespace {

// A store's long answers come in pages this short, between which a statement can be cancelled.
constexpr std::chrono::milliseconds longest_store_page{100};

// A thread inherits its maker's mask, and the server's handlers must never run on ZeroMQ's.
class SignalsBlocked {
 public:
  SignalsBlocked() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before_);
  }
  SignalsBlocked(const SignalsBlocked&) = delete;
  SignalsBlocked& operator=(const SignalsBlocked&) = delete;
  ~SignalsBlocked() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_;
};

class Cancellable : public protocol::Responder {
 public:
  explicit Cancellable(std::unique_ptr<protocol::Responder> inner) : inner_(std::move(inner)) {}

  protocol::Reply respond(const protocol::Request& request) override {
    check_interrupts();
    return inner_->respond(request);
  }

 private:
  std::unique_ptr<protocol::Responder> inner_;
};

Tablespaces tablespaces_of(const Origin& origin) { return {{default_tablespace, origin.source}}; }

// It is lent no threads: the server has its own way to use more cores.
std::unique_ptr<protocol::Responder> open_store(const Origin& origin) {
  if (!origin.source.starts_with('/')) {
    fail(ErrorCode::bad_request,
         "'{}' is no source; write tcp://HOST:PORT, ipc:///PATH, or the whole path of a store",
         origin.source);
  }
  return std::make_unique<LocalResponder>(ServiceSettings{.tablespaces = tablespaces_of(origin)},
                                          Allowance{.page_time = longest_store_page});
}

std::optional<double> timeout_in(const std::string& digits) {
  if (digits.empty()) return std::nullopt;
  double seconds = 0;
  const char* end = digits.data() + digits.size();
  if (std::from_chars(digits.data(), end, seconds).ptr != end) {
    fail(ErrorCode::bad_request, "a time-out of '{}' is not a number of seconds", digits);
  }
  return seconds;
}

std::unique_ptr<protocol::Responder> connect_daemons(const Origin& origin) {
  protocol::ClientOptions options = sql::daemon_options(origin.source, timeout_in(origin.timeout_s),
                                                        origin.server_key, origin.client_key_file);
  options.while_waiting = check_interrupts;
  const SignalsBlocked blocked;
  return std::make_unique<protocol::Client>(std::move(options));
}

// A source that is open, and what it last said of its catalogues.
struct OpenSource {
  // A store is opened again, since it shows only what was there when it was opened.
  void refresh(const Origin& origin) {
    catalogs.clear();
    if (!responder || origin.is_store()) {
      responder = std::make_shared<Cancellable>(origin.is_store() ? open_store(origin)
                                                                  : connect_daemons(origin));
    }
    catalogs = responder->ask<protocol::Status>(protocol::AskStatus{}).catalogs;
  }

  const protocol::CatalogStatus* find(const std::string& name) const {
    const auto found = std::ranges::find(catalogs, name, &protocol::CatalogStatus::name);
    return found == catalogs.end() ? nullptr : &*found;
  }

  bool is_current(const Origin& origin) const {
    const protocol::CatalogStatus* known = find(origin.catalog);
    if (known == nullptr || !known->problem.empty()) return false;
    try {
      if (origin.is_store() &&
          read_manifest(tablespaces_of(origin), known->name).fingerprint != known->generation) {
        return false;
      }
      return sql::Snapshot(responder, *known).is_served();
    } catch (const Error& error) {
      if (error.code() != ErrorCode::damaged && error.code() != ErrorCode::not_found) throw;
      return false;
    }
  }

  std::shared_ptr<protocol::Responder> responder;
  std::vector<protocol::CatalogStatus> catalogs;
};

// They are never closed, for a backend may be told to exit in the midst of a request.
OpenSource& source_at(const Origin& origin) {
  static auto& sources = *new std::map<std::array<std::string, 4>, OpenSource>();
  return sources[{origin.source, origin.timeout_s, origin.server_key, origin.client_key_file}];
}

}  // namespace

Origin origin_in(const List* options) {
  Origin origin;
  for (DefElem* given : Each<DefElem>(options)) {
    const std::string_view name = utf8_of(given->defname);
    const auto option = std::ranges::find(origin_options, name, &OriginOption::name);
    if (option == origin_options.end()) {
      fail(ErrorCode::bad_request, "starcat has no option '{}'; starcat_attach makes its tables",
           name);
    }
    origin.*(option->value) = utf8_of(run_postgres([given] { return defGetString(given); }));
  }
  return origin;
}

std::optional<Origin> origin_of(Oid table) {
  const ForeignTable* ours = run_postgres([table]() -> const ForeignTable* {
    if (get_rel_relkind(table) != RELKIND_FOREIGN_TABLE) return nullptr;
    const ForeignTable* foreign = GetForeignTable(table);
    const Oid wrapper = GetForeignServer(foreign->serverid)->fdwid;
    return GetForeignDataWrapper(wrapper)->fdwname == wrapper_name ? foreign : nullptr;
  });
  if (ours == nullptr) return std::nullopt;
  return origin_in(ours->options);
}

std::size_t ServedCatalog::column_for(const FormData_pg_attribute& attribute) const {
  for (std::size_t place = 0; place < columns.size(); ++place) {
    if (describes(attribute, columns[place])) return place;
  }
  fail(ErrorCode::conflict,
       "catalogue '{}' no longer has the column \"{}\" of its table; call starcat_attach again",
       view.catalog, utf8_of(NameStr(attribute.attname)));
}

std::vector<protocol::CatalogStatus> catalogs_at(const Origin& origin) {
  OpenSource& source = source_at(origin);
  source.responder.reset();
  source.refresh(origin);
  return source.catalogs;
}

std::shared_ptr<ServedCatalog> served_catalog(const Origin& origin) {
  OpenSource& source = source_at(origin);
  if (!source.is_current(origin)) source.refresh(origin);
  const protocol::CatalogStatus* status = source.find(origin.catalog);
  if (status == nullptr) {
    fail(ErrorCode::not_found, "there is no catalogue '{}' at {}", origin.catalog, origin.source);
  }
  if (!status->problem.empty()) {
    fail(ErrorCode::damaged, "catalogue {} is disabled: {}", status->name, status->problem);
  }
  return std::make_shared<ServedCatalog>(source.responder, *status, !origin.is_store());
}

}  // namespace starcat::postgres
