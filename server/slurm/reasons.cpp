#include "server/slurm/reasons.hpp"

#include <regex>
#include <utility>
#include <vector>

namespace firn::server::slurm {

// The names are those of Slurm's page "Job Reason Codes". The first rule that matches decides.
std::string mend_for(const std::string& reason) {
  const auto in_settings = [](const std::string& change) {
    return change + " in [slurm], and restart the server";
  };
  static const std::vector<std::pair<std::regex, std::string>> rules = {
      {std::regex("^PartitionTimeLimit|MaxWallDuration|^QOSTimeLimit|^AssociationTimeLimit"),
       in_settings("lower time_limit or choose another partition")},
      {std::regex("Max.*MinutesPerJob|MaxBillingPer(Job|Node)"), in_settings("lower time_limit or cores")},
      {std::regex("MaxCpuPer(Job|Node)"), in_settings("lower cores")},
      {std::regex("MaxMem(ory)?Per(Job|Node|Limit)"), in_settings("lower memory")},
      {std::regex("^QOSMinCpu"), in_settings("raise cores")},
      {std::regex("^QOSMinMem"), in_settings("raise memory")},
      {std::regex("^QOSMin|Max.*Per(Job|Node)|^QOSNotAllowed|^InvalidQOS|^DependencyNeverSatisfied"),
       in_settings("change sbatch_options or partition")},
      {std::regex("^PartitionConfig|^BadConstraints"),
       in_settings("ask for what a node has, with cores, memory, partition and sbatch_options")},
      {std::regex("^Partition(NodeLimit|Down|Inactive)"), in_settings("choose another partition")},
      {std::regex("^AccountNotAllowed|^InvalidAccount"), in_settings("choose another account or partition")},
      // Unlike the limits on running minutes, these do not lift when other jobs end.
      {std::regex("Grp(?!.*Run).*Minutes|GrpWall"),
       "the account has used up its time, so ask for more, or " + in_settings("choose another account")},
      {std::regex("^ReqNodeNotAvail"), "its nodes are down or reserved, so wait, or " +
                                           in_settings("lower time_limit or choose another partition")},
      {std::regex("^JobHeld|[ _]held"), "release it with 'scontrol release', or ask an admin to"}};
  for (const auto& [pattern, mend] : rules) {
    if (std::regex_search(reason, pattern)) return mend;
  }
  return "";
}

}  // namespace firn::server::slurm
