/*
 * On x86-64 the build gives this file, and no other, -mavx2. The kernels that compilers vectorise
 * badly are written out here, with the same arithmetic as their plain forms.
 */
#ifdef __x86_64__
#include <immintrin.h>
#include <stdbool.h>

#include "devices/video/kernels/kernels.inc"

enum { FLOATS = 8, CODES = 16, BYTES = 32 }; /* in a vector */

/* Runs `at` over `count` items, `width` at a time, of which there must be that many. The first and
 * last runs overlap their neighbours, so that the others are aligned in `out`. */
#define FOR_EACH_VECTOR(out, count, width)                                                         \
    for (long next = -(long)((uintptr_t)(out) % BYTES * (width) / BYTES), at = 0; next < (count);  \
         next += (width), at = next < (count) - (width) ? next : (count) - (width))

static __m256i load(const void *from)
{
    return _mm256_loadu_si256(from);
}

static void store(void *to, __m256i value)
{
    _mm256_storeu_si256(to, value);
}

/* A pack works on each half of a vector by itself. */
static __m256i in_order(__m256i packed)
{
    return _mm256_permute4x64_epi64(packed, _MM_SHUFFLE(3, 1, 2, 0));
}

static __m256 floats_at(const float *from)
{
    return _mm256_loadu_ps(from);
}

/* 3t^2 - 2t^3 in 1024ths, by products of 16 bits. */
static __m256i round_off(__m256i t)
{
    __m256i rest = _mm256_sub_epi16(_mm256_set1_epi16(1536), t);
    __m256i high = _mm256_mullo_epi16(t, _mm256_mulhi_epu16(t, rest));
    __m256i low = _mm256_mulhi_epu16(t, _mm256_mullo_epi16(t, rest));

    return _mm256_srli_epi16(_mm256_add_epi16(high, low), 3);
}

/* The phases of 8 pixels go on by differences, which need no product. */
static void zone_plate_avx2(uint8_t *out, int count, uint32_t phase, uint32_t pitch, int black,
                            int white)
{
    typedef uint32_t phases __attribute__((vector_size(BYTES)));
    int centre = count / 2;
    phases away = (phases){0, 1, 2, 3, 4, 5, 6, 7} - (uint32_t)centre;
    phases turns = phase + pitch * away * away;
    phases step = pitch * FLOATS * (2 * away + FLOATS);

    if (count < 2 * CODES) {
        zone_plate(out, count, phase, pitch, black, white);
        return;
    }
    for (int x = 0; x <= centre; x += CODES) {
        __m256i halves[2];

        for (int i = 0; i < 2; i++, turns += step, step += pitch * 2 * FLOATS * FLOATS)
            halves[i] = (__m256i)(turns >> 21);

        __m256i t = _mm256_abs_epi16(_mm256_sub_epi16(
            in_order(_mm256_packus_epi32(halves[0], halves[1])), _mm256_set1_epi16(1024)));
        __m256i share =
            _mm256_mulhrs_epi16(round_off(t), _mm256_set1_epi16((short)((white - black) << 5)));
        __m128i bytes =
            _mm_packus_epi16(_mm256_castsi256_si128(share), _mm256_extracti128_si256(share, 1));

        _mm_storeu_si128((void *)(out + x), _mm_add_epi8(bytes, _mm_set1_epi8((char)black)));
    }
    mirror(out + centre + 1, out + centre - 1, count - centre - 1);
}

static __m128i eight_at(const uint8_t *bytes)
{
    return _mm_loadl_epi64((const void *)bytes);
}

static __m256 floats_of(__m128i eight)
{
    return _mm256_cvtepi32_ps(_mm256_cvtepu8_epi32(eight));
}

static void mix_planes(float *const out[3], const uint8_t *const in[3], int count, struct matrix m)
{
    float *const to[] = {out[0], out[1], out[2]};
    const uint8_t *const from[] = {in[0], in[1], in[2]};

    FOR_EACH_VECTOR (to[0], count, FLOATS) {
        __m256 a = floats_of(eight_at(from[0] + at));
        __m256 b = floats_of(eight_at(from[1] + at));
        __m256 c = floats_of(eight_at(from[2] + at));

        for (int i = 0; i < 3; i++)
            _mm256_storeu_ps(to[i] + at,
                             m.rows[i][0] * a + m.rows[i][1] * b + m.rows[i][2] * c + m.rows[i][3]);
    }
}

