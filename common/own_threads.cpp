// Firn's programs place their own threads. Clusters' modules often set variables that tell OpenMP to do it,
// and OpenMP then pins the first thread to one core as its library loads. Every later thread and child
// process would inherit that core. So the variables are removed before any library starts.

namespace {

constexpr const char* placing_variables[] = {"OMP_PROC_BIND=", "OMP_PLACES=",        "OMP_THREAD_LIMIT=",
                                             "OMP_DYNAMIC=",   "GOMP_CPU_AFFINITY=", "KMP_AFFINITY="};

// The C library has not started either, so this calls nothing.
void forget_placing_variables(int, char**, char** environment) {
  char** kept = environment;
  for (char** entry = environment; *entry != nullptr; ++entry) {
    bool placing = false;
    for (const char* name : placing_variables) {
      for (const char* text = *entry; *name != '\0' && *name == *text; ++text) ++name;
      placing = placing || *name == '\0';
    }
    if (!placing) *kept++ = *entry;
  }
  *kept = nullptr;
}

[[gnu::used, gnu::section(".preinit_array")]] constexpr auto before_libraries = &forget_placing_variables;

}  // namespace
