/* Size classes: steps of 8 bytes up to 128, then eight classes to each doubling. */
#ifndef SHM_SIZE_CLASS_H
#define SHM_SIZE_CLASS_H

#include <stddef.h>
#include <stdint.h>

#define LARGEST_CLASS_SIZE ((size_t)32768)
#define FINE_CLASSES 16U
#define LARGEST_FINE_SIZE ((size_t)128)
#define LARGEST_FINE_BITS 7U
#define CLASSES_PER_DOUBLING 8U

static inline uint32_t size_class_of(size_t size)
{
    if (size <= LARGEST_FINE_SIZE)
        return size ? (uint32_t)(size - 1) / 8 : 0;
    uint32_t top_bit = 63U - (uint32_t)__builtin_clzll(size - 1);
    uint32_t step = (uint32_t)((size - 1) >> (top_bit - 3)) % CLASSES_PER_DOUBLING;
    return FINE_CLASSES + (top_bit - LARGEST_FINE_BITS) * CLASSES_PER_DOUBLING + step;
}

static inline uint32_t size_of_class(uint32_t size_class)
{
    if (size_class < FINE_CLASSES)
        return (size_class + 1) * 8;
    uint32_t doubling = (size_class - FINE_CLASSES) / CLASSES_PER_DOUBLING;
    uint32_t step = (size_class - FINE_CLASSES) % CLASSES_PER_DOUBLING;
    return (CLASSES_PER_DOUBLING + step + 1) << (doubling + LARGEST_FINE_BITS - 3);
}

#endif
