#include <cmath>

#include "client/commands/commands.hpp"
#include "client/data_source.hpp"
#include "common/laws/law.hpp"

namespace firn::client {

void add_fit(Command firn, const Common& common) {
  struct Arguments {
    std::string law, errors, x, y;
    DataArguments data;
    std::vector<std::string> models;
    bool geometry = false;
    int resamples = 1000;
    std::int64_t seed = 1;
    double confidence = 0.95, smallest = NAN;
  };
  Command command = firn.subcommand("fit", "Fit a law of strength, and rank hypotheses about its parameters");
  auto& arguments = command.keep<Arguments>();
  std::vector<std::string> laws = inference::law_names();
  laws.emplace_back("avalanches");
  command
      .option(
          "law", &arguments.law,
          "Against notch length, size or confining pressure; or the distribution of strength, or of bursts")
      .one_of(laws)
      .required();
  arguments.data.declare(command);
  command
      .option("--model", &arguments.models,
              "A hypothesis, such as 'H3: Kc ~ 1; a0 ~ alpha + size' [the study's own, and those that suit "
              "the axes]")
      .value_name("SPEC");
  command.option("--errors", &arguments.errors, "relative is for scatter that grows with strength [absolute]")
      .one_of({"absolute", "relative"});
  command.flag("--geometry", &arguments.geometry,
               "For irwin: use each specimen's geometry factor, and its own test's notch");
  command
      .option("--x", &arguments.x,
              "The column of lengths or pressures [notch_half_length, size, or confining_pressure]")
      .value_name("COLUMN");
  command
      .option("--y", &arguments.y, "The column of strengths [peak_stress], or of the bursts' sizes [bonds]")
      .value_name("COLUMN");
  command.option("--smallest", &arguments.smallest,
                 "For avalanches: the least size, in SI [the least from which the law fits]");
  command.option("--bootstrap", &arguments.resamples,
                 "Resamples for the intervals; 0 gives Wald intervals [1000]");
  command.option("--seed", &arguments.seed, "Of the bootstrap [1]");
  command.option("--confidence", &arguments.confidence, "Of the intervals [0.95]");
  command.action([&] {
    v1::FitRequest request;
    *request.mutable_data() = arguments.data.source(common);
    request.set_law(arguments.law);
    if (!std::isnan(arguments.smallest)) request.set_smallest(arguments.smallest);
    request.mutable_models()->Add(arguments.models.begin(), arguments.models.end());
    request.set_with_study_fits(true);
    request.set_errors(arguments.errors);
    request.set_geometry(arguments.geometry);
    request.set_x(arguments.x);
    request.set_y(arguments.y);
    request.set_resamples(arguments.resamples);
    request.set_seed(arguments.seed);
    request.set_confidence(arguments.confidence);
    print(Session(common, arguments.data.if_missing()).api().fit(request), common.format());
    return 0;
  });
}

}  // namespace firn::client
