// Each named test, rebuilt as a custom one and then turned, mirrored, split and deepened. The named test
// gives the expected values.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <random>

#include "model/field/gaussian_field.hpp"
#include "tests/model/specimens/custom.hpp"

namespace firn::model::custom {
namespace {

using namespace std::string_literals;

// Lengths are in millimetres, which are cells, from the named test's lower left corner.
struct Original {
  Record named;
  int width, height;
  bool is_block;  // between two fixtures that cover its ends
  struct Part {
    std::string where;  // of {x} and {y}
    std::string held, moved, together;
    bool on_average = false;
  };
  std::vector<Part> parts;
  std::string cut;
  std::array<double, 4> notch{};
};

Original original_of(const std::string& test, std::mt19937& random) {
  const auto even = [&](int low, int high) {
    return 2 * std::uniform_int_distribution(low / 2, high / 2)(random);
  };
  if (test == "brazilian") {
    const int radius = even(20, 24);
    const std::string distance = fmt::format("sqrt(({{x}} - {0} mm)^2 + ({{y}} - {0} mm)^2)", radius);
    const std::string jaw =
        fmt::format("abs({{x}} - {} mm) < 3 mm and {} >= {} mm", radius, distance, radius - 2);
    const std::string aside = fmt::format("(abs({{x}} - {} mm) - 3 mm)", radius),
                      under = fmt::format("({} mm - {})", radius - 2, distance);
    return {{{"diameter", 2e-3 * radius}, {"jaw_width", 0.006}, {"notch_half_length", 0.005}},
            2 * radius,
            2 * radius,
            false,
            {{jaw + " and {y} < 9 mm", "y"},
             {jaw + " and {y} > 9 mm", "", "-y"},
             {jaw + " and {y} < 9 mm", "x", "", "", true},
             {fmt::format("({0} + abs{0})^2 + ({1} + abs{1})^2 <= (8 mm)^2", aside, under)}},
            fmt::format("{} >= {} mm", distance, radius),
            {1.0 * radius, radius - 5.0, 1.0 * radius, radius + 5.0}};
  }
  if (test.ends_with("bending")) {
    const int height = even(16, 20), span = 6 * even(12, 14), width = span + 16,
              inner = test[0] == 'f' ? span / 3 : 0, notch = even(4, 6);
    Original beam{{{"height", 1e-3 * height},
                   {"width", 1e-3 * width},
                   {"span", 1e-3 * span},
                   {"notch_depth", 1e-3 * notch}},
                  width,
                  height,
                  false};
    beam.notch = {width / 2.0, 0, width / 2.0, 1.0 * notch};
    for (const int offset : std::set{-span / 2, span / 2, -inner / 2, inner / 2}) {
      const bool loads = std::abs(offset) < span / 2;
      const std::string aside = fmt::format("(abs({{x}} - {} mm) - 1.5 mm)", width / 2 + offset),
                        under = fmt::format("({{y}} - {} mm)", loads ? height - 0.5 : 0.5);
      const std::string pad = fmt::format("{} < 0.1 mm and abs{} < 0.1 mm", aside, under);
      beam.parts.push_back({pad, loads ? "" : offset < 0 ? "xy" : "y", loads ? "-y" : "", "", true});
      beam.parts.push_back({fmt::format("({0} + abs{0})^2 / 4 + {1}^2 <= (4 mm)^2", aside, under)});
    }
    return beam;
  }
  const int height = even(28, 36), width = test == "shear" ? 3 * height : even(28, 36), notch = even(4, 6);
  const std::string upper = fmt::format("{{y}} > {} mm", height - 4);
  Original block{{{"width", 1e-3 * width},
                  {"height", 1e-3 * height},
                  {"notch_half_length", 1e-3 * notch},
                  {"unbreakable_grips", true}},
                 width,
                 height,
                 true};
  block.notch = {width / 2.0 - notch, height / 2.0, width / 2.0 + notch, height / 2.0};
  block.parts = {{"{y} < 4 mm", "xy"}, {upper, "", "x", "y"}};
  if (test == "shear") return block;
  block.parts = {
      {"{y} < 4 mm", "y"}, {"{y} < 4 mm", "x", "", "", true}, {upper, "", test == "tension" ? "y" : "-y"}};
  if (test == "compression") block.named.set("crushing_stretch", 0.015);
  return block;
}

struct Change {
  bool turned = false, mirrored = false, split = false;
  int deepened = 0;  // by so many rows beyond each end
};

class Copy {
 public:
  Copy(const Original& original, const Change& change) : original_(original), change_(change) {}

  int columns() const { return change_.turned ? length() : original_.width; }
  int rows() const { return change_.turned ? original_.width : length(); }

  // Where a place of the original is.
  std::array<double, 2> place(double x, double y) const {
    x = change_.mirrored ? original_.width - x : x;
    y += change_.deepened;
    return change_.turned ? std::array{length() - y, x} : std::array{x, y};
  }

