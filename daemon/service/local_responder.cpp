#include <future>

#include "daemon/service/service.hpp"

namespace starcat {
namespace {

ServiceSettings with_indexes_mapped(ServiceSettings settings) {
  settings.residencies.clear();
  settings.default_residency = Residency::mapped;
  return settings;
}

void spread_over_cores(std::size_t count, const Task& task) {
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    for (std::size_t index; (index = next++) < count;) task(index);
  };
  std::vector<std::future<void>> helpers;
  while (helpers.size() + 1 < std::min<std::size_t>(count, std::thread::hardware_concurrency())) {
    helpers.push_back(std::async(std::launch::async, work));
  }
  work();
  for (auto& helper : helpers) helper.get();
}

}  // namespace

LocalResponder::LocalResponder(ServiceSettings settings)
    : LocalResponder(std::move(settings), {.spread = spread_over_cores}) {}

LocalResponder::LocalResponder(ServiceSettings settings, Allowance allowance)
    : service_(with_indexes_mapped(std::move(settings))), allowance_(std::move(allowance)) {}

protocol::Reply LocalResponder::respond(const protocol::Request& request) {
  service_.sweep();
  return service_.answer(request, allowance_);
}

}  // namespace starcat
