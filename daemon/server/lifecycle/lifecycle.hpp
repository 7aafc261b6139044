// The two things that starcatd can be asked to do. Both throw an Error that says what to change.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace starcat {

// Serves until SIGTERM or SIGINT, and reloads at SIGHUP. Call it before any thread starts.
void run_daemon(const std::filesystem::path& config_file);

// Reads the config and the instruments, keys and plugins that it names, and binds nothing. Problems
// go to standard error. False if any is more than a warning.
//
// Root can read what the daemon cannot, so root becomes `user`, for good, and reads it all again.
// With none named it becomes the unit's user; then, unless the config lies in the unit's folder,
// what that user cannot read is only a warning.
bool check_config(const std::filesystem::path& config_file, const std::optional<std::string>& user);

}  // namespace starcat
