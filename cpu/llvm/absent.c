/* Takes the place of library.c in a build without LLVM, where nothing is ever optimised. */
#include "cpu/llvm/library.h"

const char *llvm_version(void)
{
    return NULL;
}

struct llvm *llvm_load(struct tactus_error *error)
{
    tactus_fail(error, "this tactus was built without LLVM");
    return NULL;
}

void llvm_destroy(struct llvm *llvm)
{
    (void)llvm;
}

/* No `struct llvm` exists for these to be called with. */

struct compiled_region *llvm_compile(struct llvm *llvm, const struct region *region,
                                     struct tactus_error *error)
{
    (void)llvm, (void)region, (void)error;
    __builtin_trap();
}

region_function *llvm_link(struct llvm *llvm, const struct compiled_region *region,
                           struct tactus_error *error)
{
    (void)llvm, (void)region, (void)error;
    __builtin_trap();
}

void llvm_unlink_all(struct llvm *llvm)
{
    (void)llvm;
}
