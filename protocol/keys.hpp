// CURVE keys, and the files that hold them. A key is 40 characters of Z85 text.
//
// A key file is a ZeroMQ certificate, which pyzmq (zmq.auth) and CZMQ also read and write:
//
//   curve
//       public-key = "..."
//       secret-key = "..."
//
// NAME.key holds the public key alone and may be handed out. NAME.key_secret holds both.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace starcat::protocol {

struct KeyPair {
  std::string public_key;
  std::string secret_key;
};

KeyPair generate_keys();
bool is_key(std::string_view text);
// The text of a key that arrived as 32 bytes, as in a ZAP request; empty for any other length.
std::string key_text(std::string_view bytes);

struct KeyFiles {
  std::filesystem::path public_file, secret_file;
};

// Writes STEM.key, and STEM.key_secret for its owner's eyes only. Throws `conflict` rather than
// replace either, or `system`.
KeyFiles write_keys(const KeyPair& keys, const std::filesystem::path& stem);

// These throw not_found, `system` or bad_input, naming the file and never a secret.
KeyPair read_key_pair(const std::filesystem::path& secret_file);
// Takes a key as it is, or else the name of either kind of file, relative to `directory`.
std::string read_public_key(const std::string& key_or_file,
                            const std::filesystem::path& directory = {});

}  // namespace starcat::protocol
