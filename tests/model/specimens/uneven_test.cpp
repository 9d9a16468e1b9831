// Samples with pores, phases or few bonds, on which the usual shortcuts go wrong.
#include <gmock/gmock.h>

#include <numbers>

#include "model/parameters/maps.hpp"
#include "model/runs/editions.hpp"
#include "model/runs/faults.hpp"
#include "model/runs/point.hpp"
#include "model/runs/run.hpp"

namespace firn::model {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

using Pixel = std::function<float(int x, int y)>;

// A snow sample of 1 mm cells in quasi-static loading, but for what is given, in SI.
class Trial {
 public:
  Trial(int columns, int rows, const Record& given = {})
      : columns_(columns),
        rows_(rows),
        given_{{"width", columns * 1e-3}, {"height", rows * 1e-3}, {"loading", "quasi-static"s}} {
    for (const auto& [name, value] : given) given_.set(name, value);
  }

  Trial with(const std::string& name, const Value& value) const {
    Trial other = *this;
    other.given_.set(name, value);
    return other;
  }

  // The lattice traps a crack here or there as the step changes, which moves one peak by several per cent.
  Trial conservatively() const { return with("stepping", "conservative"s); }

  Trial slowly(double velocity) const { return with("loading", "dynamic"s).with("velocity", velocity); }

  Trial mapped(const std::string& name, const Pixel& pixel, int pixels_a_cell = 1) const {
    field::Map map{{columns_ * pixels_a_cell, rows_ * pixels_a_cell, 1}};
    for (int y = 0; y < map.counts[1]; ++y) {
      for (int x = 0; x < map.counts[0]; ++x) map.values.push_back(pixel(x, y));
    }
    Trial other = with(name, name);
    other.maps_[name] = std::make_shared<const field::Map>(std::move(map));
    return other;
  }

  Record run(Release release = Release::current) const {
    return compute_run(settings(), 1, maps(), 1, {}, release).summary;
  }
  double peak() const { return run().number("peak_stress"); }
  // What a store's review says of the first release's result.
  std::string earlier_fault() const {
    RunResult result = compute_run(settings(), 1, maps(), 1, {}, Release::first);
    result.summary.set("solver_revision", {});
    return FaultFinder(settings(), maps())
        .fault_of({result.summary, 1, [&] { return result.curve; }, [&] { return result.final_damage; }});
  }
  bool has_a_load_path() const { return maps_leave_a_load_path(settings(), maps()); }

 private:
  MapSource maps() const {
    return [this](const std::string& name) { return maps_.at(name); };
  }
  Record settings() const {
    return with_earlier_values(
        values_for(resolve_point({given_}, maps(), latest_edition()), Parameter::in_spec));
  }

