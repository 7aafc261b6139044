#include "clients/fetch/sources/checksum.hpp"

#include <md5.h>
#include <sha256.h>

#include <array>

#include "store/catalog/file.hpp"

namespace starcat::fetch {
namespace {

constexpr std::size_t md5_digits = 32, sha256_digits = 64;

}  // namespace

bool is_checksum(std::string_view text) {
  return (text.size() == md5_digits || text.size() == sha256_digits) &&
         text.find_first_not_of("0123456789abcdef") == text.npos;
}

bool has_checksum(const std::filesystem::path& file, std::string_view checksum) {
  std::array<char, SHA256_DIGEST_STRING_LENGTH> digits = {};
  const auto hash = checksum.size() == md5_digits ? MD5File : SHA256File;
  if (hash(file.c_str(), digits.data()) == nullptr) fail_system("read", file);
  return checksum == digits.data();
}

}  // namespace starcat::fetch
