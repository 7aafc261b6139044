// The driver's read-only properties.
#pragma once

#include <defaultdevice.h>

#include "plugins/indi_starcat/advice.hpp"

namespace starcat::indi {

class Display {
 public:
  explicit Display(INDI::DefaultDevice& device) : device_(device) {}

  // Tells the clients, unless it is what they were last told.
  void show(const Advice& advice);
  void hide();

 private:
  void define();
  // INDI cannot add an element to a property, so the stars' are defined anew for each count.
  void define_stars(std::size_t count);
  void show_stars(const std::vector<Advice::Star>& stars);

  INDI::DefaultDevice& device_;
  std::optional<Advice> shown_;
  INDI::PropertyText status_{1}, ids_{0};
  INDI::PropertyNumber field_{3}, best_{2};
  std::vector<INDI::PropertyNumber> stars_;
};

}  // namespace starcat::indi
