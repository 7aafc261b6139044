// Where a table's catalogue is read from: daemons, or a store. All of it is C++ side.
#pragma once

#include <array>

#include "clients/postgres/values.hpp"
#include "clients/sql/common/snapshot.hpp"

namespace starcat::postgres {

// The name of the foreign-data wrapper, and of its one server.
inline constexpr std::string_view wrapper_name = "starcat";

// The options of a foreign table.
struct Origin {
  bool is_store() const { return source.find("://") == std::string::npos; }

  std::string catalog;
  std::string source;  // endpoints, or a directory
  std::string timeout_s, server_key, client_key_file;
};

struct OriginOption {
  std::string_view name;
  std::string Origin::*value;
};
inline constexpr std::array<OriginOption, 5> origin_options{{
    {"catalog", &Origin::catalog},
    {"source", &Origin::source},
    {"timeout_s", &Origin::timeout_s},
    {"server_key", &Origin::server_key},
    {"client_key_file", &Origin::client_key_file},
}};

// From a list of DefElem. Throws bad_request for an option that is not one of those.
Origin origin_in(const List* options);
// Empty if the relation is not one of our foreign tables.
std::optional<Origin> origin_of(Oid table);

// A generation, with the columns of its table. Its requests can be cancelled.
class ServedCatalog : public sql::Snapshot {
 public:
  ServedCatalog(std::shared_ptr<protocol::Responder> responder,
                const protocol::CatalogStatus& status, bool remote)
      : sql::Snapshot(std::move(responder), status),
        columns(attached_columns(status)),
        is_remote(remote) {}

  // Its place among the columns. Throws `conflict` if there is no longer one like it.
  std::size_t column_for(const FormData_pg_attribute& attribute) const;

  const std::vector<sql::TableColumn> columns;
  const bool is_remote;
};

// A process keeps each source open from its first use on. These throw if it cannot be reached.

// Opens it anew.
std::vector<protocol::CatalogStatus> catalogs_at(const Origin& origin);
// As it is being served now. Also throws not_found or `damaged`.
std::shared_ptr<ServedCatalog> served_catalog(const Origin& origin);

}  // namespace starcat::postgres
