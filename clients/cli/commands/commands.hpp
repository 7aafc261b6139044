// Each command describes itself. To add one, write its file and add it here and in
// usage/command.cpp.
#pragma once

#include "clients/cli/usage/command.hpp"

namespace starcat::cli {

Command fetch_command();
Command import_command();
std::vector<Command> shape_commands();
Command nearest_command();
Command field_command();
Command get_command();
Command xmatch_command();
Command guide_command();
Command sql_command();
Command status_command();
Command verify_command();
Command move_command();
Command drop_command();
Command reload_command();
Command watch_command();
Command keygen_command();
Command help_command();

}  // namespace starcat::cli
