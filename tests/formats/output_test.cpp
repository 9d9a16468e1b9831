#include "formats/output.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <set>

#include "formats/text.hpp"
#include "formats/vtk.hpp"
#include "tests/formats/support.hpp"

namespace firn::formats {
namespace {

namespace fs = std::filesystem;

TEST(WriteFile, ReplacesALinkedFileAndKeepsItsMode) {
  const Scratch scratch;
  write_file(scratch / "a", "old");
  const auto mode = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions(scratch / "a", mode);
  fs::create_symlink("a", scratch / "link");
  write_file(scratch / "link", "new");
  EXPECT_EQ(read_bytes(scratch / "a"), "new");
  EXPECT_EQ(fs::status(scratch / "a").permissions(), mode);
  EXPECT_TRUE(fs::is_symlink(scratch / "link"));
}

TEST(WriteFile, LeavesOnlyTheOldContentWhenAWriteFails) {
  const Scratch scratch;
  write_file(scratch / "a", "old");
  rlimit before{};
  ASSERT_EQ(getrlimit(RLIMIT_FSIZE, &before), 0);
  const rlimit small{1 << 20, before.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  ASSERT_EQ(setrlimit(RLIMIT_FSIZE, &small), 0);
  EXPECT_THROW(write_file(scratch / "a", std::string(2 << 20, 'x')), std::runtime_error);
  setrlimit(RLIMIT_FSIZE, &before);
  std::signal(SIGXFSZ, handler);
  EXPECT_EQ(read_bytes(scratch / "a"), "old");
  EXPECT_EQ(std::distance(fs::directory_iterator(scratch.path), {}), 1);
}

TEST(WriteFile, WritesStraightIntoAPipe) {
  const Scratch scratch;
  const fs::path pipe = scratch / "pipe";
  ASSERT_EQ(mkfifo(pipe.c_str(), 0600), 0);
  const int reader = open(pipe.c_str(), O_RDONLY | O_NONBLOCK);
  ASSERT_GE(reader, 0);
  write_file(pipe, "abc");
  std::string got(3, ' ');
  EXPECT_EQ(read(reader, got.data(), got.size()), 3);
  close(reader);
  EXPECT_EQ(got, "abc");
  EXPECT_TRUE(fs::is_fifo(pipe));
}

TEST(WriteFile, ExplainsBadPaths) {
  const Scratch scratch;
  EXPECT_THAT(refusal([&] { write_file(scratch / "no/a", "x"); }), HasSubstr("no/a: the directory"));
  EXPECT_THAT(refusal([&] { write_file(scratch.path, "x"); }), HasSubstr("is a directory"));
}

TEST(SafeFileName, KeepsPlainNames) { EXPECT_EQ(safe_file_name("Notch_2-a0.5"), "Notch_2-a0.5"); }

TEST(SafeFileName, MakesAnyTextHarmlessAndDistinct) {
  const std::vector<std::string> texts{"",
                                       ".",
                                       "..",
                                       "../x",
                                       "a/b",
                                       "a b",
                                       "a_b",
                                       "-rf",
                                       "$(x)",
                                       "雪",
                                       "氷",
                                       "nul",
                                       "a\n",
                                       std::string(300, 'a'),
                                       std::string(301, 'a'),
                                       safe_file_name("a b")};
  std::set<std::string> names;
  for (const std::string& text : texts) {
    const std::string name = safe_file_name(text);
    EXPECT_THAT(name, testing::MatchesRegex("[A-Za-z0-9_][A-Za-z0-9_.+-]{0,99}"));
    names.insert(name);
  }
  EXPECT_EQ(names.size(), texts.size());
  EXPECT_FALSE(names.contains("nul"));
}

TEST(Vtk, WritesEachArrayAtItsOffset) {
  const Scratch scratch;
  const std::vector<float> damage{0.5, 1}, shift{1, 2, 3, 4, 5, 6};
  const ImageGrid grid{.counts = {2, 1, 1}, .spacing = {0.5, 0.25, 1}, .origin = {-1, 0, 0}};
  write_vti(scratch / "a.vti", grid, {{"a<\"b", 1, damage}, {"u", 3, shift}});
  const std::string bytes = read_bytes(scratch / "a.vti");
  EXPECT_THAT(bytes, HasSubstr(R"(WholeExtent="0 1 0 0 0 0" Origin="-1 0 0" Spacing="0.5 0.25 1")"));
  EXPECT_THAT(bytes, HasSubstr(R"(Scalars="a&#60;&#34;b" Vectors="u")"));
  EXPECT_THAT(bytes, HasSubstr(R"(Name="u" NumberOfComponents="3" format="appended" offset="16")"));
  const char* block = &bytes.at(bytes.find("\n_") + 2 + 16);
  uint64_t size = 0;
  std::vector<float> back(6);
  std::memcpy(&size, block, sizeof size);
  ASSERT_EQ(size, 24);
  std::memcpy(back.data(), block + sizeof size, size);
  EXPECT_EQ(back, shift);
  EXPECT_THROW(write_vti(scratch / "a.vti", grid, {{"u", 1, shift}}), std::logic_error);
}

TEST(Vtk, ListsFramesInASeries) {
  const Scratch scratch;
  write_pvd(scratch / "a.pvd", {{0, "0.vti"}, {1e-6, "a&b.vti"}});
  EXPECT_THAT(read_bytes(scratch / "a.pvd"), HasSubstr(R"(timestep="1e-06" part="0" file="a&#38;b.vti")"));
}

}  // namespace
}  // namespace firn::formats
