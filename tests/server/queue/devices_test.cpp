#include "server/queue/devices.hpp"

#include <gmock/gmock.h>

#include "server/queue/queue.hpp"
#include "tests/model/specimens/runs.hpp"
#include "tests/storage/fixtures.hpp"

namespace firn::server {
namespace {

class DeviceQueueTest : public storage::StoreTest {
 protected:
  static storage::NewPoint plates(int runs, const Record& given = {}) {
    const Record settings = model::spec_for(model::with({{"size", 0.1}, {"alpha", 0.5}}, given));
    storage::NewPoint point{.parameters = "{}", .settings = to_json(settings), .memory = 10, .work = 1e9};
    for (int seed = 1; seed <= runs; ++seed) point.seeds.push_back(seed);
    return point;
  }

  // One core, and a device of eight places that are all free.
  static v1::AcquireRequest idle_worker(std::int64_t device_memory = std::int64_t{1} << 32) {
    v1::AcquireRequest request;
    v1::Worker& worker = *request.mutable_worker();
    worker.set_id("w");
    worker.set_solver_version(model::numerical_version);
    worker.set_edition(model::latest_edition());
    worker.set_cores(1);
    worker.set_memory(1000);
    worker.set_updates_per_second(1e9);
    v1::Device& device = *worker.mutable_device();
    device.set_memory(device_memory);
    device.set_largest_run(device_memory);
    device.set_updates_per_second(1e11);
    device.set_places(8);
    request.set_free_cores(1);
    request.set_free_memory(1000);
    request.set_free_places(8);
    request.set_free_device_memory(device_memory);
    return request;
  }

  v1::Assignment acquire(const v1::AcquireRequest& request) { return queue.acquire(request, {}); }

  Queue queue{store, {}};
};

TEST_F(DeviceQueueTest, TheDevicePassesOverRunsThatAreForTheCores) {
  submit(storage::study("a", {plates(20, {{"poissons_ratio", 0.2}}), plates(20)}));
  const v1::Assignment assignment = acquire(idle_worker());
  EXPECT_EQ(assignment.spec().settings().at("poissons_ratio").number(), 0.2);
  ASSERT_EQ(assignment.for_device_size(), 8);
  for (const v1::Assignment& run : assignment.for_device()) {
    EXPECT_NE(run.spec().settings().at("poissons_ratio").number(), 0.2);
    EXPECT_GT(run.device_memory(), 0);
  }
}

TEST_F(DeviceQueueTest, TheCoresLeaveTheDevicesRunsToIt) {
  submit(storage::study("a", {plates(20)}));
  v1::AcquireRequest full = idle_worker();
  full.set_free_places(0);
  EXPECT_EQ(acquire(full).ByteSizeLong(), 0);
}

TEST_F(DeviceQueueTest, RunsFitTheMemoryOfTheDeviceAndOfItsHost) {
  submit(storage::study("a", {plates(20)}));
  const std::int64_t each = acquire(idle_worker()).for_device(0).device_memory();
  EXPECT_EQ(acquire(idle_worker(3 * each + 1)).for_device_size(), 3);
  v1::AcquireRequest crowded = idle_worker();
  crowded.set_free_memory(25);
  EXPECT_EQ(acquire(crowded).for_device_size(), 2);
  const v1::Assignment too_large = acquire(idle_worker(each - 1));
  EXPECT_TRUE(too_large.has_lease() && too_large.for_device().empty());
}

TEST_F(DeviceQueueTest, OnlyAFewLargeRunsShareADevice) {
  submit(storage::study("a", {plates(20, {{"size", 1.0}})}));
  EXPECT_EQ(acquire(idle_worker()).for_device_size(), 4);
}

TEST_F(DeviceQueueTest, ARunsLastAttemptIsOnTheCores) {
  submit(storage::study("a", {plates(1)}));
  for (int attempt = 0; attempt < 2; ++attempt) {
    const v1::Lease lease = acquire(idle_worker()).for_device(0).lease();
    store.write([&](storage::Database& db) { return expire_run(db, {lease.run(), lease.token()}, 3); });
  }
  const v1::Assignment last = acquire(idle_worker());
  EXPECT_TRUE(last.has_lease() && last.alone());
}

}  // namespace
}  // namespace firn::server
