/* This machine's processor, as bundles and images name it. */
#pragma once

#if defined(__x86_64__)
#define PLATFORM_ARCHITECTURE "amd64"
#elif defined(__aarch64__)
#define PLATFORM_ARCHITECTURE "arm64"
#elif defined(__arm__)
#define PLATFORM_ARCHITECTURE "arm"
#elif defined(__i386__)
#define PLATFORM_ARCHITECTURE "386"
#elif defined(__riscv) && __riscv_xlen == 64
#define PLATFORM_ARCHITECTURE "riscv64"
#elif defined(__powerpc64__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define PLATFORM_ARCHITECTURE "ppc64le"
#else
#error "runpad does not know this processor yet"
#endif
