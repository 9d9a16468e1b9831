#pragma once

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace firn::model {

/// Sets this thread's processor to treat denormal numbers as zero, for the object's lifetime. They appear
/// ahead of every wave front and are a hundred times slower on some processors.
class FlushDenormals {
 public:
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

#ifdef __SSE2__
  FlushDenormals() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | flush_results | flush_operands); }
  ~FlushDenormals() { _mm_setcsr(saved_); }

 private:
  static constexpr unsigned flush_results = 0x8000, flush_operands = 0x40;
  unsigned saved_;
#elif defined(__aarch64__)
  FlushDenormals() {
    asm volatile("mrs %0, fpcr" : "=r"(saved_));
    set_control(saved_ | flush_to_zero);
  }
  ~FlushDenormals() { set_control(saved_); }

 private:
  static void set_control(unsigned long bits) { asm volatile("msr fpcr, %0" : : "r"(bits) : "memory"); }

  static constexpr unsigned long flush_to_zero = 1 << 24;
  unsigned long saved_ = 0;
#else
  FlushDenormals() {}
#endif
};

}  // namespace firn::model
