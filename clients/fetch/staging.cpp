#include "clients/fetch/staging.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "store/error.hpp"

namespace starcat::fetch {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

File lock_folder(const fs::path& folder) {
  if (::mkdir(folder.c_str(), 0755) != 0 && errno != EEXIST) fail_system("make", folder);
  File lock(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC | O_NOFOLLOW), folder);
  if (lock.descriptor() < 0) fail_system("open", folder);
  if (::flock(lock.descriptor(), LOCK_EX | LOCK_NB) == 0) return lock;
  if (errno != EWOULDBLOCK) fail_system("lock", folder);
  fail(ErrorCode::conflict, "another fetch is at work in {}; wait for that to end",
       folder.string());
}

void make_subfolders(const fs::path& folder) {
  for (const char* name : {"arriving", "pieces"}) {
    if (::mkdir((folder / name).c_str(), 0755) != 0 && errno != EEXIST)
      fail_system("write in", folder);
  }
  sync_directory(folder);
  sync_directory(folder.parent_path());
}

std::uint64_t size_or_zero(const fs::path& file) {
  std::error_code error;
  const std::uint64_t size = fs::file_size(file, error);
  return error ? 0 : size;
}

}  // namespace

Staging::Staging(const fs::path& folder) : lock_(lock_folder(folder)) {
  make_subfolders(folder);
  read_journal();
  std::erase_if(receipts_, [this](const auto& entry) {
    return entry.second.bytes > 0 && entry.second.bytes != size_or_zero(piece(entry.first));
  });
}

Staging::~Staging() {
  std::error_code ignored;
  if (receipts_.empty() && bytes() == 0) fs::remove_all(folder(), ignored);
}

fs::path Staging::arriving(const std::string& name) const { return folder() / "arriving" / name; }
fs::path Staging::piece(const std::string& name) const { return folder() / "pieces" / name; }

// It is believed as far as the first line that a crash has spoilt.
void Staging::read_journal() try {
  std::ifstream journal(folder() / "journal");
  for (std::string line; std::getline(journal, line) && !journal.eof();) {
    const json entry = json::parse(line);
    description_ = entry.value("fetching", description_);
    if (entry.contains("publishing_over")) publishing_over_ = entry.at("publishing_over");
    if (entry.contains("piece")) {
      const Receipt receipt = {{entry.at("rows_read"), entry.at("rows_kept"), entry.at("bad_rows"),
                                entry.at("south"), entry.at("north")},
                               entry.at("url"),
                               entry.at("bytes")};
      receipts_[entry.at("piece")] = receipt;
    }
    journal_bytes_ += line.size() + 1;
  }
} catch (const json::exception&) {
  return;
}

void Staging::add_line(const std::string& line) {
  const fs::path path = folder() / "journal";
  const File journal(::open(path.c_str(), O_CREAT | O_WRONLY | O_CLOEXEC, 0644), path);
  if (::ftruncate(journal.descriptor(), static_cast<off_t>(journal_bytes_)) != 0) {
    fail_system("write", path);
  }
  journal.write(journal_bytes_, line + '\n');
  if (::fdatasync(journal.descriptor()) != 0) fail_system("write", path);
  if (journal_bytes_ == 0) sync_directory(folder());
  journal_bytes_ += line.size() + 1;
}

void Staging::begin(const std::string& description) {
  const std::lock_guard lock(mutex_);
  if (description == description_) return;
  if (!receipts_.empty()) {
    fail(ErrorCode::conflict,
         "{} holds an unfinished fetch of\n  {}\nbut this is one of\n  {}\nFinish that first, "
         "choose another --name, or discard it with --restart",
         folder().string(), description_, description);
  }
  journal_bytes_ = 0;
  add_line(json{{"fetching", description}}.dump());
  description_ = description;
}

std::optional<Receipt> Staging::receipt(const std::string& name) const {
  const std::lock_guard lock(mutex_);
  const auto found = receipts_.find(name);
  return found == receipts_.end() ? std::nullopt : std::optional(found->second);
}

std::map<std::string, Receipt> Staging::receipts() const {
  const std::lock_guard lock(mutex_);
  return receipts_;
}

void Staging::finish(const std::string& name, Receipt receipt, const fs::path& file) {
  if (!file.empty()) {
    const std::optional<File> written = File::open(file);
    if (!written || ::fsync(written->descriptor()) != 0) fail_system("write", file);
    receipt.bytes = written->stamp().bytes;
    if (::rename(file.c_str(), piece(name).c_str()) != 0) fail_system("create", piece(name));
    sync_directory(piece(name).parent_path());
  }
  const json entry = {{"piece", name},
                      {"rows_read", receipt.stars.rows_read},
                      {"rows_kept", receipt.stars.rows_kept},
                      {"bad_rows", receipt.stars.bad_rows},
                      {"south", receipt.stars.south_deg},
                      {"north", receipt.stars.north_deg},
                      {"url", receipt.url},
                      {"bytes", receipt.bytes}};
  const std::lock_guard lock(mutex_);
  add_line(entry.dump());
  receipts_[name] = std::move(receipt);
}

void Staging::note_publishing(std::uint64_t generation) {
  const std::lock_guard lock(mutex_);
  add_line(json{{"publishing_over", generation}}.dump());
  publishing_over_ = generation;
}

std::uint64_t Staging::bytes() const {
  std::uint64_t total = 0;
  std::error_code ignored;
  for (const fs::path& subfolder : {arriving(""), piece("")}) {
    for (const auto& file : fs::directory_iterator(subfolder, ignored)) total += size_or_zero(file);
  }
  return total;
}

// The journal goes last, since it may be all that tells of a catalogue just published.
void Staging::clear() {
  const std::lock_guard lock(mutex_);
  for (const char* name : {"arriving", "pieces", "journal"}) fs::remove_all(folder() / name);
  make_subfolders(folder());
  journal_bytes_ = 0;
  description_.clear();
  receipts_.clear();
  publishing_over_.reset();
}

}  // namespace starcat::fetch
