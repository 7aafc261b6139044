// The two things that starcatd can be asked to do. Both throw an Error that says what to change.
#pragma once

#include <filesystem>

namespace starcat {

// Serves until SIGTERM or SIGINT, and reloads at SIGHUP. Call it before any thread starts.
void run_daemon(const std::filesystem::path& config_file);

// Reads the config and the instruments, keys and plugins that it names, and binds nothing. Problems
// go to standard error. False if any is more than a warning.
bool check_config(const std::filesystem::path& config_file);

}  // namespace starcat
