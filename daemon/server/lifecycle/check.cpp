#include <grp.h>
#include <pwd.h>
#include <unistd.h>

#include "daemon/follow/plugin_host.hpp"
#include "daemon/server/access.hpp"
#include "daemon/server/lifecycle/lifecycle.hpp"
#include "store/error.hpp"

namespace starcat {
namespace {

constexpr const char* unit_user = "starcat";

// What would keep the daemon from starting, or a plugin from running.
std::vector<std::string> faults_of(const std::filesystem::path& config_file) try {
  const Config config = load_config(config_file);
  load_instruments(config);
  load_access(config);
  std::vector<std::string> faults = check_plugins(config.plugins);
  for (std::string& fault : faults) fault = fmt::format("{}:{}", config_file.string(), fault);
  return faults;
} catch (const Error& error) {
  return {error.what()};
}

void warn_of_store(const Config& config) {
  for (const auto& [name, directory] : config.tablespaces) {
    if (access((directory / ".").c_str(), R_OK | X_OK) == 0) continue;
    if (errno == EACCES) {
      fmt::print(stderr, "warning: tablespace '{}' is closed to the daemon: open the way to {}\n",
                 name, directory.string());
    } else {
      fmt::print(stderr, "warning: tablespace '{}' is not there: make or mount {}\n", name,
                 directory.string());
    }
  }
}

// False if there is no such user.
bool become(const std::string& name) {
  const passwd* user = getpwnam(name.c_str());
  if (user == nullptr) return false;
  const uid_t uid = user->pw_uid;
  const gid_t gid = user->pw_gid;
  if (uid != geteuid() &&
      (initgroups(name.c_str(), gid) != 0 || setgid(gid) != 0 || setuid(uid) != 0)) {
    fail(ErrorCode::denied, "cannot check as the user {}: only root can do that", name);
  }
  return true;
}

bool passes(const std::filesystem::path& config_file, std::string_view preface) {
  const std::vector<std::string> faults = faults_of(config_file);
  for (const std::string& fault : faults) fmt::print(stderr, "{}{}\n", preface, fault);
  return faults.empty();
}

}  // namespace

bool check_config(const std::filesystem::path& config_file,
                  const std::optional<std::string>& user) {
  if (!passes(config_file, "")) return false;
  const Config config = load_config(config_file);
  std::error_code ignored;
  const bool must_pass =
      user || equivalent(config.file.parent_path(),
                         std::filesystem::path(system_config_file).parent_path(), ignored);
  const std::string name = user.value_or(unit_user);
  const bool is_that_user = (user || geteuid() == 0) && become(name);
  if (user && !is_that_user) fail(ErrorCode::not_found, "there is no user '{}'", name);
  warn_of_store(config);
  return !is_that_user ||
         passes(config.file,
                fmt::format("{}as the user {}: ", must_pass ? "" : "warning: ", name)) ||
         !must_pass;
}

}  // namespace starcat
