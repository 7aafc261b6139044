// What the extension's parts offer to the server, and to one another. All of it is server side.
#pragma once

#include "clients/postgres/server.hpp"

namespace starcat::postgres {

// The functions of starcat--1.sql, each less its prefix. A helper is told apart by its name.
Datum attach(FunctionCallInfo fcinfo);
Datum define_helpers(FunctionCallInfo fcinfo);
Datum helper(FunctionCallInfo fcinfo);
Datum search(FunctionCallInfo fcinfo);
Datum nearest(FunctionCallInfo fcinfo);
Datum nearest_support(FunctionCallInfo fcinfo);

// The calls of starcat_nearest, as FuncExpr, in an expression that is being planned.
List* nearest_calls(Node* expression);

// The two halves of the foreign-data wrapper.
void offer_planning(FdwRoutine& routine);
void offer_scanning(FdwRoutine& routine);

// Each is called once, as the module loads.
void install_key_estimates();
void install_look_ahead();

}  // namespace starcat::postgres
