/* LLVM's C API, by way of dlopen: loading it takes longer than many a whole run. */
#include "cpu/llvm/library.h"

#include <dlfcn.h>
#include <inttypes.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <llvm-c/Core.h>
#include <llvm-c/IRReader.h>
#include <llvm-c/LLJIT.h>
#include <llvm-c/Target.h>
#include <llvm-c/Transforms/PassBuilder.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

/* Guest code has been optimised once already. These clear up what translation has added. */
#define PASSES                                                                                     \
    "globaldce,function(sroa,early-cse<memssa>,simplifycfg,instcombine<no-verify-fixpoint>,dse,"   \
    "simplifycfg)"

/* clang-format off */
#define FUNCTIONS(X)                                                                               \
    X(ConsumeError) X(ContextCreate) X(ContextDispose) X(CreateMemoryBufferWithMemoryRange)        \
    X(CreateMemoryBufferWithMemoryRangeCopy) X(CreatePassBuilderOptions) X(CreateTargetDataLayout) \
    X(CreateTargetMachine) X(DisposeErrorMessage) X(DisposeMemoryBuffer) X(DisposeMessage)         \
    X(DisposeModule) X(DisposePassBuilderOptions) X(DisposeTargetData) X(DisposeTargetMachine)     \
    X(GetBufferSize) X(GetBufferStart) X(GetDefaultTargetTriple) X(GetErrorMessage)                \
    X(GetHostCPUFeatures) X(GetHostCPUName) X(GetNamedFunction) X(GetTargetFromTriple)             \
    X(OrcCreateLLJIT) X(OrcDisposeLLJIT) X(OrcJITDylibClear) X(OrcLLJITAddObjectFile)              \
    X(OrcLLJITGetMainJITDylib) X(OrcLLJITLookup) X(ParseIRInContext) X(RunPasses)                  \
    X(SetModuleDataLayout) X(SetTarget) X(SetValueName2) X(TargetMachineEmitToMemoryBuffer)
/* clang-format on */

#define QUOTE(name) #name
#define QUOTED(name) QUOTE(name)

struct llvm {
#define X(name) __typeof__(LLVM##name) *name;
    FUNCTIONS(X)
#undef X
    char *triple, *processor, *features;
    LLVMTargetRef target;
    LLVMOrcLLJITRef linker;
};

const char *llvm_version(void)
{
    return LLVM_VERSION_STRING;
}

static bool succeeded(const struct llvm *llvm, LLVMErrorRef failure, struct tactus_error *error)
{
    if (!failure)
        return true;
    char *message = llvm->GetErrorMessage(failure);
    tactus_fail(error, "LLVM: %s", message);
    llvm->DisposeErrorMessage(message);
    return false;
}

/* For the functions that give a message of their own. */
static bool fail_with(const struct llvm *llvm, char *message, struct tactus_error *error)
{
    tactus_fail(error, "LLVM: %s", message);
    llvm->DisposeMessage(message);
    return false;
}

static bool find_functions(struct llvm *llvm, void *library)
{
    bool found = true;
#define X(name) found &= (llvm->name = dlsym(library, "LLVM" #name)) != NULL;
    FUNCTIONS(X)
#undef X
    static const char *const initialisers[] = { QUOTED(LLVM_NATIVE_TARGETINFO),
                                                QUOTED(LLVM_NATIVE_TARGET),
                                                QUOTED(LLVM_NATIVE_TARGETMC),
                                                QUOTED(LLVM_NATIVE_ASMPRINTER) };
    for (unsigned i = 0; found && i < COUNT_OF(initialisers); i++) {
        void (*initialise)(void) = dlsym(library, initialisers[i]);
        found = initialise != NULL;
        if (found)
            initialise();
    }
    return found;
}

struct llvm *llvm_load(struct tactus_error *error)
{
    /* It is never unloaded: its global state does not survive that. */
    void *library = dlopen(TACTUS_LLVM_LIBRARY, RTLD_LAZY | RTLD_LOCAL);
    struct llvm *llvm = library ? calloc(1, sizeof *llvm) : NULL;
    if (!llvm || !find_functions(llvm, library)) {
        const char *cause = dlerror();
        tactus_fail(error, "cannot load LLVM: %s", cause ? cause : "it lacks a function");
        free(llvm);
        return NULL;
    }
    llvm->triple = llvm->GetDefaultTargetTriple();
    llvm->processor = llvm->GetHostCPUName();
    llvm->features = llvm->GetHostCPUFeatures();
    char *message;
    if (llvm->GetTargetFromTriple(llvm->triple, &llvm->target, &message))
        fail_with(llvm, message, error);
    else if (succeeded(llvm, llvm->OrcCreateLLJIT(&llvm->linker, NULL), error))
        return llvm;
    llvm_destroy(llvm);
    return NULL;
}

void llvm_destroy(struct llvm *llvm)
{
    if (!llvm)
        return;
    if (llvm->linker)
        succeeded(llvm, llvm->OrcDisposeLLJIT(llvm->linker), &(struct tactus_error){ 0 });
    llvm->DisposeMessage(llvm->triple);
    llvm->DisposeMessage(llvm->processor);
    llvm->DisposeMessage(llvm->features);
    free(llvm);
}

