#include "protocol/keys.hpp"

#include <fcntl.h>
#include <unistd.h>
#include <zmq.h>

#include <array>
#include <cstring>
#include <fstream>
#include <sstream>

#include "store/error.hpp"

namespace starcat::protocol {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t key_bytes = 32, key_characters = 40;
using KeyText = std::array<char, key_characters + 1>;

void create_file(const fs::path& path, const std::string& text, mode_t mode) {
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
  if (file < 0 && errno == EEXIST) {
    fail(ErrorCode::conflict, "{} exists already; remove it or choose another name", path.string());
  }
  if (file < 0) fail(ErrorCode::system, "cannot create {}: {}", path.string(), strerror(errno));
  errno = ENOSPC;  // what a short write means
  const bool whole = write(file, text.data(), text.size()) == std::ssize(text) && fsync(file) == 0;
  const int cause = errno;
  close(file);
  if (whole) return;
  unlink(path.c_str());
  fail(ErrorCode::system, "cannot write {}: {}", path.string(), strerror(cause));
}

std::string read_certificate(const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  std::string text(std::size_t{64} << 10, '\0');
  if (file) file.read(text.data(), std::ssize(text));
  if (!file.is_open() || file.bad()) {
    fail(errno == ENOENT ? ErrorCode::not_found : ErrorCode::system,
         "cannot read the key file {}: {}", path.string(), strerror(errno));
  }
  text.resize(file.gcount());
  return text;
}

// Z85 has neither quotation marks nor spaces, so those can only surround a key.
std::string find_key(const std::string& certificate, std::string_view name, const fs::path& path) {
  constexpr const char* surroundings = " \t\r\"'";
  std::istringstream lines(certificate);
  for (std::string line; std::getline(lines, line);) {
    line.erase(0, line.find_first_not_of(surroundings));
    if (!line.starts_with(name)) continue;
    line.erase(0, line.find('=') + 1);
    line.erase(0, line.find_first_not_of(surroundings));
    line = line.substr(0, line.find_first_of(surroundings));
    if (is_key(line)) return line;
    fail(ErrorCode::bad_input, "the {} in {} is not 40 characters of Z85", name, path.string());
  }
  fail(ErrorCode::bad_input, "{} has no {}; give a {} file that `starcat keygen` wrote",
       path.string(), name, name == "secret-key" ? ".key_secret" : ".key");
}

}  // namespace

KeyPair generate_keys() {
  KeyText public_key, secret_key;
  if (zmq_curve_keypair(public_key.data(), secret_key.data()) != 0) {
    fail(ErrorCode::system, "cannot make keys: this ZeroMQ was built without CURVE");
  }
  return {public_key.data(), secret_key.data()};
}

bool is_key(std::string_view text) {
  const std::string terminated(text);
  std::array<std::uint8_t, key_bytes> bytes;
  return text.size() == key_characters && text.find('\0') == std::string_view::npos &&
         zmq_z85_decode(bytes.data(), terminated.c_str()) != nullptr;
}

std::string key_text(std::string_view bytes) {
  if (bytes.size() != key_bytes) return "";
  KeyText text;
  return zmq_z85_encode(text.data(), reinterpret_cast<const std::uint8_t*>(bytes.data()),
                        key_bytes);
}

KeyFiles write_keys(const KeyPair& keys, const fs::path& stem) {
  KeyFiles files{stem.string() + ".key", stem.string() + ".key_secret"};
  const std::string curve = fmt::format("curve\n    public-key = \"{}\"\n", keys.public_key);
  create_file(files.public_file, "# A starcat public key, which may be handed out.\n" + curve,
              0644);
  try {
    create_file(files.secret_file,
                fmt::format("# A starcat secret key. Keep it on this host.\n{}"
                            "    secret-key = \"{}\"\n",
                            curve, keys.secret_key),
                0600);
  } catch (const Error&) {
    unlink(files.public_file.c_str());
    throw;
  }
  return files;
}

KeyPair read_key_pair(const fs::path& secret_file) {
  const std::string certificate = read_certificate(secret_file);
  KeyPair keys;
  keys.secret_key = find_key(certificate, "secret-key", secret_file);
  keys.public_key = find_key(certificate, "public-key", secret_file);
  KeyText derived;
  if (zmq_curve_public(derived.data(), keys.secret_key.c_str()) == 0 &&
      keys.public_key != derived.data()) {
    fail(ErrorCode::bad_input, "the two keys in {} are not a pair", secret_file.string());
  }
  return keys;
}

std::string read_public_key(const std::string& key_or_file, const fs::path& directory) {
  // A path of 40 characters may well be valid Z85.
  const fs::path path = directory / key_or_file;
  std::error_code ignored;
  const bool named_like_a_file = path.extension() == ".key" || path.extension() == ".key_secret";
  if (is_key(key_or_file) && !named_like_a_file && !fs::exists(path, ignored)) return key_or_file;
  return find_key(read_certificate(path), "public-key", path);
}

}  // namespace starcat::protocol
