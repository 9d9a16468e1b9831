#include "storage/place.hpp"

#include <gmock/gmock.h>

#include <fstream>

#include "storage/ownership.hpp"

namespace firn::storage {
namespace {

// The magic numbers are those of statfs(2), and the options those of nfs(5) and mount.lustre(8).
TEST(Place, TrustsLocksOnlyWhereTheMountSaysThatAllHostsSeeThem) {
  constexpr std::uint32_t ext4 = 0xEF53, on_nfs = 0x6969, on_lustre = 0x0BD00BD0, on_fuse = 0x65735546;
  EXPECT_EQ(reach_of(ext4, "rw"), Reach::one_host);
  EXPECT_EQ(reach_of(on_nfs, "rw,vers=4.2,local_lock=none,addr=192.0.2.1"), Reach::shared_locks);
  EXPECT_EQ(reach_of(on_nfs, "rw,vers=3,nolock,local_lock=all"), Reach::private_locks);
  EXPECT_EQ(reach_of(on_lustre, "rw,flock"), Reach::shared_locks);
  EXPECT_EQ(reach_of(on_lustre, "rw,localflock"), Reach::private_locks);
  EXPECT_EQ(reach_of(on_fuse, "rw,flock"), Reach::private_locks);
}

TEST(Place, WarnsOfDirectoriesThatTheSystemEmpties) {
  for (const char* store : {"/var/tmp/firn", "/tmp/a/b", "/var/lib/../tmp/firn"})
    EXPECT_THAT(warning_if_temporary(store), testing::HasSubstr("lasting place")) << store;
  for (const char* store : {"/var/lib/firn", "/tmpfiles/firn", "/home/user/tmp/firn"})
    EXPECT_EQ(warning_if_temporary(store), "") << store;
}

TEST(Ownership, PassesFromAnotherHostOnlyIfTheLockProvesThatItsOwnerHasGone) {
  const auto takes_over = [](Reach theirs, Reach ours) {
    const TemporaryDirectory store;
    std::ofstream(store.path() / "server.owner") << "node-2\n12\nits-machine\nits-birth\n"
                                                 << static_cast<int>(theirs);
    try {
      const Ownership ownership(store.path(), ours);
      return true;
    } catch (const std::runtime_error& error) {
      EXPECT_THAT(error.what(), testing::HasSubstr("process 12 on node-2"));
      EXPECT_TRUE(exists(store.path() / "server.owner"));
      return false;
    }
  };
  EXPECT_TRUE(takes_over(Reach::shared_locks, Reach::shared_locks));
  EXPECT_TRUE(takes_over(Reach::one_host, Reach::one_host));  // a new container on an old volume
  EXPECT_FALSE(takes_over(Reach::private_locks, Reach::private_locks));
  EXPECT_FALSE(takes_over(Reach::private_locks, Reach::shared_locks));
  EXPECT_FALSE(takes_over(Reach::one_host, Reach::shared_locks));  // the file server itself has it
}

}  // namespace
}  // namespace firn::storage
