// The catalogues that a Service has open, and why it has not the others.
#pragma once

#include <mutex>

#include "daemon/service/service.hpp"
#include "store/catalog/catalog.hpp"
#include "store/search/name_index.hpp"

namespace starcat {

// An open catalogue, and what is known of its files. It passes whole from one Service to the next
// while they stay the same. Safe to use from many threads.
class HeldCatalog {
 public:
  using Clock = std::chrono::steady_clock;
  // A reading of every part from end to end.
  struct Check {
    Clock::time_point ended;
    std::string problem;
  };

  HeldCatalog(const ServiceSettings& settings, const std::string& name, Residency residency,
              const Catalog* earlier);

  // Null if the catalogue has none. They are read with a resident index, or else at the first call.
  const NameIndex* names() const;

  std::optional<Check> last_check() const;
  void record_check(std::string problem);

  const Catalog catalog;
  const Clock::time_point opened = Clock::now();

 private:
  mutable std::mutex mutex_;  // guards these two
  std::optional<Check> last_check_;
  mutable std::unique_ptr<const NameIndex> names_;  // set once
};

// Safe to use from many threads.
class OpenCatalogs {
 public:
  class Entry {
   public:
    // Throws `damaged` if the catalogue is disabled.
    const Catalog& catalog() const;
    // Null if it could not be opened.
    const std::shared_ptr<HeldCatalog>& held() const { return held_; }
    void disable(const std::string& problem) const;
    bool disabled() const { return disabled_; }

   private:
    friend class OpenCatalogs;
    void open(const ServiceSettings& settings, const Entry* earlier);
    // It disables a catalogue whose files have been cut or written to.
    bool is_serving() const;
    std::string problem() const;

    std::string name_;
    std::shared_ptr<HeldCatalog> held_;
    std::string reload_problem_;  // why `held_` is not what the manifest now describes
    mutable std::atomic<bool> disabled_ = false;
    mutable std::mutex mutex_;  // guards `problem_`
    mutable std::string problem_;
  };
  using Entries = std::map<std::string, Entry, std::less<>>;

  OpenCatalogs(const ServiceSettings& settings, const OpenCatalogs* previous);

  // Null if there is none. `at` throws not_found, listing those there are.
  const Entry* find(std::string_view name) const;
  const Entry& at(std::string_view name) const;
  std::vector<protocol::CatalogStatus> status() const;
  const Entries& entries() const { return entries_; }

 private:
  Entries entries_;
};

}  // namespace starcat
