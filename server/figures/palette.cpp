#include "server/figures/palette.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "common/format.hpp"
#include "server/figures/labels.hpp"

namespace firn::figures {
namespace {

constexpr Colour white{255, 255, 255}, plain_solid{225, 229, 234};
constexpr Colour okabe_ito[] = {{0, 114, 178},   {213, 94, 0},   {0, 158, 115}, {230, 159, 0},
                                {204, 121, 167}, {86, 180, 233}, {0, 0, 0}};
// Each ramp's lightness runs one way, so it also reads in grey.
constexpr Colour violet_to_yellow[] = {
    {68, 1, 84}, {59, 82, 139}, {33, 145, 140}, {94, 201, 98}, {253, 231, 37}};
constexpr Colour yellow_to_black[] = {
    {255, 240, 160}, {252, 175, 50}, {228, 85, 45}, {150, 30, 75}, {25, 8, 40}};
// From zero. It is not white, which stands for no material.
constexpr Colour tension_reds[] = {
    {238, 234, 222}, {250, 196, 128}, {232, 112, 62}, {176, 32, 44}, {84, 6, 34}};
constexpr Colour pressure_blues[] = {
    {238, 234, 222}, {164, 206, 226}, {78, 152, 200}, {34, 90, 162}, {10, 36, 92}};
constexpr Colour shear_greens[] = {{190, 240, 215}, {80, 190, 160}, {0, 130, 120}, {0, 72, 80}};
constexpr Colour pale_slate[] = {{244, 247, 250}, {200, 210, 221}, {122, 142, 165}};

Colour mix(Colour from, Colour to, double share) {
  for (int i = 0; i < 3; ++i)
    from[i] = static_cast<std::uint8_t>(std::lround(from[i] + share * (to[i] - from[i])));
  return from;
}

Colour along(std::span<const Colour> ramp, double share) {
  const double at = std::clamp(share, 0.0, 1.0) * static_cast<double>(ramp.size() - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(at), ramp.size() - 2);
  return mix(ramp[below], ramp[below + 1], at - static_cast<double>(below));
}

Image gradient(const std::function<Colour(double)>& colour) {
  Image image{256, 2};
  for (int i = 0; i < image.columns * image.rows; ++i) image.pixels.push_back(colour(i % 256 / 255.0));
  return image;
}

}  // namespace

Colour pen_colour(int pen, int pens) {
  if (pen < 0) return {0, 0, 0};
  // The ramp's yellow end is too pale for a line.
  return pens <= std::ssize(okabe_ito) ? okabe_ito[pen] : along(violet_to_yellow, 0.88 * pen / (pens - 1));
}

Colour phase_colour(int pen) {
  constexpr Colour tints[] = {{222, 227, 233}, {126, 156, 190}, {140, 200, 180}, {190, 175, 220},
                              {168, 216, 240}, {150, 155, 160}, {186, 204, 150}};
  // Further ones are darker each time round.
  constexpr double darkening = 0.8;
  const int round = pen / static_cast<int>(std::size(tints));
  return mix({}, tints[pen % std::size(tints)], std::pow(darkening, round));
}

Colour paler(Colour colour) { return mix(colour, white, 0.5); }

std::string hex_text(Colour colour) { return fmt::format("#{:02x}", fmt::join(colour, "")); }

double reach_of(std::span<const float> factors) {
  std::vector<double> decades;
  for (const double factor : factors) {
    if (factor > 0) decades.push_back(std::abs(std::log10(factor)));
  }
  // A few extreme cells would leave all the others one colour.
  return decades.empty() ? 0 : std::max(0.05, inference::quantile(decades, 0.99));
}

Shading::Shading(const Figure& figure)
    : damage_label_(figure.damage_label),
      field_label_(figure.property.empty() ? ""
                                           : capitalised(property_words(figure.property)) + " over its mean"),
      stress_(figure.stress),
      stress_range_(figure.stress_range),
      faint_(figure.faint_damage),
      has_phases_(figure.has_phases),
      has_shear_(figure.has_shear()),
      pens_(figure.pens),
      most_damage_(figure.most_damage),
      reach_(figure.field_reach) {
  for (const Panel& panel : figure.panels) {
    if (!panel.picture) continue;
    const Picture& picture = *panel.picture;
    for (const double damage : picture.damage) most_damage_ = std::max(most_damage_, damage);
    has_damage_ = has_damage_ || !picture.damage.empty();
    beneath_ = beneath_ || (!picture.damage.empty() && !picture.field.empty());
    if (figure.field_reach == 0) reach_ = std::max(reach_, reach_of(picture.field));
  }
  most_damage_ = std::max(0.05, std::ceil(most_damage_ * 20 - 1e-6) / 20);
}

Colour Shading::damage_colour(double share) const {
  // A mean of many maps fades out, where one map's least damage must show.
  return faint_ ? mix(white, along(yellow_to_black, (share - 0.15) / 0.85), std::min(1.0, share / 0.15))
                : along(yellow_to_black, share);
}

Colour Shading::field_colour(double share) const {
  return beneath_ ? along(pale_slate, share) : along(violet_to_yellow, share);
}

Colour Shading::field_colour_of(double factor) const {
  return factor > 0 ? field_colour(0.5 + 0.5 * std::log10(factor) / reach_) : white;
}

Colour Shading::stress_colour(double value) const {
  if (stress_.scale == Axis::Scale::log)
    return along(tension_reds,
                 std::log(value / stress_range_[0]) / std::log(stress_range_[1] / stress_range_[0]));
  const double share = std::abs(value) / std::max(-stress_range_[0], stress_range_[1]);
  return value < 0 ? along(pressure_blues, share) : along(tension_reds, share);
}

Image Shading::paint(const Picture& picture) const {
  Image image{picture.columns, picture.rows};
  image.pixels.resize(static_cast<std::size_t>(image.columns) * image.rows, white);
  for (std::size_t i = 0; i < image.pixels.size(); ++i) {
    if (!picture.shear.empty() && picture.shear[i] > 0) {
      // Much of a sample flows a little before its peak, which must not hide what lies beneath.
      constexpr double covering_share = 0.2;
      const double share = picture.shear[i] / most_damage_;
      const Colour beneath = !picture.pens.empty() && picture.pens[i] >= 0 ? phase_colour(picture.pens[i])
                             : picture.field.empty()                       ? white
                                                     : field_colour_of(picture.field[i]);
      image.pixels[i] = mix(beneath, along(shear_greens, share), std::min(1.0, share / covering_share));
    } else if (!picture.greys.empty()) {
      constexpr double tint = 0.4;
      image.pixels[i] = mix({}, white, picture.greys[i]);
      if (picture.pens[i] >= 0)
        image.pixels[i] = mix(image.pixels[i], pen_colour(picture.pens[i], pens_), tint);
    } else if (has_phases_ && !picture.pens.empty()) {
      // The phases show through all but a crack's damage.
      constexpr double covering_share = 0.6;
      const double share = picture.damage.empty() ? 0 : picture.damage[i] / most_damage_;
      if (picture.pens[i] >= 0)
        image.pixels[i] =
            mix(phase_colour(picture.pens[i]), damage_colour(share), std::min(1.0, share / covering_share));
    } else if (!picture.pens.empty()) {
      if (picture.pens[i] == Picture::empty) continue;
      image.pixels[i] = picture.pens[i] == Picture::plain ? plain_solid : pen_colour(picture.pens[i], pens_);
    } else if (!picture.stress.empty()) {
      if (std::isfinite(picture.stress[i]))
        image.pixels[i] =
            stress_colour(std::clamp<double>(picture.stress[i], stress_range_[0], stress_range_[1]));
    } else if (!picture.damage.empty() && picture.damage[i] > 0) {
      const double share = picture.damage[i] / most_damage_;
      image.pixels[i] = damage_colour(faint_ ? std::sqrt(share) : share);
    } else if (!picture.field.empty() && picture.field[i] > 0) {
      image.pixels[i] = field_colour_of(picture.field[i]);
    }
  }
  return image;
}

std::vector<ColourBar> Shading::bars() const {
  if (!stress_.name.empty()) {
    const double low = stress_range_[0], high = stress_range_[1];
    if (stress_.scale == Axis::Scale::log) {
      Ruler decades{std::log10(low), std::log10(high)};
      for (auto power = std::lround(decades.low); power <= std::lround(decades.high); ++power)
        decades.ticks.push_back({static_cast<double>(power), probability_text(std::pow(10, power))});
      return {{stress_.label, decades, gradient([](double at) { return along(tension_reds, at); })}};
    }
    return {{stress_.label, ruler_between(low / stress_.unit, high / stress_.unit, 5),
             gradient([&](double at) { return stress_colour(std::lerp(low, high, at)); })}};
  }
  Ruler damage = ruler_between(0, most_damage_, 4);
  if (faint_) {
    damage = {0, std::sqrt(most_damage_), {{0, "0"}}};
    for (const double value : {0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0}) {
      if (value <= most_damage_ && std::sqrt(value) - damage.ticks.back().place > 0.17 * damage.high)
        damage.ticks.push_back({std::sqrt(value), rounded_text(value)});
    }
  }
  std::vector<ColourBar> bars;
  if (has_damage_)
    bars.push_back({has_shear_ ? "Damage in tension" : damage_label_, damage,
                    gradient([&](double at) { return damage_colour(at); })});
  if (has_shear_)
    bars.push_back({"Damage in shear", damage, gradient([](double at) { return along(shear_greens, at); })});
  if (reach_ == 0 || field_label_.empty()) return bars;
  // The ruler adds a margin, which this takes off beforehand.
  const double end = reach_ / 1.12;
  bars.push_back({field_label_, ruler_around({.scale = Axis::Scale::log}, {-end, end}, 3),
                  gradient([&](double at) { return field_colour(at); })});
  return bars;
}

}  // namespace firn::figures
