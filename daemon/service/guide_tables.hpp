// The tables of an answer about guide stars.
#pragma once

#include "daemon/guide/select.hpp"
#include "daemon/service/result_columns.hpp"

namespace starcat {

// The catalogue's columns: those asked for, and each probe's band unless it has a list.
ResultColumns plan_guide_columns(const guide::Scene& scene);

Table chosen_table(const guide::Scene& scene, const ResultColumns& plan,
                   const guide::Selection& selection);
Table rejected_table(const ResultColumns& plan, const guide::Selection& selection);

}  // namespace starcat
