// Jobs as UWS 1.1 describes them. `url` is the job's own, or that of the list.
#pragma once

#include "clients/web/tap/jobs.hpp"

namespace starcat::tap {

std::string_view phase_name(Phase phase);
std::string iso_time(Moment moment);

std::string job_document(const Job& job, const std::string& url);
std::string parameters_document(const Job& job);
std::string results_document(const Job& job, const std::string& url);
std::string list_document(std::span<const Job> jobs, const std::string& url);

}  // namespace starcat::tap