static void scale_plane(float *out, const uint8_t *in, int count, uint8_t low, uint8_t high,
                        float gain, float offset)
{
    FOR_EACH_VECTOR (out, count, FLOATS) {
        __m128i eight = _mm_max_epu8(eight_at(in + at), _mm_set1_epi8((char)low));

        eight = _mm_min_epu8(eight, _mm_set1_epi8((char)high));
        _mm256_storeu_ps(out + at, gain * floats_of(eight) + offset);
    }
}

static bool mixes_planes(const struct matrix *matrix)
{
    bool mixes = false;

    for (int i = 0; i < 3; i++)
        mixes |= matrix->rows[i][(i + 1) % 3] != 0 || matrix->rows[i][(i + 2) % 3] != 0;
    return mixes;
}

static void to_levels_avx2(float *const out[3], const uint8_t *const in[3], int count,
                           const struct limits *limits, const struct matrix *matrix)
{
    if (count >= FLOATS && !mixes_planes(matrix)) {
        for (int i = 0; i < 3; i++)
            scale_plane(out[i], in[i], count, limits->low[i], limits->high[i], matrix->rows[i][i],
                        matrix->rows[i][3]);
    } else if (count >= FLOATS && memcmp(limits, &no_limits, sizeof no_limits) == 0) {
        mix_planes(out, in, count, *matrix);
    } else {
        to_levels(out, in, count, limits, matrix);
    }
}

static __m256 low_pass_avx2(const float *at)
{
    return 0.328F * floats_at(at) + 0.244F * (floats_at(at - 1) + floats_at(at + 1)) +
           0.092F * (floats_at(at - 2) + floats_at(at + 2));
}

static void shape_chroma_avx2(float *out_u, float *out_v, const float *u, const float *v, int count,
                              const float turn[4])
{
    const float by[] = {turn[0], turn[1], turn[2], turn[3]};

    if (count < FLOATS) {
        shape_chroma(out_u, out_v, u, v, count, turn);
        return;
    }
    FOR_EACH_VECTOR (out_u, count, FLOATS) {
        __m256 smooth_u = low_pass_avx2(u + at);
        __m256 smooth_v = low_pass_avx2(v + at);

        _mm256_storeu_ps(out_u + at, by[0] * smooth_u + by[1] * smooth_v);
        _mm256_storeu_ps(out_v + at, by[2] * smooth_u + by[3] * smooth_v);
    }
}

/* Four times towards(), which rounds the same way and saves a product. */
static __m256 towards_avx2(const float *at, int side)
{
    return 3 * floats_at(at) + floats_at(at + side);
}

static __m256 level_avx2(const struct modulation *line, long pixel, int side)
{
    return towards_avx2(line->y + pixel, side) +
           towards_avx2(line->u + pixel, side) * floats_at(line->sine[side > 0] + pixel) +
           towards_avx2(line->v + pixel, side) * floats_at(line->cosine[side > 0] + pixel);
}

static __m256i at_most(__m256i codes, int max_code)
{
    return _mm256_min_epu16(codes, _mm256_set1_epi16((short)max_code));
}

/* 16-bit codes of 0 or more, from each of the two in turn. */
static __m256i alternate(__m256i even, __m256i odd)
{
    const __m128i order = _mm_setr_epi8(0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15);

    return _mm256_shuffle_epi8(_mm256_packus_epi32(even, odd), _mm256_broadcastsi128_si256(order));
}

/* The levels are in quarters of a code. */
static void put_samples(uint16_t *out, __m256 first, __m256 second, int max_code)
{
    __m256i quarters = alternate(_mm256_cvttps_epi32(first + 2), _mm256_cvttps_epi32(second + 2));

    store(out, at_most(_mm256_srli_epi16(quarters, 2), max_code));
}

static void modulate_avx2(uint16_t *out, const struct modulation *line, int count)
{
    const struct modulation local = *line;

    if (count < FLOATS) {
        modulate(out, line, count);
    } else if (local.u) {
        FOR_EACH_VECTOR (local.y, count, FLOATS)
            put_samples(out + 2 * at, level_avx2(&local, at, -1), level_avx2(&local, at, 1),
                        local.max_code);
    } else {
        FOR_EACH_VECTOR (local.y, count, FLOATS)
            put_samples(out + 2 * at, towards_avx2(local.y + at, -1), towards_avx2(local.y + at, 1),
                        local.max_code);
    }
}

