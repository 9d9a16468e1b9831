#include "server/sweep/expand.hpp"

#include <gmock/gmock.h>

#include <set>

#include "formats/study/toml.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/editions.hpp"
#include "model/runs/results.hpp"
#include "storage/schema.hpp"

namespace firn::sweep {
namespace {

using testing::AllOf;
using testing::HasSubstr;

Expansion expanded(const std::string& parameters, const std::string& top = "",
                   int edition = model::latest_edition()) {
  v1::SubmitRequest request;
  formats::StudyErrors errors;
  *request.mutable_study() = formats::parse_study(top + "\n[parameters]\n" + parameters, "s.toml", errors);
  errors.throw_any();
  request.mutable_study()->set_edition(edition);
  return expand(request, {});
}

std::vector<double> column(const Expansion& expansion, const char* name) {
  std::vector<double> values;
  for (const storage::NewPoint& point : expansion.study.points)
    values.push_back(record_from_json(point.parameters).number(name));
  return values;
}

storage::NewPoint only_point(const std::string& parameters, const std::string& top = "") {
  return expanded(parameters, top).study.points.at(0);
}

// The values are those of docs/model.md.
TEST(Expand, FillsInSnow) {
  const Record point = record_from_json(only_point("").parameters);
  EXPECT_NEAR(point.number("critical_stretch"), 0.00682, 5e-6);
  EXPECT_NEAR(point.number("velocity"), 0.0167, 5e-5);
  EXPECT_NEAR(point.number("ramp_time"), 2 * 0.1 / std::sqrt(3e6 / 200), 1e-12);
  EXPECT_EQ(point.number("correlation_length"), 0.004);
  const Record odd = record_from_json(only_point("width = '50.4 mm'\nheight = '50.9 mm'").parameters);
  EXPECT_EQ(odd.number("actual_height"), 0.05);
  EXPECT_FALSE(odd.has("size"));
}

TEST(Expand, MultipliesAxesRangesAndCasesAndKeepsWhatOnlyAllows) {
  const Expansion expansion = expanded(
      "notch_half_length = { from = '2 mm', to = '32 mm', count = 3, log = true }\nalpha = [0, 0.5, 0.5]\n"
      "[[cases]]\nsize = '100 mm'\n[[cases]]\nsize = '200 mm'\nhorizon = '8 mm'",
      "realizations = 10\nonly = 'size > 5 * notch_half_length'");
  EXPECT_EQ(column(expansion, "notch_half_length"),
            (std::vector{.002, .002, .008, .008, .002, .002, .008, .008, .032, .032}));
  EXPECT_EQ(expansion.plan.runs(), 5 * 1 + 5 * 10);
  EXPECT_EQ(expansion.plan.dropped_points(), 2);
  EXPECT_THAT(expansion.study.header.axes,
              testing::ElementsAre("notch_half_length", "alpha", "size", "horizon"));
}

TEST(Identity, IgnoresSpellingAndWhatHasNoEffect) {
  const auto same = [](const std::string& a, const std::string& b) {
    return only_point(a).settings == only_point(b).settings && only_point(a).seeds == only_point(b).seeds;
  };
  EXPECT_TRUE(same("alpha = 1\nsize = '0.1 m'",
                   "alpha = 1.0\nwidth = '10 cm'\nheight = '100mm'\ncorrelation_length = '4 mm'"));
  EXPECT_TRUE(same("", "correlation_length = '8 mm'\nmarginal = 'gamma'\nnotch_angle = '30 deg'"));
  EXPECT_TRUE(same("loading = 'quasi-static'", "loading = 'Quasistatic'\nvelocity = '1 mm/s'"));
  EXPECT_FALSE(same("", "precision = 'double'"));
}

TEST(Seeds, FollowGeometryAndDisorderButNotLoadingOrNumerics) {
  const auto seed = [](const std::string& parameters, const std::string& top = "") {
    return only_point("alpha = 1\n" + parameters, top).seeds[0];
  };
  for (const char* same : {"velocity = '1 mm/s'", "loading = 'quasi-static'", "m = 6", "precision = 'double'",
                           "generator = 'randomization'"}) {
    EXPECT_EQ(seed(same), seed("")) << same;
  }
  EXPECT_EQ((std::set{seed(""), seed("size = '50 mm'"), seed("notch_half_length = '2 mm'"),
                      seed("correlation_length = '2 mm'"), seed("", "seed = 2")})
                .size(),
            5);
  EXPECT_EQ(seed("", "realizations = 9"), seed(""));
  EXPECT_EQ(seed("size = '50 mm'", "pairing = 'common'"),
            seed("notch_half_length = '2 mm'", "pairing = 'common'"));
}

// For a log-normal density, the power g of it is log-normal with g times its alpha.
TEST(Expand, DerivesOneSpreadFromAnother) {
  const Record point = record_from_json(
      only_point("density_alpha = 0.25\nmodulus_exponent = 2\ncritical_stretch_exponent = -0.5").parameters);
  EXPECT_NEAR(point.number("alpha"), 0.5, 1e-9);
  EXPECT_NEAR(point.number("critical_stretch_alpha"), 0.125, 1e-9);
  EXPECT_NEAR(column(expanded("alpha = 1"), "cv")[0], 1.31, 0.005);
}

TEST(Expand, RefusesBadInputWithTheCauseAndTheMend) {
  const std::array<const char*, 3> cases[] = {
      {"size = 100", "s.toml:3", "\"100 mm\""},
      {"size = 100 mm", "s.toml:3", "in quotes"},
      {"velocity = '30 mm'", "is a length", "mm/s"},
      {"velocity = '300 m/s'", "outrun", "unit of velocity"},
      {"aplha = 1", "s.toml:3", "did you mean 'alpha'"},
      {"realizations = 3", "no parameter", "top of the file"},
      {"m = 1.5", "out of range", "from 2"},
      {"alpha = nan", "not a finite number", "plain number"},
      {"alpha = []", "empty", "at least one"},
      {"rows = 10", "follows from", "set those"},
      {"notch_half_length = ['2 mm', '50 mm']", "at notch_half_length = 50 mm", "less than 50 mm"},
      {"size = '10 mm'", "between the grips", "12 mm"},
      {"size = '1 km'", "of memory", "reduce the size"},
      {"critical_stretch = 0.007\nfracture_energy = '1 J/m2'", "each decide", "only one"},
      {"marginal = 'uniform'\ncv = 0.9", "uniform", "cv"},
      {"marginal = 'empirical'", "needs marginal_samples", "file"},
      {"alpha = 1\ncorrelation = 'gaussian'\ncorrelation_of = 'property'", "correlation", "correlation_of"},
      {"alpha = { from = 0, to = 1, count = 1000 }\nm = { from = 2, to = 4, count = 1000 }\nbond_deletion = "
       "{ from = 0, to = 0.5, count = 1000 }",
       "1,000,000,000 runs", "split it"},
      {"alpha = { from = 0, to = 1, count = 1000000000 }", "count", "limit"}};
  for (const auto& bad : cases) {
    EXPECT_THAT([&] { expanded(bad[0]); },
                testing::ThrowsMessage<std::invalid_argument>(AllOf(HasSubstr(bad[1]), HasSubstr(bad[2]))))
        << bad[0];
  }
  EXPECT_THROW(expanded("alpha = 1", "realizations = 1000000000"), std::invalid_argument);
}

TEST(Expand, WarnsOfSettingsThatUndermineARunOrDoNothing) {
  const auto warnings = [](const std::string& parameters) {
    return testing::PrintToString(expanded(parameters).plan.warnings());
  };
  EXPECT_EQ(expanded("alpha = [0.1, 0.5]\nnotch_half_length = '8 mm'").plan.warnings_size(), 0);
  EXPECT_THAT(warnings("velocity = '300 mm/s'"), HasSubstr("too fast"));
  EXPECT_THAT(warnings("alpha = 1\ncorrelation_length = '0.5 mm'"), HasSubstr("field is unresolved"));
  EXPECT_THAT(warnings("notch_half_length = '0.5 mm'"), HasSubstr("notch is shorter"));
  EXPECT_THAT(warnings("alpha = 1\ncorrelation_length_z = '5 mm'"),
              HasSubstr("no effect without disorder and dimensions = 3"));
  EXPECT_THAT(warnings("notch_depth = '5 mm'"),
              AllOf(HasSubstr("no effect without test"), HasSubstr("three-point-bending")));
  EXPECT_THAT(warnings("test = 'three-point-bending'\nnotch_half_length = '5 mm'"),
              AllOf(HasSubstr("no effect without test"), HasSubstr("tension")));
}

TEST(Formulas, GiveLengthsInAnyOrderAndFromDefaults) {
  const Expansion similar = expanded(
      "test = 'three-point-bending'\nwidth = 'span + height'\nspan = '2.5 * height'\nheight = ['40 mm', '80 "
      "mm']\n"
      "notch_depth = 'height/2'\nnotch_offset = '-2 * horizon'");
  EXPECT_EQ(column(similar, "width"), (std::vector{0.14, 0.28}));
  EXPECT_EQ(column(similar, "notch_depth"), (std::vector{0.02, 0.04}));
  EXPECT_EQ(column(similar, "notch_offset"), (std::vector{-0.008, -0.008}));
  EXPECT_THAT(similar.study.header.axes, testing::ElementsAre("height"));
  EXPECT_EQ(column(expanded("notch_half_length = 'size / 10'"), "notch_half_length"), std::vector{0.01});
  EXPECT_EQ(column(expanded("notch_half_length = ['horizon', '4 mm', '4*mm']"), "notch_half_length"),
            std::vector{0.004});
}

TEST(Formulas, MayGiveNonsenseAtPointsThatOnlyDrops) {
  const Expansion kept =
      expanded("size = ['20 mm', '50 mm']\nnotch_half_length = 'size - 40 mm'", "only = 'size > 40 mm'");
  EXPECT_EQ(column(kept, "notch_half_length"), std::vector{0.01});
}

TEST(Formulas, MakeRanges) {
  EXPECT_EQ(column(expanded("notch_half_length = { from = '0 mm', to = '0.2 * width', count = 3 }"),
                   "notch_half_length"),
            (std::vector{0.0, 0.01, 0.02}));
  EXPECT_EQ(
      column(expanded("size = { from = '4 * horizon', to = '16 * horizon', count = 3, log = true }"), "size"),
      (std::vector{0.016, 0.032, 0.064}));
}

TEST(Formulas, GiveTheSameRunsAsTheirValues) {
  const std::string common = "test = 'four-point-bending'\nalpha = 1\nheight = '30 mm'\n";
  const storage::NewPoint stated = only_point(common + "span = '99 mm'"),
                          derived = only_point(common + "span = '3.3 * height'");
  EXPECT_EQ(derived.settings, stated.settings);
  EXPECT_EQ(derived.seeds, stated.seeds);
}

TEST(Formulas, AreRefusedWithTheCause) {
  const std::array<const char*, 3> cases[] = {
      {"width = '2 * height'\nheight = 'width / 2'", "cycle", "height needs width, and width needs height"},
      {"height = 'height + 1 mm'", "cycle", "height needs height"},
      {"test = 'three-point-bending'\nwidth = '1.4 * span'", "cycle", "span by default needs width"},
      {"horizon = 'actual_width / 20'", "cycle", "horizon needs actual_width"},
      {"width = 'height * height'", "s.toml:3", "not a length"},
      {"width = '2 * alpha'", "a plain number", "not a length"},
      {"width = 'height + 2'", "a length meets a plain number", "unit"},
      {"width = '2 * hieght'", "s.toml:3", "did you mean 'height'"},
      {"width = '2.5 height'", "cannot read 'height'", "2.5 * height"},
      {"width = '2 * span'", "needs span", "no value"},
      {"width = 'height - 200 mm'", "gives -100 mm", "positive"},
      {"width = 'height / alpha'", "no finite length", "positive"},
      {"alpha = '2 * density_alpha'", "only a length", "value itself"}};
  for (const auto& bad : cases) {
    EXPECT_THAT([&] { expanded(bad[0]); },
                testing::ThrowsMessage<std::invalid_argument>(AllOf(HasSubstr(bad[1]), HasSubstr(bad[2]))))
        << bad[0];
  }
}

TEST(Editions, LeaveTheEarlierValueOutOfARunsIdentity) {
  const storage::NewPoint plain = only_point("alpha = 1"), named = only_point("alpha = 1\ntest = 'tension'");
  EXPECT_EQ(named.settings, plain.settings);
  EXPECT_EQ(named.seeds, plain.seeds);
  EXPECT_FALSE(record_from_json(named.settings).has("test"));
  EXPECT_EQ(model::with_earlier_values(record_from_json(named.settings)).text("test"), "tension");
}

// The first release gave a plate no thickness, where today's default is the study's.
TEST(Editions, KeepAnEarlierDefaultOnlyForPointsThatThatEditionCouldHave) {
  const std::string study = "thickness = '5 mm'\nalpha = 1\ntest = ['tension', 'three-point-bending']";
  const std::vector<storage::NewPoint> then = expanded(study, "", 0).study.points,
                                       now = expanded(study).study.points;
  EXPECT_EQ(then[0].settings, only_point("alpha = 1\nstepping = 'conservative'").settings);
  EXPECT_EQ(record_from_json(now[0].settings).number("plate_thickness"), 0.005);
  EXPECT_EQ(now[0].seeds, then[0].seeds);
  EXPECT_EQ(then[1].settings, now[1].settings);
}

TEST(Defaults, StepsAreFastUnlessTheLoadingIsViolent) {
  const auto stepping = [](const std::string& study) {
    return record_from_json(only_point(study).parameters).text("stepping");
  };
  // For snow, 0.1 s_c √(E/ρ) is 83.5 mm/s.
  EXPECT_EQ(stepping("velocity = '83 mm/s'"), "fast");
  EXPECT_EQ(stepping("velocity = '84 mm/s'"), "conservative");
  EXPECT_EQ(stepping("velocity = '84 mm/s'\nstepping = 'fast'"), "fast");
  EXPECT_EQ(stepping("loading = 'quasi-static'"), "fast");
}

TEST(Columns, TheStoreAndTheReferenceAgree) {
  const std::vector<std::string> declared = names_of(model::result_columns());
  for (const std::string_view name : storage::summary_columns())
    EXPECT_THAT(declared, testing::Contains(name));
  const std::vector<std::string> all = names_of(model::all_columns());
  EXPECT_EQ(std::set(all.begin(), all.end()).size(), all.size());
}

}  // namespace
}  // namespace firn::sweep
