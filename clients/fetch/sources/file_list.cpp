#include "clients/fetch/sources/file_list.hpp"

#include <fnmatch.h>

#include <algorithm>
#include <utility>

#include "clients/fetch/sources/checksum.hpp"
#include "clients/fetch/sources/digits.hpp"
#include "store/error.hpp"
#include "store/formats/decoding/strings.hpp"
#include "store/sky/healpix.hpp"

namespace starcat::fetch {
namespace {

// How far a star may lie outside the band of its file, as when it has moved since it was filed.
constexpr double band_slack_deg = 0.05;

// It becomes part of an address, and the name of a file here.
void check_path(const RemoteFile& file) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || formats::contains("._-/", std::string(1, static_cast<char>(c)));
  };
  if (std::ranges::all_of(file.path, is_plain) && !formats::contains(file.path, "..") &&
      !file.name().empty() && !file.name().starts_with('.')) {
    return;
  }
  fail(ErrorCode::bad_input, "'{}' cannot name a file; use letters, digits, '.', '_', '-' and '/'",
       formats::excerpt(file.path));
}

std::vector<RemoteFile> listed_files(const FileGroup& group, std::string_view list) {
  std::vector<RemoteFile> files;
  for (std::size_t number = 1; !list.empty(); ++number) {
    std::string_view line = formats::trim(formats::take_line(list));
    if (line.empty()) continue;
    const std::string checksum = formats::lower_case(formats::take_word(line));
    line = formats::trim(line);
    if (line.starts_with('*')) line.remove_prefix(1);
    if (line.starts_with("./")) line.remove_prefix(2);
    if (!is_checksum(checksum) || line.empty()) {
      fail(ErrorCode::bad_input, "line {} is not a checksum and a file's name", number);
    }
    const std::string path(line);
    const auto matches = [&path](const std::string& pattern) {
      return fnmatch(pattern.c_str(), path.c_str(), FNM_PATHNAME) == 0;
    };
    if (std::ranges::any_of(group.names, matches)) files.push_back({path, checksum});
  }
  if (files.empty()) fail(ErrorCode::bad_input, "it lists no {}", group.names.front());
  std::ranges::sort(files, {}, &RemoteFile::path);
  return files;
}

void place_by_pixels(std::vector<RemoteFile>& files) {
  constexpr int level = 8;
  std::int64_t next = 0;
  for (RemoteFile& file : files) {
    const std::vector<std::uint64_t> range = numbers_in(file.path.substr(file.path.rfind('_') + 1));
    if (range.size() < 2 || std::cmp_not_equal(range[0], next) || range[1] < range[0] ||
        std::cmp_greater_equal(range[1], healpix_pixels(level))) {
      fail(ErrorCode::bad_input, "the sky has a gap or an overlap: {} should begin at pixel {}",
           file.path, next);
    }
    std::swap(file.south_deg, file.north_deg);
    for (; std::cmp_less_equal(next, range[1]); ++next) {
      const auto [south_deg, north_deg] = healpix_declinations(level, next);
      file.south_deg = std::min(file.south_deg, south_deg);
      file.north_deg = std::max(file.north_deg, north_deg);
    }
  }
  if (next == healpix_pixels(level)) return;
  fail(ErrorCode::bad_input, "the sky has a gap: no file has the pixels from {} on", next);
}

}  // namespace

std::vector<RemoteFile> files_in(const FileGroup& group,
                                 std::optional<std::string_view> checksums) {
  std::vector<RemoteFile> files;
  if (checksums) {
    files = listed_files(group, *checksums);
  } else {
    for (const std::string& path : group.names) files.push_back({path, group.checksum});
  }
  std::ranges::for_each(files, check_path);
  if (group.layout == Layout::healpix8) {
    place_by_pixels(files);
    return files;
  }
  const double zone_deg = (group.north_deg - group.south_deg) / static_cast<double>(files.size());
  double edge_deg = group.south_deg;
  for (RemoteFile& file : files) {
    const bool is_zone = group.layout == Layout::zones;
    file.south_deg = (is_zone ? edge_deg : group.south_deg) - band_slack_deg;
    edge_deg += zone_deg;
    file.north_deg = (is_zone ? edge_deg : group.north_deg) + band_slack_deg;
  }
  return files;
}

}  // namespace starcat::fetch
