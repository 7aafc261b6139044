#include <getopt.h>

#include <array>

#include "daemon/log/log.hpp"
#include "daemon/server/lifecycle/lifecycle.hpp"
#include "daemon/server/lifecycle/systemd.hpp"

namespace {

constexpr int exit_bad_usage = 2;

constexpr const char* usage = "Usage: starcatd --config FILE [--check [--user NAME]]\n";
constexpr const char* help = R"(
Serves star catalogues and guide stars over ZeroMQ.

  -c, --config FILE  the YAML config, such as /etc/starcat/starcat.yaml
      --check        check the config, and its instruments, keys and plugins; then exit
      --user NAME    check that this user can read them; for root, starcat by default
      --version      print the version
  -h, --help         print this

SIGHUP reloads the config and the catalogues. SIGTERM and SIGINT stop the daemon.
)";

int refuse_usage(std::string_view problem) {
  if (!problem.empty()) fmt::print(stderr, "starcatd: {}\n", problem);
  fmt::print(stderr, "{}", usage);
  return exit_bad_usage;
}

int check(const std::filesystem::path& config_file, const std::optional<std::string>& user) {
  try {
    if (!starcat::check_config(config_file, user)) return EXIT_FAILURE;
    fmt::print("{}: ok\n", config_file.string());
    return EXIT_SUCCESS;
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return EXIT_FAILURE;
  }
}

int run(const std::filesystem::path& config_file) {
  try {
    starcat::run_daemon(config_file);
    return EXIT_SUCCESS;
  } catch (const std::exception& error) {
    starcat::log(starcat::LogLevel::error, "cannot run: {}", error.what());
    starcat::systemd::notify_status(error.what());
    return EXIT_FAILURE;
  }
}

}  // namespace

int main(int argc, char** argv) {
  constexpr std::array<option, 6> options{{{"config", required_argument, nullptr, 'c'},
                                           {"check", no_argument, nullptr, 'k'},
                                           {"user", required_argument, nullptr, 'u'},
                                           {"version", no_argument, nullptr, 'v'},
                                           {"help", no_argument, nullptr, 'h'}}};
  std::filesystem::path config_file;
  bool only_check = false;
  std::optional<std::string> user;
  for (int letter = 0; (letter = getopt_long(argc, argv, "c:h", options.data(), nullptr)) != -1;) {
    switch (letter) {
      case 'c': config_file = optarg; break;
      case 'k': only_check = true; break;
      case 'u': user = optarg; break;
      case 'v': fmt::print("starcatd {}\n", STARCAT_VERSION); return EXIT_SUCCESS;
      case 'h': fmt::print("{}{}", usage, help); return EXIT_SUCCESS;
      default: return refuse_usage("");  // getopt has said why
    }
  }
  if (optind < argc) return refuse_usage(fmt::format("unexpected argument '{}'", argv[optind]));
  if (config_file.empty()) return refuse_usage("--config is required");
  if (user && !only_check) return refuse_usage("--user goes with --check");
  starcat::start_log();
  return only_check ? check(config_file, user) : run(config_file);
}
