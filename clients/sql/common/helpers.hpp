// The 2MASS Kit's functions that need no catalogue.
#pragma once

#include <functional>
#include <string>
#include <variant>
#include <vector>

#include "clients/sql/common/arguments.hpp"

namespace starcat::sql {

// Either kind throws bad_request for an argument that is out of range. NaN stands for NULL.
using NumberFormula = std::function<double(const Arguments&)>;
using TextFormula = std::function<std::string(const Arguments&)>;

struct Helper {
  std::string name;
  Signature signature;
  std::variant<NumberFormula, TextFormula> formula;
  bool is_pure = true;  // it depends on its arguments alone
};

const std::vector<Helper>& helpers();

}  // namespace starcat::sql
