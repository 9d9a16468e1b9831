#include "client/questions.hpp"

#include "common/lists.hpp"
#include "formats/text.hpp"

namespace firn::client {

void PredictArguments::declare(Command& command) {
  command
      .option("--at", &at,
              "Where, such as 'size = 500 mm' or 'size = 1 m, alpha = 0.5' [three times the largest size]")
      .value_name("VALUES");
  command
      .option("--quantile", &quantiles,
              "0.05 is the strength that 95 % of the parts exceed [the mean instead]")
      .value_name("SHARE")
      .takes_following([](const std::string& word) { return shares_in(word).has_value(); });
  command.flag("--mean", &mean, "Give the mean beside the quantiles");
  command
      .option("--tail", &tail,
              "subset, empirical, or an assumed weibull, lognormal or duxbury [that which assumes least]")
      .value_name("METHOD");
  command
      .option("--part", &part,
              "Or predict this part by the weakest link; a study file gives its shape and loads")
      .value_name("PART.toml");
  command
      .option("--specimen", &specimens,
              "The study file of the bars' test, once for each kind [a study's own]")
      .value_name("BAR.toml");
  command.option("--flaws", &flaws, "Where the flaws that break the bars lie [volume]")
      .one_of({"volume", "surface"});
  command.option("--x", &x, "The size along which to extrapolate [the one in --at]").value_name("COLUMN");
  command.option("--y", &y, "The column of strengths [peak_stress]").value_name("COLUMN");
  command.option("--confidence", &confidence, "Of the intervals [0.95]");
}

v1::PredictRequest PredictArguments::request(const Common& common) const {
  v1::PredictRequest request;
  request.mutable_at()->Add(at.begin(), at.end());
  for (const std::string& text : quantiles) {
    const std::optional<std::vector<double>> shares = shares_in(text);
    if (!shares)
      throw std::invalid_argument("--quantile takes a share between 0 and 1, such as 0.05 or 5%, not '" +
                                  text + "'");
    request.mutable_quantiles()->Add(shares->begin(), shares->end());
  }
  const auto read = [&](const std::string& file, v1::Drawing& drawing) {
    drawing.set_file(file);
    drawing.set_content(formats::read_text(file, common.read_options()));
  };
  if (!part.empty()) read(part, *request.mutable_part());
  for (const std::string& specimen : specimens) read(specimen, *request.add_specimens());
  request.set_tail(tail);
  request.set_flaws(flaws);
  request.set_mean(mean);
  request.set_x(x);
  request.set_y(y);
  request.set_confidence(confidence);
  return request;
}

void CalibrateArguments::declare(Command& command, const std::string& prefix) {
  command.option("studies", &sweep.studies, "Studies that sweep the unknown parameters").value_name("NAME");
  command.option("--sweep", &sweep.csv, "Or a sweep's runs, as 'firn results --format csv' writes them")
      .value_name("FILE");
  declare_where(command, &sweep.where);
  command.option("--free", &free, "The unknown parameters, such as alpha and fracture_energy")
      .value_name("PARAMETER")
      .takes_several();
  measured.declare_file(command, "The measured strengths, as text or .xlsx, with units in the headers");
  command.option("--csv-where", &measured.where, "Keep the measurements that meet a condition")
      .value_name("CONDITION");
  command.option("--curves", &machine.files, "Or whole curves, as a testing machine exports them")
      .value_name("FILE")
      .takes_several();
  machine.declare(command, prefix);
  command.option("--confidence", &confidence, "Of the intervals [0.95]");
}

v1::CalibrateRequest CalibrateArguments::request(const Common& common) const {
  if (sweep.studies.empty() == sweep.csv.empty())
    throw std::invalid_argument(
        "give the name of a study that sweeps the unknown parameters, or else --sweep FILE");
  v1::CalibrateRequest request;
  *request.mutable_data() = sweep.source(common);
  if (!measured.csv.empty()) *request.mutable_measured() = measured.source(common);
  MachineArguments exports = machine;
  if (!exports.files.empty()) exports.columns = measured.columns;
  if (!exports.files.empty() &&
      !((measured.censored + measured.failed + measured.count).empty() && measured.where.empty()))
    throw std::invalid_argument(
        "--censored, --failed, --count and --csv-where go with --csv, and not with --curves");
  if (const auto curves = exports.curves(common, "--curves")) *request.mutable_curves() = *curves;
  for (const std::string& name : split_at_commas(free)) request.add_free(name);
  request.set_y(y);
  request.set_confidence(confidence);
  return request;
}

}  // namespace firn::client
