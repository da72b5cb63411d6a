/* LLVM itself, loaded when it is first needed: text to an object file, and that to code by ORC. */
#ifndef TACTUS_CPU_LLVM_LIBRARY_H
#define TACTUS_CPU_LLVM_LIBRARY_H

#include "cpu/llvm/text.h"

struct llvm;

/* The version that tactus was built for, or NULL if it was built without LLVM. */
const char *llvm_version(void);

struct llvm *llvm_load(struct tactus_error *error);
void llvm_destroy(struct llvm *llvm);

/* These two may run on several threads at once. Free the first one's result. */
struct compiled_region *llvm_compile(struct llvm *llvm, const struct region *region,
                                     struct tactus_error *error);
region_function *llvm_link(struct llvm *llvm, const struct compiled_region *region,
                           struct tactus_error *error);

/* Frees all linked code. */
void llvm_unlink_all(struct llvm *llvm);

#endif
