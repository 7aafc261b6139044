// A source that is a folder of files.
#include <algorithm>
#include <set>

#include "clients/fetch/job.hpp"
#include "clients/fetch/sources/checksum.hpp"
#include "clients/fetch/sources/file_list.hpp"
#include "store/formats/decoding/text.hpp"

namespace starcat::fetch {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t max_list_bytes = 16 << 20;
// By how much the neighbours among ordered files may overlap, or fail to meet.
constexpr double order_slack_deg = 0.5;

// The files of a group, in the order in which they are fetched.
struct Walk {
  Layout layout;
  std::vector<RemoteFile> files;
  bool is_southward = false;
};

// Ordered files do not say where they lie, so they are taken from the end that is wanted. Once they
// have covered the sky from there to past the cut, edge to edge, the rest must lie beyond it.
bool is_past_the_cut(const Job& job, const Walk& walk, std::size_t place) {
  if (walk.layout != Layout::ordered) return false;
  const auto along = [&walk](double south_deg, double north_deg) {
    return walk.is_southward ? std::pair(-north_deg, -south_deg) : std::pair(south_deg, north_deg);
  };
  const double limit = along(job.cut.south_deg, job.cut.north_deg).second;
  double reached = along(walk.files[0].south_deg, walk.files[0].north_deg).first;
  for (const RemoteFile& earlier : std::span(walk.files).first(place)) {
    const std::optional<Receipt> receipt = job.staging.receipt(earlier.name());
    if (!receipt) return false;
    const auto [near, far] = along(receipt->stars.south_deg, receipt->stars.north_deg);
    if (std::abs(near - reached) > order_slack_deg) return false;
    if (far > limit + order_slack_deg) return true;
    reached = far;
  }
  return false;
}

// Mirrors differ in whether they gzip a file.
bool download_either_form(const Job& job, const RemoteFile& remote, const fs::path& file,
                          const Attempt& attempt) {
  const std::string url = job.url + '/' + remote.path;
  try {
    return attempt.link.download(url, file, attempt.watch);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::not_found || !remote.checksum.empty()) throw;
  }
  return attempt.link.download(url.ends_with(".gz") ? url.substr(0, url.size() - 3) : url + ".gz",
                               file, attempt.watch);
}

void check_whole(const RemoteFile& remote, const fs::path& file, bool has_known_end) {
  if (!remote.checksum.empty()) {
    if (has_checksum(file, remote.checksum)) return;
    throw Setback(Setback::Kind::bad_data, "it does not have the checksum " + remote.checksum);
  }
  // Compressed data show where they end.
  if (has_known_end || !formats::ByteStream(file).is_plain_file()) return;
  throw Setback(Setback::Kind::bad_data,
                "the server gives no length for it, so nothing shows that it is whole");
}

void fetch_file(const Job& job, Layout layout, const RemoteFile& remote, const Attempt& attempt) {
  const fs::path file = job.staging.arriving(remote.name());
  try {
    check_whole(remote, file, download_either_form(job, remote, file, attempt));
    const Piece piece =
        layout == Layout::companion ? Piece{.file = file} : make_piece(job, file, attempt);
    check_place(job, piece.stars, remote.declinations());
    job.staging.finish(remote.name(), {piece.stars, public_url(job.url)}, piece.file);
  } catch (const Setback& setback) {
    if (setback.kind == Setback::Kind::bad_data) discard_download(file);
    throw;
  } catch (const Error& error) {
    if (error.code() == ErrorCode::bad_input) discard_download(file);
    if (error.code() != ErrorCode::not_found || layout != Layout::companion) throw;
    job.crew.tell(fmt::format("the server has no {}; going on without it", remote.path));
  }
  discard_download(file);
}

std::string fetch_checksums(const Job& job, const Attempt& attempt) {
  const fs::path file = job.staging.arriving("checksums+");
  const auto watch = [&attempt](std::uint64_t done, std::uint64_t total) {
    attempt.watch(done, total);
    if (done <= max_list_bytes) return;
    fail(ErrorCode::too_large, "it is longer than the limit of {} bytes", max_list_bytes);
  };
  const HttpStatus status = attempt.link.ask(job.url + '/' + job.source.checksums, file, watch);
  formats::Text text(formats::ByteStream(file), std::nullopt);
  discard_download(file);
  if (!status.is_ok()) status.raise();
  return std::string(text.peek(max_list_bytes));
}

std::vector<Walk> plan_walks(Job& job, const Attempt& attempt) try {
  std::optional<std::string> checksums;
  if (!job.source.checksums.empty()) checksums = fetch_checksums(job, attempt);
  std::vector<Walk> walks;
  for (const FileGroup& group : job.source.files) {
    Walk& walk = walks.emplace_back(Walk{group.layout, files_in(group, checksums)});
    const auto is_unwanted = [&job](const RemoteFile& file) {
      return !job.cut.meets(file.declinations());
    };
    if (std::erase_if(walk.files, is_unwanted) > 0) job.reads_all = false;
    if (group.layout != Layout::ordered) continue;
    walk.is_southward = job.cut.south_deg - group.south_deg > group.north_deg - job.cut.north_deg;
    if (walk.is_southward) std::ranges::reverse(walk.files);
  }
  return walks;
} catch (const Error& error) {
  if (error.code() != ErrorCode::bad_input || job.source.checksums.empty()) throw;
  throw Setback(Setback::Kind::bad_data, error.what());
}

Task file_task(Job& job, const std::shared_ptr<const Walk>& walk, std::size_t place) {
  const RemoteFile& remote = walk->files[place];
  const auto run = [&job, walk, place](const Attempt& attempt) {
    if (is_past_the_cut(job, *walk, place)) {
      job.reads_all = false;
    } else {
      fetch_file(job, walk->layout, walk->files[place], attempt);
    }
    return std::vector<Task>();
  };
  return {public_url(job.url) + '/' + remote.path, walk->layout == Layout::companion ? 0.0 : 1.0,
          run, job.staging.receipt(remote.name()).has_value()};
}

std::vector<Task> file_tasks(Job& job, const Attempt& attempt) {
  std::vector<Task> tasks;
  std::set<std::string> names;
  for (Walk& planned : plan_walks(job, attempt)) {
    const auto walk = std::make_shared<const Walk>(std::move(planned));
    for (std::size_t place = 0; place < walk->files.size(); ++place) {
      const std::string name = walk->files[place].name();
      if (!names.insert(name).second) fail(ErrorCode::bad_input, "two files are called {}", name);
      tasks.push_back(file_task(job, walk, place));
    }
  }
  for (const auto& [name, receipt] : job.staging.receipts()) {
    if (names.contains(name)) continue;
    fail(ErrorCode::conflict,
         "{} was fetched, but is no longer among the files; --restart discards it", name);
  }
  return tasks;
}

}  // namespace

Task fetch_files(Job& job) {
  job.begin(job.source.columns);
  const std::string& list = job.source.checksums;
  return {.name = list.empty() ? job.source.name : public_url(job.url) + '/' + list,
          .run = [&job](const Attempt& attempt) { return file_tasks(job, attempt); }};
}

}  // namespace starcat::fetch
