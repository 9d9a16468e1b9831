#pragma once

// The instruction sets that the kernel is compiled for. Include this before any header of Highway's.
//
// Highway adds targets with its versions, so this names those that are wanted. Its later kinds of AVX-512
// have nothing that the kernel uses, and their processors run the first. The vectors of SVE and RISC-V have
// no size, so they cannot be members or array elements. Every processor with SVE also has NEON.
#define HWY_DISABLED_TARGETS (~(HWY_AVX3 | HWY_AVX2 | HWY_SSE4 | HWY_NEON | HWY_EMU128 | HWY_SCALAR))
