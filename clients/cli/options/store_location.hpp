#pragma once

#include "clients/cli/usage/command.hpp"
#include "config/config.hpp"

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

  // Makes the default tablespace if it is not there. Of a config's, only the last level is made:
  // where more is missing, a disk is probably not mounted. If nothing is put in it, it goes again.
  void make_store();

  // Has the config's daemon reload, if it is running. The change is made whatever the daemon says,
  // so a failure here is only reported.
  void announce_change() const;

 private:
  Config config_;  // a bare store's has nothing but the default tablespace
  bool made_store_ = false;
};

}  // namespace starcat::cli
