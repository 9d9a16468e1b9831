#include <gmock/gmock.h>

#include "server/inference/candidates.hpp"
#include "server/inference/model.hpp"
#include "tests/server/inference/synthetic.hpp"

namespace firn::inference {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

Model parse(const std::string& text) {
  return parse_model(text, law_named("irwin"),
                     {"alpha", "size", "horizon", "snow type", "a:`b`; ~", "λ", "1"});
}

TEST(Model, ReadsANameGroupsAndAScale) {
  const Model model = parse(" my H2 : a0~alpha+size ; Kc ~ alpha + sqrt( horizon );");
  EXPECT_EQ(model.name, "my H2");
  EXPECT_TRUE(model.parameters[0] == (Dependence{{"alpha"}, ScaleTerm{"horizon", 0.5}}));
  EXPECT_TRUE(model.parameters[1] == (Dependence{{"alpha", "size"}}));
}

TEST(Model, IsNamedByAFormulaThatReadsBack) {
  for (const auto& [text, expected] : std::vector<std::pair<std::string, std::string>>{
           {"a0 ~ horizon^1", "Kc ~ 1; a0 ~ horizon^1"},
           {"Kc ~ horizon^(1/2) + 1 + λ", "Kc ~ λ + sqrt(horizon); a0 ~ 1"},
           {"Kc ~ size^-0.25; a0 ~ `snow type` + `1`", "Kc ~ size^-0.25; a0 ~ `snow type` + `1`"},
           {"Kc ~ `a:``b``; ~`", "Kc ~ `a:``b``; ~`; a0 ~ 1"}}) {
    EXPECT_EQ(parse(text).name, expected);
    EXPECT_TRUE(parse(expected).parameters == parse(text).parameters) << text;
  }
}

TEST(Model, NamesTheCauseAndTheMend) {
  for (const auto& mistake :
       std::vector<std::pair<std::string, std::string>>{{"", "as in 'Kc ~ 1'"},
                                                        {"Kc ~ alpah", "did you mean 'alpha'"},
                                                        {"K_c ~ 1", "did you mean 'Kc'"},
                                                        {"L0 ~ 1", "irwin has Kc and a0"},
                                                        {"Kc = 1", "expected '~' at '= 1'"},
                                                        {"Kc ~ alpha +", "at the end"},
                                                        {"Kc ~ alpha * size", "expected '+' or ';'"},
                                                        {"Kc ~ snow type", "backticks"},
                                                        {"Kc ~ `snow type", "closing"},
                                                        {"Kc ~ log(size)", "unknown function 'log'"},
                                                        {"Kc ~ size^0", "other than 0"},
                                                        {"Kc ~ size^(1/0)", "the power is inf"},
                                                        {"Kc ~ size^x", "expected a number"},
                                                        {"Kc ~ size^2 + sqrt(horizon)", "one power"},
                                                        {"Kc ~ size + size", "listed twice"},
                                                        {"Kc ~ 1; Kc ~ size", "given twice"}}) {
    EXPECT_THAT(refusal([&] { parse(mistake.first); }), HasSubstr(mistake.second));
  }
  EXPECT_THAT(refusal([] {
                parse_models({"A: Kc ~ 1", "A: a0 ~ 1"}, law_named("irwin"), {});
              }),
              HasSubstr("named 'A'"));
  EXPECT_THAT(refusal([] { law_named("weibul"); }), HasSubstr("did you mean 'weibull'"));
}

std::vector<std::string> candidates(const Law& law, const std::vector<std::string>& axes) {
  std::vector<std::string> formulas;
  for (const Model& model : default_models(law, axes)) formulas.push_back(formula(model));
  return formulas;
}

TEST(Candidates, HoldThePapersHypotheses) {
  const auto notch = candidates(law_named("irwin"), {"alpha", "notch_half_length", "size"});
  EXPECT_THAT(notch, Contains("Kc ~ alpha + size; a0 ~ alpha + size"));
  EXPECT_THAT(notch, Contains("Kc ~ alpha; a0 ~ alpha + size"));
  EXPECT_THAT(notch, Contains("Kc ~ 1; a0 ~ alpha + size"));
  EXPECT_THAT(candidates(law_named("irwin"), {"alpha", "horizon"}),
              Contains("Kc ~ sqrt(horizon); a0 ~ alpha + horizon"));
}

TEST(Candidates, AreBoundedInNumber) {
  EXPECT_THAT(candidates(law_named("duxbury"), {"size"}), ElementsAre("sigma_hat ~ 1; L0 ~ 1"));
  EXPECT_EQ(candidates(law_named("weibull"), {"a", "b", "c", "d", "e", "f"}).size(), most_default_models);
}

TEST(Candidates, SkipAxesThatAddNothing) {
  const Dataset data =
      dataset({"stretch", "horizon", "alpha", "m"}, {{7, 4, 0, 4}, {7, 4, 1, 4}, {5, 8, 0, 4}});
  EXPECT_THAT(distinct_axes(data, data.names()), ElementsAre("horizon", "alpha"));
}

}  // namespace
}  // namespace firn::inference
