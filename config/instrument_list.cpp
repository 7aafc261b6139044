#include "config/config.hpp"
#include "config/instrument_file.hpp"
#include "store/error.hpp"

namespace starcat {

std::vector<protocol::Instrument> load_instruments(const Config& config) {
  std::vector<protocol::Instrument> instruments;
  std::map<std::string, std::filesystem::path> files;
  for (const std::filesystem::path& file : config.instrument_files) {
    const std::string& name = instruments.emplace_back(load_instrument(file)).name;
    if (const auto [first, is_new] = files.emplace(name, file); !is_new) {
      fail(ErrorCode::bad_input, "{} and {} both describe an instrument named '{}'; rename one",
           first->second.string(), file.string(), name);
    }
  }
  return instruments;
}

}  // namespace starcat
