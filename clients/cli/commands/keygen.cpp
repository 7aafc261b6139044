#include "clients/cli/commands/commands.hpp"
#include "clients/cli/output/messages.hpp"
#include "clients/cli/output/output_file.hpp"
#include "protocol/keys.hpp"

namespace starcat::cli {
namespace {

Exit run_keygen(const Arguments& arguments) {
  const protocol::KeyPair keys = protocol::generate_keys();
  const protocol::KeyFiles files =
      write_keys(keys, arguments.operands.empty() ? "starcat" : arguments.operands.front());
  tell(fmt::format("wrote {}, to hand out, and {}, to keep secret", files.public_file.string(),
                   files.secret_file.string()));
  print(keys.public_key + '\n');
  return Exit::answered;
}

}  // namespace

Command keygen_command() {
  return {.name = "keygen",
          .operands = {"[STEM]"},
          .summary = "Make a CURVE key pair, for a daemon or a client on the network",
          .details =
              "Writes STEM.key and STEM.key_secret, and prints the public key. STEM is "
              "starcat unless given. It never replaces a file.",
          .examples = {{"A key for the control room's client", "keygen control-room"}},
          .run = run_keygen};
}

}  // namespace starcat::cli
