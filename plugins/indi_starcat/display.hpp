// The read-only properties that show the advice for one field.
#pragma once

#include <defaultdevice.h>

#include "plugins/indi_starcat/advice.hpp"

namespace starcat::indi {

class Display {
 public:
  // Every property's name begins with the prefix. `title` begins its messages.
  struct Place {
    std::string prefix, title;
    const char *tab, *stars_tab;
  };

  Display(INDI::DefaultDevice& device, Place place) : device_(device), place_(std::move(place)) {}

  // Tells the clients, unless it is what they were last told.
  void show(const Advice& advice);
  void hide();

 private:
  template <typename Property>
  void define(Property& property, const std::string& name, const std::string& label,
              const char* tab);
  void define_all();
  // There is always a row for each of the most stars yet seen, since a client closes a tab that
  // has no properties.
  void define_stars(std::size_t count);
  void show_stars(const std::vector<Advice::Star>& stars);
  void announce(const Advice& advice);

  INDI::DefaultDevice& device_;
  const Place place_;
  std::optional<Advice> shown_;
  std::string announced_;
  INDI::PropertyText status_{1}, detail_{1}, ids_{0}, other_ids_{3};
  INDI::PropertyNumber field_{3}, best_{8}, nearest_{8}, focus_{4};
  std::vector<INDI::PropertyNumber> stars_;
};

}  // namespace starcat::indi
