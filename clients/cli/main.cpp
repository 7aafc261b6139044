#include <malloc.h>

#include <algorithm>
#include <iostream>

#include "clients/cli/output/messages.hpp"
#include "clients/cli/output/output_file.hpp"
#include "clients/cli/signals.hpp"
#include "clients/cli/usage/help.hpp"
#include "clients/cli/usage/parser.hpp"

namespace starcat::cli {
namespace {

Exit run(std::vector<std::string> words) {
  const auto asks = [&words](std::string_view option) {
    const auto options_end = std::find(words.begin(), words.end(), "--");
    return std::find(words.begin(), options_end, option) != options_end;
  };
  const std::optional<std::string> name = take_command_name(words);
  if (asks("--version")) {
    print("starcat " STARCAT_VERSION "\n");
  } else if (asks("--help") || asks("-h")) {
    print(name ? command_help(find_command(*name)) : general_help());
  } else if (name) {
    const Command& command = find_command(*name);
    return command.run(parse_arguments(command, std::move(words)));
  } else {
    std::cerr << general_help();
    return Exit::bad_usage;
  }
  return Exit::answered;
}

Exit run_and_report(std::vector<std::string> words) {
  try {
    return run(std::move(words));
  } catch (const Error& error) {
    tell(error.what());
    stop_deferring_interruption();
    return error.code() == ErrorCode::bad_request ? Exit::bad_usage : Exit::failed;
  } catch (const std::bad_alloc&) {
    tell("out of memory");
  } catch (const std::exception& error) {
    tell(error.what());
  }
  return Exit::failed;
}

}  // namespace
}  // namespace starcat::cli

int main(int argc, char** argv) {
  // Batches and pages then reuse their buffers, instead of faulting in new ones.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  starcat::cli::set_up_signals();
  return static_cast<int>(starcat::cli::run_and_report({argv + 1, argv + argc}));
}