  Tables tables() const {
    const auto end = [&](int first) {
      const auto [x, y] = place(original_.notch.at(first), original_.notch.at(first + 1));
      return std::vector<Value>{fmt::format("{} mm", x), fmt::format("{} mm", y)};
    };
    Tables tables{{"notches", 0, {{"from", end(0)}, {"to", end(2)}}}};
    if (!original_.cut.empty()) tables.push_back({"cuts", 0, {{"where", {condition(original_.cut)}}}});
    for (const Original::Part& part : original_.parts) {
      Entries entries{{"unbreakable", {true}}};
      for (const auto& [key, axes] :
           {std::pair("held", part.held), {"moved", part.moved}, {"together", part.together}}) {
        if (!axes.empty()) entries[key] = {axes_of(axes, key == "moved"s)};
      }
      if (part.on_average) entries["on_average"] = {true};
      // Two pins or two plates are not the same as one.
      const bool splits = change_.split && !part.on_average && part.together.empty();
      const std::vector<std::string> pieces{" and sin({x} / 1 mm * 2 rad) > -0.5",
                                            " and sin({x} / 1 mm * 2 rad) < 0.5"};
      for (const std::string& piece : splits ? pieces : std::vector{""s})
        tables.push_back(region(condition("(" + part.where + ")" + piece), entries));
    }
    return tables;
  }

 private:
  int length() const { return original_.height + 2 * change_.deepened; }

  std::string condition(const std::string& where) const {
    const std::string across = change_.turned ? "y" : "x", along = change_.turned ? "width - x" : "y";
    return fmt::format(
        fmt::runtime(where),
        fmt::arg("x", change_.mirrored ? fmt::format("({} mm - {})", original_.width, across) : across),
        fmt::arg("y", fmt::format("({} - {} mm)", along, change_.deepened)));
  }

  std::string axes_of(std::string axes, bool is_signed) const {
    const bool reversed = axes.starts_with('-') != (axes.back() == 'x' ? change_.mirrored : change_.turned);
    std::erase(axes, '-');
    for (char& letter : axes) letter = (letter == 'x') != change_.turned ? 'x' : 'y';
    return (is_signed && reversed ? "-" : "") + axes;
  }

  const Original& original_;
  Change change_;
};

// The same disorder, wherever the copy has put each cell.
MapSource disorder_of(const Original& original, const Copy& copy, std::uint64_t seed) {
  const std::vector<float> gaussian = field::gaussian_field(
      {.grid = {{original.width, original.height, 1}}, .correlation = {{}, {4, 4, 4}}}, seed);
  field::Map map{{copy.columns(), copy.rows(), 1},
                 std::vector<float>(std::size_t{1} * copy.columns() * copy.rows(), 1)};
  for (int cell = 0; cell < std::ssize(gaussian); ++cell) {
    const int row = cell / original.width;
    const auto [x, y] = copy.place(cell % original.width + 0.5, row + 0.5);
    map.values[static_cast<int>(y) * copy.columns() + static_cast<int>(x)] = std::exp(0.15F * gaussian[cell]);
  }
  return [shared = std::make_shared<const field::Map>(std::move(map))](const std::string&) { return shared; };
}

class CustomCopy : public testing::TestWithParam<std::tuple<const char*, const char*>> {};

TEST_P(CustomCopy, AgreesWithTheNamedTestHoweverItIsWritten) {
  const std::string test = std::get<0>(GetParam()), loading = std::get<1>(GetParam());
  // Rounding alone, as between a specimen and the same one turned, moves a single peak by up to 4 %.
  constexpr int seeds = 3;
  std::map<std::string, double> mean_ratios;
  for (int seed = 1; seed <= seeds; ++seed) {
    std::mt19937 random(seed);
    const Original original = original_of(test, random);
    Record common{{"loading", loading},
                  {"thickness", 0.01},
                  {"modulus_map", "map"s},
                  {"crushing_stretch", original.named["crushing_stretch"]}};
    const MapSource plain = disorder_of(original, Copy(original, {}), seed);
    const Record settings = spec_for(with(with(common, original.named), {{"test", test}}), plain);
    const Record named = compute_run(settings, 1, plain, 1).summary;
    ASSERT_TRUE(broke(named["outcome"]));
    const int deeper = original.is_block ? 24 : 0;
    Record first;
    for (const Change& change : {Change{}, Change{.turned = true}, Change{.mirrored = true, .split = true},
                                 Change{true, true, true, deeper}}) {
      const std::string way = fmt::format("turned {}, mirrored {}, split {}, deepened {}", change.turned,
                                          change.mirrored, change.split, change.deepened);
      SCOPED_TRACE(fmt::format("seed {}, {}", seed, way));
      const Copy copy(original, change);
      const MapSource maps = disorder_of(original, copy, seed);
      const Record sides{{"width", 1e-3 * copy.columns()}, {"height", 1e-3 * copy.rows()}};
      const Record own = compute_run(spec(copy.tables(), with(common, sides), maps), 1, maps, 1).summary;
      if (!first.has("outcome")) first = own;
      EXPECT_TRUE(broke(own["outcome"]));
      // A named disc or beam has a nominal stress of its own.
      const Record& nominal = original.is_block ? named : first;
      for (const auto& [result, expected, tolerance] :
           {std::tuple<const char*, const Record*, double>("stiffness", &named, 0.005),
            {"modulus", &nominal, 0.005},
            {"peak_load", &named, 0.07},
            {"peak_stress", &nominal, 0.07}}) {
        const double ratio = own.number(result) / expected->number(result);
        EXPECT_NEAR(ratio, 1, tolerance) << result;
        mean_ratios[way + ": " + result] += ratio / seeds;
      }
    }
  }
  for (const auto& [what, ratio] : mean_ratios) EXPECT_NEAR(ratio, 1, 0.03) << what;
}

INSTANTIATE_TEST_SUITE_P(Named, CustomCopy,
                         testing::Combine(testing::Values("tension", "compression", "shear", "brazilian",
                                                          "three-point-bending", "four-point-bending"),
                                          testing::Values("quasi-static", "dynamic")));

}  // namespace
}  // namespace firn::model::custom
