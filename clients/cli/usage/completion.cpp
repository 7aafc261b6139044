#include <fmt/format.h>

#include "clients/cli/usage/help.hpp"
#include "store/catalog/placement.hpp"

namespace starcat::cli {
namespace {

// _starcat_table COMMAND sets `operands`, `flags` and `valued`, which maps an option that takes a
// value to the kind of value, or to its choices after an equals sign.
constexpr std::string_view completer = R"bash(
_starcat() {
  local current=${COMP_WORDS[COMP_CWORD]} command='' kind='' given=0 index word words=''
  local -a operands=() flags=() where=()
  local -A valued=()
  for ((index = 1; index < COMP_CWORD; index++)); do
    word=${COMP_WORDS[index]}
    if [[ $word == : || $word == = || ${COMP_WORDS[index - 1]} == : ]]; then
      continue # bash splits words at these
    elif [[ -n $kind ]]; then
      kind=''
    elif [[ $word == -[-a-z]* ]]; then
      kind=${valued[$word]-}
    elif [[ -z $command ]]; then
      _starcat_table "$word" && command=$word
    else
      given=$((given + 1))
    fi
  done
  if [[ -z $kind && -z $command ]]; then
    kind=COMMAND
  elif [[ -z $kind && $current == -* ]]; then
    kind="=${flags[*]} ${!valued[*]}"
  elif [[ -z $kind ]]; then
    kind=${operands[given]-}
    [[ -z $kind && ${operands[*]-} == *FILE... ]] && kind=FILE
  fi
  [[ $current == = ]] && current=''
  COMPREPLY=()
  case $kind in
    =*) words=${kind#=} ;;
    *COMMAND*) words=$_starcat_commands ;;
    PART) words=$_starcat_parts ;;
    DIR) compopt -o dirnames 2>/dev/null ;;
    *FILE*) compopt -o default 2>/dev/null ;;
    NAME | '[NAME]')
      [[ $COMP_LINE =~ (--store|--config|--connect)[\ =]+([^\ ]+) ]] &&
        where=("${BASH_REMATCH[1]}" "${BASH_REMATCH[2]/#\~/$HOME}")
      words=$("$1" status "${where[@]}" --timeout 0.3 --format csv 2>/dev/null |
        sed -n '2,$s/^\([[:alnum:]_-]*\),.*/\1/p')
      ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -F _starcat starcat
)bash";

std::string table_row(const Command& command) {
  std::string operands;
  for (const std::string& operand : command.operands) operands += fmt::format(" '{}'", operand);
  std::string flags = "--help";
  std::string valued;
  for (const Option& option : command.options()) {
    const std::string kind =
        option.choices.empty() ? option.value : fmt::format("={}", fmt::join(option.choices, " "));
    for (const std::string& name : {option.name, option.short_name}) {
      if (name.empty()) continue;
      if (option.value.empty()) {
        flags += ' ' + name;
      } else {
        valued += fmt::format(R"( [{}]="{}")", name, kind);
      }
    }
  }
  return fmt::format(
      "    {})\n      operands=({} )\n      flags=( {} )\n      valued=({} )\n      ;;\n",
      command.name, operands, flags, valued);
}

}  // namespace

std::string bash_completion() {
  std::vector<std::string_view> names;
  std::string rows;
  for (const Command& command : commands()) {
    names.push_back(command.name);
    rows += table_row(command);
  }
  std::vector<std::string_view> parts;
  for (const Part part : all_parts) parts.push_back(part_name(part));
  return fmt::format(
      "# Completion for starcat, printed by 'starcat help --completion'.\n"
      "_starcat_commands='{}'\n_starcat_parts='{}'\n\n"
      "_starcat_table() {{\n  case $1 in\n{}    *) return 1 ;;\n  esac\n}}\n{}",
      fmt::join(names, " "), fmt::join(parts, " "), rows, completer);
}

}  // namespace starcat::cli
