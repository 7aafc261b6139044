#include "daemon/server/access.hpp"

#include "store/error.hpp"

namespace starcat {

Access load_access(const Config& config) {
  if (!config.curve) return {};
  Access access{.keys = protocol::read_key_pair(config.curve->key_file)};
  for (const std::string& key : config.curve->client_keys) {
    if (!protocol::is_key(key)) {
      fail(ErrorCode::bad_input,
           "{}: client_keys: '{}' is not a public key; copy it from the client's .key file",
           config.file.string(), key);
    }
    access.clients.insert(key);
  }
  for (const std::filesystem::path& file : config.curve->client_key_files) {
    access.clients.insert(protocol::read_public_key(file));
  }
  return access;
}

}  // namespace starcat
