#pragma once

#include <functional>
#include <optional>
#include <string>

#include "common/value.hpp"
#include "model/parameters/draft.hpp"
#include "model/solver/loading/safeguards.hpp"

// The flaws that earlier releases had, as far as their stored results show them.
namespace firn::model {

/// Rises with each release that mends a flaw. A result records it, and the first release's have none.
inline constexpr int solver_revision = 2;

bool is_of_this_revision(const Record& summary);

/// A stored run. Its large parts are read only if they matter.
struct StoredResult {
  const Record& summary;
  std::uint64_t seed = 0;
  std::function<Traces()> curve;
  std::function<std::vector<float>()> final_damage;
};

/// Judges the runs that have these settings.
class FaultFinder {
 public:
  FaultFinder(Record spec, MapSource maps);

  /// Why the result is wrong, in words that follow "because in an earlier Firn". Empty for a sound one.
  std::string fault_of(const StoredResult& result) const;

 private:
  bool is_quasi_static() const { return settings().is("loading", "quasi-static"); }
  std::string fault_of_first_release(const StoredResult& result) const;
  bool has_load_path(std::uint64_t seed) const;
  bool peaked_by_vibration(const Traces& curve) const;
  bool is_cracked_through(const std::vector<float>& damage) const;

  Settings settings() const { return record_; }

  Record record_;
  MapSource maps_;
  Safeguards safeguards_;
  std::string fault_of_all_;        // in the first release
  std::string fault_of_all_since_;  // until revision 2
  double least_modulus_ = 0;
};

/// What a run with this fault carries among its warnings.
std::string warning_for_fault(const std::string& fault);
bool tells_of_a_fault(const std::string& warnings);

}  // namespace firn::model
