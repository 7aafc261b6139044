// A choice among names that only the daemon knows. It outlasts the daemon's absence.
#pragma once

#include <defaultdevice.h>

#include <span>

namespace starcat::indi {

class Menu {
 public:
  explicit Menu(INDI::DefaultDevice& device) : device_(device) {}

  // Also reads the saved choice.
  void prepare(const char* name, const char* label);
  bool is_named(const char* name) const { return property_.isNameMatch(name); }

  // Empty until the user has chosen.
  const std::string& chosen() const { return chosen_; }
  void choose(std::span<const ISState> states, char* names[]);
  void save(FILE* file) const;

  // With no names, the property is deleted. Its light is Ok only if `used` is the user's choice.
  void offer(const std::vector<std::string>& names, const std::string& used);

 private:
  INDI::DefaultDevice& device_;
  INDI::PropertySwitch property_{0};
  std::string chosen_;
  bool owes_reply_ = false;
};

}  // namespace starcat::indi
