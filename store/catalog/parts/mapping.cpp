#include "store/catalog/parts/mapping.hpp"

#include <sys/mman.h>

#include <csignal>
#include <mutex>

namespace starcat {

// A signal handler can only find things through a global, and cannot lock. So watches are kept in a
// list that only grows, and are reused rather than freed.
struct Mapping::Watch {
  std::atomic<bool> taken = true, faulted = false;
  std::atomic<std::byte*> first = nullptr;
  std::atomic<std::size_t> size = 0;
  Watch* next = nullptr;
};

namespace {

std::atomic<Mapping::Watch*> watches = nullptr;
struct sigaction earlier_action;

void on_bus_error(int signal, siginfo_t* info, void* /*context*/) {
  const auto address = reinterpret_cast<std::uintptr_t>(info->si_addr);
  for (Mapping::Watch* watch = watches; watch != nullptr; watch = watch->next) {
    std::byte* first = watch->first;
    if (first == nullptr || address - reinterpret_cast<std::uintptr_t>(first) >= watch->size)
      continue;
    watch->faulted = true;
    if (::mmap(first, watch->size, PROT_READ,
               MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED | MAP_NORESERVE, -1, 0) != MAP_FAILED) {
      return;
    }
  }
  ::sigaction(signal, &earlier_action, nullptr);  // not ours
  ::raise(signal);
}

Mapping::Watch* take_watch() {
  static std::once_flag installed;
  std::call_once(installed, [] {
    struct sigaction action {};
    action.sa_sigaction = on_bus_error;
    action.sa_flags = SA_SIGINFO;
    ::sigaction(SIGBUS, &action, &earlier_action);
  });
  for (Mapping::Watch* watch = watches; watch != nullptr; watch = watch->next) {
    if (!watch->taken.exchange(true)) return watch;
  }
  auto* watch = new Mapping::Watch{.next = watches};
  while (!watches.compare_exchange_weak(watch->next, watch)) {
  }
  return watch;
}

}  // namespace

Mapping::Mapping(const File& file, std::size_t size, Kind kind) : size_(size) {
  void* address =
      kind == Kind::file
          ? ::mmap(nullptr, size, PROT_READ, MAP_SHARED, file.descriptor(), 0)
          : ::mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (address == MAP_FAILED) fail_system("find memory for", file.path());
  data_ = static_cast<std::byte*>(address);
  if (kind == Kind::memory) {
    ::madvise(address, size, MADV_HUGEPAGE);
    return;
  }
  watch_ = take_watch();
  watch_->faulted = false;
  watch_->size = size;
  watch_->first = data_;
}

Mapping::~Mapping() {
  if (watch_ != nullptr) {
    watch_->first = nullptr;
    watch_->taken = false;
  }
  ::munmap(data_, size_);
}

bool Mapping::faulted() const { return watch_ != nullptr && watch_->faulted; }

}  // namespace starcat
