// Downloads a catalogue, and imports it once it is whole.
#pragma once

#include "clients/fetch/crew.hpp"
#include "clients/fetch/sources/source.hpp"
#include "store/ingest/import.hpp"

namespace starcat::fetch {

struct FetchOptions {
  std::string url = {};  // as `checked_url` gives it
  Coverage cut = {};
  CrewOptions crew = {};
  bool restart = false;  // discard an unfinished fetch of that name
  bool checks_space = true;
  bool skip_bad = false;
};

// Both are called on the fetching thread, and may throw to stop it.
struct FetchObserver {
  std::function<void(const CrewProgress&)> on_download;
  ImportObserver import;
};

// However it fails or is stopped, the old catalogue stays as it was, and the next call goes on from
// what has been fetched.
ImportReport fetch_catalog(const Source& source, const Destination& destination,
                           const FetchOptions& options, const FetchObserver& observer);

// Where the downloads wait: beside the part that takes most room.
std::filesystem::path staging_folder(const Destination& destination);

}  // namespace starcat::fetch
