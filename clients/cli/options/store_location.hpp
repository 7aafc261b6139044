#pragma once

#include "clients/cli/usage/command.hpp"
#include "config/config.hpp"
#include "protocol/status.hpp"

namespace starcat::cli {

OptionGroup store_options();

// Where the catalogues' files lie, for the commands that work on them: a bare store, a config, or
// failing both the system's config.
class StoreLocation {
 public:
  explicit StoreLocation(const Arguments& arguments);
  StoreLocation(const StoreLocation&) = delete;
  StoreLocation& operator=(const StoreLocation&) = delete;
  ~StoreLocation();

  const Tablespaces& tablespaces() const { return config_.tablespaces; }
  Placement placement(const std::string& catalog) const;

  // Makes the default tablespace if it is not there. If nothing is put in it, it goes again.
  void make_store();

  // Has the config's daemon reload, if it is running, and returns how that leaves this catalogue.
  // A failure that has nothing to do with the catalogue is only reported.
  std::optional<protocol::CatalogStatus> announce_change(const std::string& catalog) const;

 private:
  Config config_;  // a bare store's has nothing but the default tablespace
  bool made_store_ = false;
};

}  // namespace starcat::cli
