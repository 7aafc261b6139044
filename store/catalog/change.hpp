// The one way that a catalogue on disk changes: claim its name, write parts aside, rename the
// manifest, and clear away whatever the manifest no longer names.
#pragma once

#include <set>

#include "store/catalog/file.hpp"
#include "store/catalog/manifest.hpp"

namespace starcat {

// Makes a tablespace's directory if it is not there, open to the daemon whatever the umask, and
// says whether it did. Throws `system` if its disk seems not to be mounted.
bool make_tablespace(const Tablespaces& tablespaces, const std::string& tablespace);
// The same for a store that no config names, with its parents, and as private as the umask says.
bool make_store(const std::filesystem::path& directory);

class Change {
 public:
  // Throws `conflict` while another change of that name is under way, in any process.
  Change(Tablespaces tablespaces, std::string name);
  // However the change ended, only the published generation's files remain, even if the power
  // fails next.
  ~Change();

  bool catalog_exists() const;
  // Points a part of `manifest` at a tablespace, and returns the path to write it to.
  std::filesystem::path place(Manifest& manifest, Part part, const std::string& tablespace);
  // The parts must be committed already.
  void publish(const Manifest& manifest);
  void unpublish();

 private:
  std::set<std::filesystem::path> strays() const;
  void sweep() const;

  Tablespaces tablespaces_;
  std::string name_;
  File lock_;
  bool existed_;                               // or was being dropped
  std::set<std::filesystem::path> own_parts_;  // the earlier generation's, and those placed since
};

// Removes a catalogue, even a damaged one, or what is left of one whose drop was cut short.
void drop_catalog(const Tablespaces& tablespaces, const std::string& name);

}  // namespace starcat
