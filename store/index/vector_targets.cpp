#include "store/index/vector_targets.hpp"

#include <hwy/highway.h>

namespace starcat {

std::string vector_target_name() {
  return hwy::TargetName(hwy::SupportedAndGeneratedTargets().front());
}

void with_each_vector_target(const std::function<void()>& action) {
  struct Restore {
    ~Restore() { hwy::SetSupportedTargetsForTest(0); }
  } restore;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    action();
  }
}

}  // namespace starcat
