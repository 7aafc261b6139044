// The instruction sets that the kernels are compiled for. The best that the CPU has is chosen at
// run time.
#pragma once

#include <functional>
#include <string>

namespace starcat {

std::string vector_target_name();

// Calls `action` once with each target that this CPU has in force. For tests: it must not run
// beside any search.
void with_each_vector_target(const std::function<void()>& action);

}  // namespace starcat
