// How the program ends when it is told to: by Ctrl-C, SIGTERM or SIGHUP.
#pragma once

#include <filesystem>

namespace starcat::cli {

// From here on, a closed pipe ends the program silently and a file-size limit is a write error.
void set_up_signals();

// For work that must unwind to clean up. From here on the first signal only makes
// `check_interruption` throw `cancelled`; a second ends the program at once.
void defer_interruption();
void check_interruption();
// Ends the program by the deferred signal, if there was one, so that a calling script stops too.
void stop_deferring_interruption();

// While it lives, a signal that ends the program removes the file first. A few may live at once.
class RemoveOnSignal {
 public:
  explicit RemoveOnSignal(std::filesystem::path file);
  RemoveOnSignal(const RemoveOnSignal&) = delete;
  RemoveOnSignal& operator=(const RemoveOnSignal&) = delete;
  ~RemoveOnSignal();

 private:
  std::filesystem::path file_;
};

}  // namespace starcat::cli
