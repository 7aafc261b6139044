// Publishers' checksums: MD5 or SHA-256, told apart by their length, in lower-case hexadecimal.
#pragma once

#include <filesystem>
#include <string_view>

namespace starcat::fetch {

bool is_checksum(std::string_view text);
bool has_checksum(const std::filesystem::path& file, std::string_view checksum);

}  // namespace starcat::fetch
