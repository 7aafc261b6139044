// Requests about the daemon itself.
#pragma once

#include <optional>

#include "protocol/instrument.hpp"
#include "store/sky/epoch.hpp"
#include "store/table/column.hpp"

namespace starcat::protocol {

struct AskStatus {};

// A control request, taken over ipc only. The reply comes when the new state is serving.
struct Reload {};

struct PartStatus {
  std::string part, tablespace, path;
  std::uint64_t bytes = 0;
  std::string residency;
};

// The stored columns that play each part; empty where none does. Motions are mas/yr.
struct ColumnRoles {
  std::string id, ra, dec, mag, pm_ra_cosdec, pm_dec;
};

struct CatalogStatus {
  std::string name;
  std::string problem;  // why it is disabled; empty while it serves
  std::uint64_t generation = 0;
  std::uint64_t rows = 0;
  std::optional<JulianYear> epoch;
  std::string preset;
  std::vector<ColumnInfo> columns;    // as a search for all of them gives them: id, ra, dec, mag...
  std::vector<ColumnInfo> estimates;  // bands that can be asked for by name
  std::vector<PartStatus> parts;
  std::string reload_problem;  // why its new files were refused; the old ones are being served
  // Since a daemon last read all its parts to check them, and what that found.
  std::optional<double> check_age_s;
  std::string check_problem;
  std::string limits = {};  // which stars of its survey it leaves out, in words
  std::vector<std::string> name_columns = {};
  std::string source = {}, url = {}, credit = {}, terms = {};  // of one that was fetched
  ColumnRoles roles = {};
};

struct PluginStatus {
  std::string name;
  std::string state;  // "ok", "waiting" or "failed"
  std::string detail;
};

struct RequestStatus {
  std::string kind;
  std::uint64_t count = 0, errors = 0;
  double median_us = 0, p90_us = 0, p99_us = 0, max_us = 0;
};

struct Status {
  std::string version;
  std::vector<CatalogStatus> catalogs;
  std::vector<std::string> instruments;
  std::vector<Instrument> instrument_details;
  std::optional<Site> site;
  std::optional<Air> air;
  // The rest is a daemon's alone.
  double uptime_s = 0;
  std::uint64_t resident_bytes = 0, heap_bytes = 0;
  std::string publish_endpoint;
  std::string reload_problem;  // why the last reload was refused
  std::vector<PluginStatus> plugins;
  std::vector<RequestStatus> requests;
  std::vector<std::string> endpoint_problems;  // of each that it cannot listen on yet
};

}  // namespace starcat::protocol
