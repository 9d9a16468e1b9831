// Debian has fmt and Highway only as shared libraries. These are the few parts of them that are not in their
// headers, so that gpu_benchmark needs neither.
#include <fmt/format-inl.h>
#include <hwy/aligned_allocator.h>
#include <hwy/targets.h>

#include <cstdlib>

namespace fmt::detail {
template auto dragonbox::to_decimal(float) noexcept -> dragonbox::decimal_fp<float>;
template auto dragonbox::to_decimal(double) noexcept -> dragonbox::decimal_fp<double>;
template auto locale_ref::get<std::locale>() const -> std::locale;
template auto thousands_sep_impl(locale_ref) -> thousands_sep_result<char>;
template auto decimal_point_impl(locale_ref) -> char;
}  // namespace fmt::detail

namespace hwy {

void* AllocateAlignedBytes(std::size_t size, AllocPtr, void*) {
  constexpr std::size_t alignment = 128;
  return std::aligned_alloc(alignment, (size / alignment + 1) * alignment);
}

void FreeAlignedBytes(const void* memory, FreePtr, void*) { std::free(const_cast<void*>(memory)); }

ChosenTarget& GetChosenTarget() {
  static ChosenTarget chosen;
  return chosen;
}

std::int64_t SupportedTargets() {
  std::int64_t targets = HWY_STATIC_TARGET;
#if HWY_ARCH_X86_64
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) targets |= HWY_AVX2;
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw")) targets |= HWY_AVX3;
#elif HWY_ARCH_ARM_A64
  targets |= HWY_NEON;
#endif
  return targets;
}

}  // namespace hwy
