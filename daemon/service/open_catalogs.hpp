// The catalogues that a Service has open, and why it has not the others.
#pragma once

#include <mutex>

#include "daemon/service/service.hpp"
#include "store/catalog/catalog.hpp"

namespace starcat {

// Safe to use from many threads.
class OpenCatalogs {
 public:
  class Entry {
   public:
    // Throws `damaged` if the catalogue is disabled.
    const Catalog& catalog() const;
    void disable(const std::string& problem) const;
    bool disabled() const { return disabled_; }

   private:
    friend class OpenCatalogs;
    std::string problem() const;

    std::string name_;
    std::shared_ptr<const Catalog> catalog_;  // null if it could not be opened
    mutable std::atomic<bool> disabled_ = false;
    mutable std::mutex mutex_;  // guards `problem_`
    mutable std::string problem_;
  };

  OpenCatalogs(const ServiceSettings& settings, const OpenCatalogs* previous);

  // Null if there is none. `at` throws not_found, listing those there are.
  const Entry* find(std::string_view name) const;
  const Entry& at(std::string_view name) const;
  std::vector<protocol::CatalogStatus> status() const;

 private:
  std::shared_ptr<const Catalog> unchanged(const std::string& name, const Tablespaces& tablespaces,
                                           Residency residency) const;

  std::map<std::string, Entry, std::less<>> entries_;
};

}  // namespace starcat