static __m256i codes_of(const float *in, float gain, float offset)
{
    return _mm256_cvttps_epi32(gain * floats_at(in) + (offset + 0.5F));
}

static void quantise_avx2(int16_t *out, const float *in, int count, float gain, float offset,
                          int max_code)
{
    if (count < CODES) {
        quantise(out, in, count, gain, offset, max_code);
        return;
    }
    FOR_EACH_VECTOR (out, count, CODES) {
        __m256i codes = _mm256_packus_epi32(codes_of(in + at, gain, offset),
                                            codes_of(in + at + FLOATS, gain, offset));

        store(out + at, in_order(at_most(codes, max_code)));
    }
}

/* Every second output from `centre` on. A multiply-add takes two neighbouring taps at once. */
static __m256i filter_every_second(const int16_t *centre,
                                   const __m256i pairs[CODE_FILTER_REACH + 1])
{
    __m256i sum = _mm256_set1_epi32((1 << CODE_FILTER_BITS) / 2);

    for (long i = 0; i < CODE_FILTER_REACH; i++)
        sum = _mm256_add_epi32(
            sum, _mm256_madd_epi16(load(centre - CODE_FILTER_REACH + 2 * i), pairs[i]));
    sum = _mm256_add_epi32(
        sum, _mm256_madd_epi16(load(centre + CODE_FILTER_REACH - 1), pairs[CODE_FILTER_REACH]));
    return _mm256_srai_epi32(sum, CODE_FILTER_BITS);
}

static __m256i pair_of(int16_t first, int16_t second)
{
    return _mm256_unpacklo_epi16(_mm256_set1_epi16(first), _mm256_set1_epi16(second));
}

static void filter_codes_avx2(int16_t *out, const int16_t *in, int count,
                              const int16_t taps[CODE_FILTER_REACH + 1], unsigned parities)
{
    __m256i pairs[CODE_FILTER_REACH + 1];
    long at = 0;

    for (int i = 0, away = -CODE_FILTER_REACH; i < CODE_FILTER_REACH; i++, away += 2)
        pairs[i] = pair_of(taps[__builtin_abs(away)], taps[__builtin_abs(away + 1)]);
    pairs[CODE_FILTER_REACH] = pair_of(0, taps[CODE_FILTER_REACH]);
    for (; at <= count - CODES; at += CODES) {
        __m256i even = filter_every_second(in + at + (parities == 2), pairs);
        __m256i odd = parities == 3 ? filter_every_second(in + at + 1, pairs) : even;

        store(out + at, at_most(alternate(even, odd), 1023));
    }
    filter_codes(out + at, in + at, (int)(count - at), taps, parities);
}

static __m256i every_slot(const uint8_t bytes[SLOTS])
{
    int32_t all = 0;

    memcpy(&all, bytes, sizeof all);
    return _mm256_set1_epi32(all);
}

/* Bits 8 to 15 of each product. */
static __m256i bytes_of(const int16_t *words, __m256i factor)
{
    return _mm256_srli_epi16(_mm256_mullo_epi16(load(words), factor), 8);
}

static void weave_avx2(uint8_t *restrict out, const struct braid *braid, int count)
{
    if (count < BYTES || braid->count == 0) {
        weave(out, braid, count);
        return;
    }
    for (int i = 0; i < braid->count; i++) {
        const int16_t *words = braid->strands[i].words;
        __m256i factor = _mm256_set1_epi16((short)(1 << (8 - braid->strands[i].shift)));
        __m256i masks = every_slot(braid->strands[i].masks);
        __m256i constants = every_slot(braid->constants);

        FOR_EACH_VECTOR (0, count, BYTES) {
            __m256i bytes = _mm256_packus_epi16(bytes_of(words + at, factor),
                                                bytes_of(words + at + CODES, factor));

            store(out + at, (in_order(bytes) & masks) | (i == 0 ? constants : load(out + at)));
        }
    }
}

const struct kernels avx2_kernels = {"AVX2",
                                     zone_plate_avx2,
                                     fill,
                                     convert,
                                     to_levels_avx2,
                                     filter,
                                     shape_chroma_avx2,
                                     modulate_avx2,
                                     process_rgb,
                                     quantise_avx2,
                                     filter_codes_avx2,
                                     follow_ramp,
                                     weave_avx2,
                                     interleave,
                                     interleave_codes};
#endif
