/*
 * No mapping of translated code is ever both writable and executable. Each engine runs in a child
 * that the kernel kills if any thread asks for both rights, even for a moment.
 */
#include "test.h"

#include "../bus/program.h"
#include "cpu/jit/code_buffer.h"
#include "cpu/llvm/library.h"
#include "cpu/riscv/riscv.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { BOTH = PROT_WRITE | PROT_EXEC, PASSES = 1000, PAGE = 4096 };

/* All three calls have the rights as their third argument. */
static bool forbid_both_rights(void)
{
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mmap, 2, 0),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mprotect, 1, 0),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_pkey_mprotect, 0, 4),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[2])),
        BPF_STMT(BPF_ALU | BPF_AND | BPF_K, BOTH),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, BOTH, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    return setrlimit(RLIMIT_CORE, &(struct rlimit){ 0 }) == 0 &&
           prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
           prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER,
                 &(struct sock_fprog){ COUNT_OF(steps), steps }) == 0;
}

/* This finds what the kernel made without being asked, such as an executable stack. */
static bool none_has_both_rights(void)
{
    FILE *maps = fopen("/proc/self/maps", "r");
    bool none = true;
    for (char rights[5]; fscanf(maps, "%*s %4s%*[^\n]", rights) == 1;)
        none &= rights[1] != 'w' || rights[2] != 'x';
    fclose(maps);
    return none;
}

/* As waitpid gives it. */
static int status_of(bool (*job)(const void *argument), const void *argument)
{
    int status;
    pid_t child = fork();
    if (child == 0)
        _exit(!(forbid_both_rights() && job(argument) && none_has_both_rights()));
    assert_int_equal(waitpid(child, &status, 0), child);
    return status;
}

static struct program program;

static bool direct(void *context, uint64_t address, bool write, struct cpu_direct *grant)
{
    (void)context, (void)address, (void)write;
    *grant = (struct cpu_direct){ 0, sizeof program.words - 1, (uint8_t *)program.words, true };
    return true;
}

static bool go_on(void *context, size_t done, size_t total)
{
    (void)context, (void)done, (void)total;
    return true;
}

/* False unless the loop ran as translated code. */
static bool run_loop(const void *argument)
{
    static struct cpu *cpu; /* its mappings are still there afterwards */
    const struct cpu_config *config = argument;
    struct tactus_error error;
    li(&program, S0, PASSES);
    uint32_t top = here(&program);
    addi(&program, A0, A0, 1);
    branch(&program, false, A0, S0, top);
    emit(&program, WFI);
    cpu = riscv_create(config, &(struct riscv_config){ { 32, BIT(RISCV_I) } }, &error);
    if (!cpu)
        return false;
    cpu_connect(cpu, &(struct cpu_port){ .direct = direct });
    struct cpu_code code = { &(struct cpu_range){ 0, here(&program) - 1 }, 1, &(uint64_t){ 0 }, 1 };
    if (config->engine == CPU_ENGINE_AOT && !cpu_compile_ahead(cpu, &code, go_on, NULL, &error))
        return false;
    cpu_run(cpu, 10 * PASSES);

    struct cpu_engine_counts work = { 0 };
    cpu_count_engine_work(cpu, &work);
    return cpu_register(cpu, A0) == PASSES && work.regions_failed == 0 &&
           (config->engine == CPU_ENGINE_BASELINE ? work.blocks : work.regions_compiled) > 0;
}

static void expect_clean_run(enum cpu_engine engine)
{
    struct cpu_config config = { engine, 1,
                                 .tuning.optimise_everything = engine == CPU_ENGINE_JIT };
    if (engine != CPU_ENGINE_BASELINE && !llvm_version())
        skip();
    assert_int_equal(status_of(run_loop, &config), 0);
}

static void baseline_code_never_has_both_rights(void **state)
{
    (void)state;
    expect_clean_run(CPU_ENGINE_BASELINE);
}

static void nor_has_what_llvm_links(void **state)
{
    (void)state;
    expect_clean_run(CPU_ENGINE_JIT);
}

static void nor_has_code_that_is_compiled_ahead(void **state)
{
    (void)state;
    expect_clean_run(CPU_ENGINE_AOT);
}

static bool make_anonymous_buffer(const void *unused)
{
    (void)unused;
    return code_buffer_create(&(struct code_buffer){ 0 }, PAGE, true, &(struct tactus_error){ 0 });
}

static void nor_has_the_buffer_that_perf_can_name(void **state)
{
    (void)state;
    assert_int_equal(status_of(make_anonymous_buffer, NULL), 0);
}

static bool take_both_rights_briefly(const void *at_first)
{
    void *page = mmap(NULL, PAGE, at_first ? BOTH : 0, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return (at_first || mprotect(page, PAGE, BOTH) == 0) && munmap(page, PAGE) == 0;
}

static void a_child_that_takes_both_is_caught(void **state)
{
    (void)state;
    assert_int_equal(WTERMSIG(status_of(take_both_rights_briefly, "")), SIGSYS);
    assert_int_equal(WTERMSIG(status_of(take_both_rights_briefly, NULL)), SIGSYS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(baseline_code_never_has_both_rights),
        cmocka_unit_test(nor_has_what_llvm_links),
        cmocka_unit_test(nor_has_code_that_is_compiled_ahead),
        cmocka_unit_test(nor_has_the_buffer_that_perf_can_name),
        cmocka_unit_test(a_child_that_takes_both_is_caught),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
