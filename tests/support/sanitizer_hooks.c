/* Linked into every program under AddressSanitizer, to mend what it would miss or mistake. */
#include <dlfcn.h>
#include <sanitizer/asan_interface.h>
#include <sanitizer/lsan_interface.h>
#include <stdbool.h>
#include <sys/syscall.h>
#include <unistd.h>

static pid_t first_process;
static void (*start_switch)(void **, const void *, size_t);
static void (*finish_switch)(void *, const void **, size_t *);

__attribute__((constructor)) static void prepare(void)
{
    first_process = getpid();
    start_switch = dlsym(RTLD_NEXT, "__sanitizer_start_switch_fiber");
    finish_switch = dlsym(RTLD_NEXT, "__sanitizer_finish_switch_fiber");
}

/* The sanitizer looks for leaks in exit, which tactus does not call. A fork has its parent's heap.
 */
void _exit(int status)
{
    if (getpid() == first_process)
        __lsan_do_leak_check();
    for (;;)
        syscall(SYS_exit_group, status);
}

/*
 * SystemC 2.3.4 announces each switch of coroutine, but gives the stack that called sc_start as
 * empty. An exception or a longjmp there would then leave its frames poisoned. These two note that
 * stack when it is left, and name it on the way back.
 */
static struct stack {
    const void *bottom;
    size_t size;
} outer;
static bool was_outer = true, is_outer = true;

void __sanitizer_start_switch_fiber(void **fake_stack_save, const void *bottom, size_t size)
{
    was_outer = is_outer;
    is_outer = !bottom;
    start_switch(fake_stack_save, is_outer ? outer.bottom : bottom, is_outer ? outer.size : size);
}

void __sanitizer_finish_switch_fiber(void *fake_stack_save, const void **bottom_old,
                                     size_t *size_old)
{
    struct stack left;
    finish_switch(fake_stack_save, &left.bottom, &left.size);
    if (was_outer)
        outer = left;
    if (bottom_old)
        *bottom_old = left.bottom;
    if (size_old)
        *size_old = left.size;
}

#define COROUTINES "_ZN7sc_core13sc_cor_pkg_qt"

/* It does not announce the switch from a thread that has ended. A yield serves in its place. */
void abort_coroutine(void *package, void *next) __asm__(COROUTINES "5abortEPNS_6sc_corE");
void abort_coroutine(void *package, void *next)
{
    void (*yield)(void *, void *) = dlsym(RTLD_NEXT, COROUTINES "5yieldEPNS_6sc_corE");
    yield(package, next);
}
