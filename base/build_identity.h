/* What generated code depends on besides its source: this build of tactus, and the host. */
#ifndef TACTUS_BASE_BUILD_IDENTITY_H
#define TACTUS_BASE_BUILD_IDENTITY_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/*
 * The GNU build id of the program or library that holds this function. Returns its length, or 0 if
 * it was linked without one: then nothing tells two builds apart, and they may share no code.
 */
size_t build_identity(const uint8_t **bytes);

/* Equal on processors that run the same instructions. It traps in a virtual machine: keep it. */
uint64_t host_features_hash(void);

#ifdef __cplusplus
}
#endif

#endif
