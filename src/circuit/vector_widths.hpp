#pragma once

// Compiles a function for several processors, and lets the loader pick. ThreadSanitizer cannot follow that.
// The function must be local to its file: given an earlier declaration, Clang 14 silently keeps the first clone alone.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_THREAD__)
#define HAPLY_FOR_EACH_VECTOR_WIDTH __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define HAPLY_FOR_EACH_VECTOR_WIDTH
#endif
