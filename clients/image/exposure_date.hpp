#pragma once

#include "clients/image/headers.hpp"
#include "store/sky/epoch.hpp"

namespace starcat::image {

// From the first of the usual keywords that can be read. Notes name any that cannot, or that
// disagrees with it by more than two days.
std::optional<JulianYear> exposure_date(const ImageHeader& header, std::vector<std::string>& notes);

}  // namespace starcat::image
