#include <fmt/format.h>
#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>

#include "clients/web/routes.hpp"
#include "daemon/log/log.hpp"

namespace starcat::web {
namespace {

constexpr int exit_bad_usage = 2;
// For the clients that ask nothing of the daemon, or are still sending or receiving.
constexpr std::size_t spare_threads = 28;
constexpr rlim_t largest_temporary_file = 1000 * megabyte;

// Before any thread starts, so that all inherit the mask. Returns the signals that stop the
// program.
sigset_t prepare_process() {
  // Answers then reuse their buffers, instead of faulting in new ones.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  mallopt(M_ARENA_MAX, 2);
  // SQLite sorts a long answer in a file, and then fails the query as if the disk were full.
  if (rlimit size{}; getrlimit(RLIMIT_FSIZE, &size) == 0) {
    size.rlim_cur = std::min(size.rlim_cur, largest_temporary_file);
    setrlimit(RLIMIT_FSIZE, &size);
  }
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
  sigset_t stoppers;
  sigemptyset(&stoppers);
  sigaddset(&stoppers, SIGINT);
  sigaddset(&stoppers, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &stoppers, nullptr);
  return stoppers;
}

int serve(const Options& options) {
  const sigset_t stoppers = prepare_process();
  Services services(options);
  std::atomic<bool> has_failed = false;
  const http::Server server(
      {.address = options.listen,
       .threads = options.limits.queries + Backend::most_waiting + api::Backends::most_requests +
                  spare_threads,
       .max_body_bytes = options.limits.upload_mb * megabyte,
       .answer = [&](const http::Request& request) { return respond(services, request); },
       .on_failure =
           [&] {
             log(LogLevel::error, "it can no longer accept connections");
             has_failed = true;
             kill(getpid(), SIGTERM);
           }});
  log(LogLevel::info, "ready: serving http://{}/ for {}", options.listen.to_string(),
      fmt::join(options.daemon.endpoints, ", "));
  int received = 0;
  sigwait(&stoppers, &received);
  services.backends.stop();
  return has_failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

}  // namespace
}  // namespace starcat::web

int main(int argc, char** argv) {
  using namespace starcat;
  try {
    const web::Options options = web::read_options(argc, argv);
    if (!options.only_print.empty()) {
      fmt::print("{}", options.only_print);
      return EXIT_SUCCESS;
    }
    start_log();
    return web::serve(options);
  } catch (const Error& error) {
    fmt::print(stderr, "starcat-web: {}\n", error.what());
    return error.code() == ErrorCode::bad_request ? web::exit_bad_usage : EXIT_FAILURE;
  }
}
