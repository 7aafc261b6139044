// The folder NAME.fetch, in which a fetch waits until it is whole:
//
//   journal   a line of JSON for what is being fetched, then one for each finished piece
//   arriving/ downloads under way
//   pieces/   what has been checked, and is to be imported
//
// A piece is on the disk before the journal names it, so any interruption loses only work.
#pragma once

#include <map>
#include <mutex>
#include <vector>

#include "store/catalog/file.hpp"
#include "store/ingest/sift.hpp"

namespace starcat::fetch {

// A file or a slice that is finished.
struct Receipt {
  Sifted stars = {};
  std::string url = {};
  std::uint64_t bytes = 0;  // of its piece; 0 if it left nothing to keep
};

// Safe to use from many threads.
class Staging {
 public:
  // Throws `conflict` while another fetch has the folder.
  explicit Staging(const std::filesystem::path& folder);
  // The folder stays only if it holds something.
  ~Staging();

  const std::filesystem::path& folder() const { return lock_.path(); }
  std::filesystem::path arriving(const std::string& name) const;
  std::filesystem::path piece(const std::string& name) const;

  // Comes before any piece. Throws `conflict` if there are pieces of another description.
  void begin(const std::string& description);
  // Empty if the piece is unfinished, or has since been removed or cut.
  std::optional<Receipt> receipt(const std::string& name) const;
  std::map<std::string, Receipt> receipts() const;
  // Moves `file`, if there is one, among the pieces.
  void finish(const std::string& name, Receipt receipt, const std::filesystem::path& file = {});

  // The generation that the catalogue had, or 0, when the pieces began to be imported.
  void note_publishing(std::uint64_t generation);
  std::optional<std::uint64_t> publishing_over() const { return publishing_over_; }

  std::uint64_t bytes() const;
  void clear();

 private:
  void read_journal();
  void add_line(const std::string& line);

  File lock_;
  mutable std::mutex mutex_;         // guards the rest, and the journal
  std::uint64_t journal_bytes_ = 0;  // to the end of its last whole line
  std::string description_;
  std::map<std::string, Receipt> receipts_;
  std::optional<std::uint64_t> publishing_over_;
};

}  // namespace starcat::fetch
