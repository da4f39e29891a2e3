"""The evaluator: Numba kernels that follow load paths, one design per SIMD lane."""