static LLVMMemoryBufferRef generate(struct llvm *llvm, LLVMModuleRef module,
                                    struct tactus_error *error)
{
    LLVMTargetMachineRef machine =
        llvm->CreateTargetMachine(llvm->target, llvm->triple, llvm->processor, llvm->features,
                                  LLVMCodeGenLevelDefault, LLVMRelocPIC, LLVMCodeModelSmall);
    LLVMTargetDataRef layout = llvm->CreateTargetDataLayout(machine);
    LLVMPassBuilderOptionsRef options = llvm->CreatePassBuilderOptions();
    llvm->SetTarget(module, llvm->triple);
    llvm->SetModuleDataLayout(module, layout);

    LLVMMemoryBufferRef object = NULL;
    char *message;
    if (succeeded(llvm, llvm->RunPasses(module, PASSES, machine, options), error) &&
        llvm->TargetMachineEmitToMemoryBuffer(machine, module, LLVMObjectFile, &message, &object))
        fail_with(llvm, message, error);
    llvm->DisposePassBuilderOptions(options);
    llvm->DisposeTargetData(layout);
    llvm->DisposeTargetMachine(machine);
    return object;
}

static LLVMMemoryBufferRef compile_text(struct llvm *llvm, const struct region_text *text,
                                        const char *symbol, struct tactus_error *error)
{
    LLVMContextRef context = llvm->ContextCreate();
    LLVMMemoryBufferRef source =
        llvm->CreateMemoryBufferWithMemoryRange(text->text, text->size, symbol, true);
    LLVMMemoryBufferRef object = NULL;
    LLVMModuleRef module;
    char *message;
    if (llvm->ParseIRInContext(context, source, &module, &message)) {
        fail_with(llvm, message, error);
    } else {
        llvm->SetValueName2(llvm->GetNamedFunction(module, TEXT_FUNCTION), symbol, strlen(symbol));
        object = generate(llvm, module, error);
        llvm->DisposeModule(module);
    }
    llvm->ContextDispose(context);
    return object;
}

static struct compiled_region *pack(const struct compiled_region *header,
                                    const struct region_text *text, const char *object)
{
    size_t blocks_size = header->block_count * sizeof *text->blocks;
    size_t sites_size = header->site_count * sizeof *text->sites;
    size_t size = (sizeof *header + blocks_size + sites_size + header->object_size + 15) / 16 * 16;
    struct compiled_region *compiled = calloc(1, size);
    if (!compiled)
        return NULL;
    *compiled = *header;
    compiled->size = size;
    char *end = mempcpy(compiled + 1, text->blocks, blocks_size);
    memcpy(mempcpy(end, text->sites, sites_size), object, header->object_size);
    return compiled;
}

struct compiled_region *llvm_compile(struct llvm *llvm, const struct region *region,
                                     struct tactus_error *error)
{
    struct compiled_region *compiled = NULL;
    struct region_text text;
    tactus_fail(error, "out of memory for compiling");
    if (region_write_text(region, &text)) {
        struct compiled_region header = { .block_count = region->block_count,
                                          .site_count = text.site_count,
                                          .profiled = region->profiled };
        memcpy(header.covered, region->covered, sizeof header.covered);
        memcpy(header.loop_ends, region->loop_ends, sizeof header.loop_ends);
        memcpy(header.bytes, region->bytes, sizeof header.bytes);
        /* Named by its text, so that two functions of one name are the same code. */
        XXH128_hash_t hash = XXH3_128bits(text.text, text.size);
        snprintf(header.symbol, sizeof header.symbol, "region_%016" PRIx64 "%016" PRIx64,
                 hash.high64, hash.low64);
        LLVMMemoryBufferRef object = compile_text(llvm, &text, header.symbol, error);
        if (object) {
            header.object_size = llvm->GetBufferSize(object);
            compiled = pack(&header, &text, llvm->GetBufferStart(object));
            llvm->DisposeMemoryBuffer(object);
        }
    }
    free(text.text);
    free(text.sites);
    return compiled;
}

region_function *llvm_link(struct llvm *llvm, const struct compiled_region *region,
                           struct tactus_error *error)
{
    LLVMMemoryBufferRef object = llvm->CreateMemoryBufferWithMemoryRangeCopy(
        compiled_object(region), region->object_size, region->symbol);
    /* A function that is there already is refused, and is then found all the same. */
    llvm->ConsumeError(llvm->OrcLLJITAddObjectFile(
        llvm->linker, llvm->OrcLLJITGetMainJITDylib(llvm->linker), object));
    LLVMOrcExecutorAddress address;
    if (!succeeded(llvm, llvm->OrcLLJITLookup(llvm->linker, &address, region->symbol), error))
        return NULL;
    region_function *function;
    memcpy(&function, &address, sizeof function);
    return function;
}

void llvm_unlink_all(struct llvm *llvm)
{
    llvm->ConsumeError(llvm->OrcJITDylibClear(llvm->OrcLLJITGetMainJITDylib(llvm->linker)));
}
