#include "devices/video/kernels/kernels.inc"

const struct kernels portable_kernels = {
    "portable",   zone_plate,   fill,     convert,     to_levels,
    filter,       shape_chroma, modulate, process_rgb, quantise,
    filter_codes, follow_ramp,  weave,    interleave,  interleave_codes};

extern const struct kernels avx2_kernels;

const struct limits no_limits = {{0, 0, 0}, {255, 255, 255}};

const struct kernels *best_kernels(void)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2"))
        return &avx2_kernels;
#endif
    return &portable_kernels;
}
