firn_test(slurm_test SOURCES policy_test.cpp PRIVATE firn_slurm_policy)