  int columns_, rows_;
  Record given_;
  std::map<std::string, std::shared_ptr<const field::Map>> maps_;
};

const Record as_beam{{"test", "three-point-bending"s}};

TEST(Pores, ASlitIsAsWeakAsANotchOfItsLength) {
  const auto slit_over_notch = [](const Trial& plain, const char* map, int half_length) {
    const Pixel slit = [=](int x, int y) { return y != 23 || x < 24 - half_length || x >= 24 + half_length; };
    return plain.mapped(map, slit).peak() / plain.with("notch_half_length", half_length * 1e-3).peak();
  };
  const Trial plain(48, 48);
  for (const char* map : {"modulus_map", "density_map", "critical_stretch_map"}) {
    EXPECT_NEAR(slit_over_notch(plain.conservatively(), map, 12), 1, 0.05);
    EXPECT_NEAR(slit_over_notch(plain.slowly(0.003), map, 12), 1, 0.05);
    // A slit is about 4 % weaker at any length, and fast quasi-static steps add 1 % to that; see
    // docs/theory.md.
    EXPECT_NEAR(slit_over_notch(plain, map, 12), 1, 0.06);
  }
}

TEST(Pores, ASampleThatTheyCutInTwoHasNeitherStrengthNorModulus) {
  const Pixel row = [](int, int y) { return y != 11; }, column = [](int x, int) { return x != 30; };
  const Pixel no_grips = [](int, int y) { return y >= 4 && y < 20; },
              chequers = [](int x, int y) { return (x + y) % 2; };
  for (const auto& [trial, pixel] :
       std::vector<std::pair<Trial, Pixel>>{{Trial(24, 24), row},
                                            {Trial(24, 24), no_grips},
                                            {Trial(24, 24), chequers},
                                            {Trial(24, 24, {{"dimensions", 3.0}, {"thickness", 0.006}}), row},
                                            {Trial(24, 24, {{"notch_half_length", 0.006}}),
                                             [](int x, int y) { return y != 11 || (x > 6 && x < 17); }},
                                            {Trial(80, 24, as_beam), column},
                                            {Trial(80, 24, {{"test", "four-point-bending"s}}), row}}) {
    const Trial cut = trial.mapped("modulus_map", pixel);
    EXPECT_FALSE(cut.has_a_load_path());
    for (const Record& result : {cut.run(), cut.with("loading", "dynamic"s).run()}) {
      EXPECT_EQ(result.text("outcome"), "disconnected");
      for (const char* name : {"peak_stress", "modulus", "peak_load", "stiffness"})
        EXPECT_FALSE(result.has(name));
      EXPECT_THAT(result.text("warnings"), HasSubstr("no solid joins"));
    }
  }
  EXPECT_EQ(Trial(24, 24, {{"bond_deletion", 0.99}}).run().text("outcome"), "disconnected");
}

TEST(Pores, ALooseGrainUnderThePadTakesNoPartInTheLoad) {
  const auto stiffness = [](const Pixel& pixel) {
    return Trial(80, 24, as_beam)
        .with("max_strain", 1e-5)
        .mapped("modulus_map", pixel)
        .run()
        .number("stiffness");
  };
  const auto in_hollow = [](int x, int y) { return x >= 35 && x < 40 && y > 20; };
  const double with_grain =
      stiffness([&](int x, int y) { return !in_hollow(x, y) || (x > 35 && x < 39 && y > 21); });
  EXPECT_NEAR(with_grain / stiffness([&](int x, int y) { return !in_hollow(x, y); }), 1, 1e-3);
}

TEST(Pores, ARunSaysWhenTheLatticeIsTooCoarseForThem) {
  const Trial sample(24, 24, {{"unbreakable_grips", true}});
  EXPECT_THAT(sample
                  .mapped(
                      "modulus_map", [](int, int y) { return y != 50; }, 4)
                  .run()
                  .text("warnings"),
              HasSubstr("pores thinner than a cell"));
  const Pixel hole = [](int x, int y) { return std::hypot(x - 48, y - 48) > 15; };
  EXPECT_FALSE(sample.mapped("modulus_map", hole, 4).run().has("warnings"));
}

// A stiff and brittle strip snaps early, and the matrix beside it then carries more.
Trial with_strip(const Trial& trial, const std::function<bool(int, int)>& in_strip, float modulus,
                 float stretch) {
  return trial.mapped("modulus_map", [&](int x, int y) { return in_strip(x, y) ? modulus : 1; })
      .mapped("critical_stretch_map", [&](int x, int y) { return in_strip(x, y) ? stretch : 1; });
}

TEST(Broken, MeansThatTheSampleCannotCarryMore) {
  const Trial bar = with_strip(
      Trial(32, 32), [](int x, int) { return x >= 13 && x < 19; }, 100, 0.02F);
  const Trial beam = with_strip(
      Trial(64, 20, as_beam), [](int, int y) { return y < 5; }, 100, 0.02F);
  for (const auto& [trial, velocity] : {std::pair(bar, 0.004), std::pair(beam, 0.01)}) {
    // The oracle is a slow dynamic test that is pulled on, whatever its load does.
    const double carried = trial.conservatively().slowly(velocity).with("stop_displacement", 0.0008).peak();
    EXPECT_LT(trial.run(Release::first).number("peak_stress"), 0.7 * carried);
    for (const Record& result : {trial.run(), trial.slowly(velocity).run()}) {
      EXPECT_EQ(result.text("outcome"), "broken");
      EXPECT_NEAR(result.number("peak_stress") / carried, 1, 0.1);
    }
  }
  const Record cut_short = bar.with("max_strain", 0.0005).run();
  EXPECT_GT(cut_short.number("broken_bonds"), 0);
  EXPECT_EQ(cut_short.text("outcome"), "unbroken");
}

TEST(Broken, CostsAnOrdinaryRunNothing) {
  for (const Record& given :
       {Record{{"alpha", 1.0}}, Record{{"critical_stretch_cv", 0.3}}, Record{{"bond_deletion", 0.5}}}) {
    for (const Trial& trial : {Trial(32, 32, given), Trial(32, 32, given).with("loading", "dynamic"s)}) {
      const Record now = trial.run(), then = trial.run(Release::first);
      EXPECT_EQ(now["peak_stress"], then["peak_stress"]);
      EXPECT_EQ(now["steps"], then["steps"]);
    }
  }
}

TEST(QuasiStatic, TakesNoVibrationForALoadWhenItIsPulledOn) {
  const Trial notched(64, 64, {{"notch_half_length", 0.016}});
  const Record pulled = notched.with("stop_displacement", 0.002).run();
  EXPECT_EQ(pulled.number("peak_stress"), notched.peak());
  EXPECT_EQ(pulled.text("outcome"), "broken");
}

TEST(Dynamic, TakesNoVibrationForALoadWhenItIsPulledOn) {
  const Trial notched(40, 40,
                      {{"loading", "dynamic"s},
                       {"stepping", "conservative"s},
                       {"alpha", 0.02},
                       {"notch_half_length", 0.018}});
  const Trial pulled = notched.with("stop_displacement", 0.0005);
  EXPECT_GT(pulled.run(Release::first).number("peak_stress"), notched.peak());
  EXPECT_EQ(pulled.peak(), notched.peak());
  EXPECT_THAT(pulled.earlier_fault(), HasSubstr("vibration"));
  EXPECT_EQ(pulled.with("notch_half_length", 0.012).earlier_fault(), "");
  EXPECT_EQ(pulled.with("stepping", "fast"s).peak(), notched.with("stepping", "fast"s).peak());
}

TEST(QuasiStatic, ResolvesALayerAMillionTimesSofter) {
  const auto layered = [](float soft) {
    return Trial(48, 48)
        .mapped("modulus_map", [=](int, int y) { return y >= 16 && y < 32 ? soft : 1; })
        .run();
  };
  const Record result = layered(1e-6F);
  // From a direct solve by an independent program.
  EXPECT_NEAR(result.number("first_damage_stress"), 0.0104, 0.0002);
  // The rest is as good as rigid, so the strength is in proportion to the layer's modulus.
  EXPECT_NEAR(result.number("peak_stress") / layered(1e-4F).number("peak_stress"), 0.01, 0.0002);
}

TEST(QuasiStatic, AgreesWithSlowDynamicsOnASparseNetworkOrRefusesIt) {
  const Trial rigid(24, 24, {{"bond_deletion", 0.9}});
  EXPECT_NEAR(rigid.peak() / rigid.slowly(0.001).peak(), 1, 0.1);
  for (const double deletion : {0.95, 0.96}) {
    EXPECT_THAT(
        [&] {
          Trial(32, 32, {{"bond_deletion", deletion}}).run();
        },
        testing::ThrowsMessage<std::runtime_error>(HasSubstr("barely rigid")));
  }
}

TEST(QuasiStatic, AgreesWithSlowDynamicsOnAWindingStrut) {
  const Trial spring = Trial(24, 32, {{"pore_correction", false}}).mapped("modulus_map", [](int x, int y) {
    return !((y / 2 == 4 || y / 2 == 11) && x < 19) && !(y / 2 == 7 && x > 4);
  });
  const Record result = spring.run();
  EXPECT_THAT(result.text("warnings"), HasSubstr("brought to rest"));
  EXPECT_NEAR(
      result.number("peak_stress") / spring.conservatively().slowly(0.001).with("max_strain", 0.04).peak(), 1,
      0.15);
}

TEST(Notch, OppositeAnglesAreMirrorImages) {
  for (const char* position : {"edge", "centre"}) {
    const Trial notched(32, 32, {{"notch_position", std::string(position)}, {"notch_half_length", 0.008}});
    const Record up = notched.with("notch_angle", std::numbers::pi / 4).run(),
                 down = notched.with("notch_angle", -std::numbers::pi / 4).run();
    EXPECT_EQ(up["bonds"], down["bonds"]);
    EXPECT_NEAR(up.number("peak_stress") / down.number("peak_stress"), 1, 1e-3);
  }
}

TEST(MapScale, OnePatternGivesOneStrengthHoweverItWasSaved) {
  const auto saved_as = [](float scale) {
    return Trial(24, 24).mapped(
        "modulus_map", [=](int x, int y) { return scale * ((x / 3 + y / 3) % 2 == 0 ? 0.75F : 1.25F); });
  };
  const double strength = saved_as(1).peak();
  EXPECT_THAT(saved_as(200).run().text("warnings"), HasSubstr("mean far from 1"));
  EXPECT_NEAR(saved_as(200).with("normalise_modulus_map", true).peak() / strength, 1, 1e-5);
  EXPECT_NEAR(saved_as(3).with("modulus_map_unit", 1e6).peak() / strength, 1, 1e-5);
  EXPECT_NEAR(
      saved_as(20).with("modulus_map_unit", 1e6).peak() / saved_as(1).with("youngs_modulus", 2e7).peak(), 1,
      1e-5);
}

}  // namespace
}  // namespace firn::model
