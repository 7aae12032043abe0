/* What the compiler expects of a C library, by Arm's run-time ABI. Division is left out. */
#include "firmware/pico/rp2040/runtime.h"

#include <stdbool.h>
#include <stdint.h>

typedef uint32_t __attribute__((may_alias)) word;

void __aeabi_memset(void *to, size_t size, int value);
void __aeabi_memclr(void *to, size_t size);
uint64_t __aeabi_lmul(uint64_t a, uint64_t b);

static bool is_aligned(const void *address)
{
    return (uintptr_t)address % sizeof(word) == 0;
}

/*
 * A chip that is reset must have its registers back before the next address ends. The compiler's
 * own loop takes three times as long as one that moves four words with each instruction.
 */
static void copy_upwards(uint8_t *to, const uint8_t *from, size_t size)
{
    const uint8_t *end = from + size;

    if (is_aligned(to) && is_aligned(from)) {
#pragma nounroll
        for (const uint8_t *last = end - size % (4 * sizeof(word)); from != last;)
            __asm__ volatile("ldm %1!, {r3-r6}\n\tstm %0!, {r3-r6}"
                             : "+l"(to), "+l"(from)
                             :
                             : "r3", "r4", "r5", "r6", "memory");
#pragma nounroll
        for (; (size_t)(end - from) >= sizeof(word); to += sizeof(word), from += sizeof(word))
            *(word *)to = *(const word *)from;
    }
#pragma nounroll
    while (from != end)
        *to++ = *from++;
}

void *memcpy(void *restrict to, const void *restrict from, size_t size)
{
    copy_upwards(to, from, size);
    return to;
}

void *memmove(void *to, const void *from, size_t size)
{
    if ((uintptr_t)to - (uintptr_t)from >= size) {
        copy_upwards(to, from, size);
        return to;
    }
    while (size--)
        ((uint8_t *)to)[size] = ((const uint8_t *)from)[size];
    return to;
}

void *memset(void *to, int value, size_t size)
{
    uint8_t *next = to;

    for (; size > 0 && !is_aligned(next); size--)
        *next++ = (uint8_t)value;
    for (; size >= sizeof(word); size -= sizeof(word), next += sizeof(word))
        *(word *)next = (uint8_t)value * 0x01010101U;
    while (size--)
        *next++ = (uint8_t)value;
    return to;
}

void __aeabi_memset(void *to, size_t size, int value)
{
    memset(to, value, size);
}

void __aeabi_memclr(void *to, size_t size)
{
    memset(to, 0, size);
}

#define ALIAS(name, target) __typeof__(target)(name) __attribute__((alias(#target)))
ALIAS(__aeabi_memcpy, memcpy);
ALIAS(__aeabi_memcpy4, memcpy);
ALIAS(__aeabi_memcpy8, memcpy);
ALIAS(__aeabi_memmove, memmove);
ALIAS(__aeabi_memmove4, memmove);
ALIAS(__aeabi_memmove8, memmove);
ALIAS(__aeabi_memset4, __aeabi_memset);
ALIAS(__aeabi_memset8, __aeabi_memset);
ALIAS(__aeabi_memclr4, __aeabi_memclr);
ALIAS(__aeabi_memclr8, __aeabi_memclr);

/* The processor gives only a product's low 32 bits, so the low words are multiplied in halves. */
uint64_t __aeabi_lmul(uint64_t a, uint64_t b)
{
    uint32_t a0 = (uint16_t)a, a1 = (uint32_t)a >> 16;
    uint32_t b0 = (uint16_t)b, b1 = (uint32_t)b >> 16;
    uint32_t low = a0 * b0;
    uint32_t first = a1 * b0 + (low >> 16);
    uint32_t second = a0 * b1 + (uint16_t)first;
    uint32_t high = a1 * b1 + (first >> 16) + (second >> 16);

    high += (uint32_t)(a >> 32) * (uint32_t)b + (uint32_t)a * (uint32_t)(b >> 32);
    return (uint64_t)high << 32 | (second << 16 | (uint16_t)low);
}
