/* --gdb with a client of our own, which does what GDB never would, or would at its own time. */
#include "invoke.h"

#include <netinet/in.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>

/* Registers by their numbers in the protocol. */
#define S1 "9"
#define PC "20"

static struct {
    pid_t process;
    FILE *errors;
    int keyboard, socket;
    unsigned port;
    char reply[20000];
    char remark[256]; /* the start of the last */
} run;

static void connect_client(void)
{
    struct sockaddr_in address = { AF_INET, htons(run.port), { htonl(INADDR_LOOPBACK) } };
    run.socket = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    setsockopt(run.socket, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){ 120 },
               sizeof(struct timeval));
    assert_int_equal(connect(run.socket, (struct sockaddr *)&address, sizeof address), 0);
}

/* Runs a.elf with its input from `keyboard` and its output in out.txt. */
static void start(const char *platform)
{
    int input[2], errors[2];
    char command[512];
    assert_int_equal(pipe(input) | pipe(errors), 0);
    snprintf(command, sizeof command, "exec '%s' run %s --elf a.elf --no-cache --gdb 0 >out.txt",
             TACTUS, platform);
    if ((run.process = fork()) == 0) {
        dup2(input[0], STDIN_FILENO);
        dup2(errors[1], STDERR_FILENO);
        close(input[1]);
        execl("/bin/sh", "sh", "-c", command, NULL);
        _exit(127);
    }
    close(input[0]);
    close(errors[1]);
    run.remark[0] = '\0';
    run.keyboard = input[1];
    run.errors = fdopen(errors[0], "r");
    assert_int_equal(fscanf(run.errors, "tactus: waiting for GDB at 127.0.0.1:%u", &run.port), 1);
    connect_client();
}

static int wait_for_end(void)
{
    int status;
    assert_int_equal(waitpid(run.process, &status, 0), run.process);
    run.process = 0;
    assert_true(WIFEXITED(status));
    return WEXITSTATUS(status);
}

static int clean_up(void **state)
{
    (void)state;
    if (run.process > 0 && kill(run.process, SIGKILL) == 0)
        waitpid(run.process, NULL, 0);
    close(run.socket);
    close(run.keyboard);
    return fclose(run.errors);
}

static void send_text(const char *text)
{
    assert_int_equal(send(run.socket, text, strlen(text), MSG_NOSIGNAL), strlen(text));
}

static char receive_byte(void)
{
    char byte;
    assert_int_equal(recv(run.socket, &byte, 1, 0), 1);
    return byte;
}

static void tell(const char *body)
{
    unsigned sum = 0;
    for (const char *each = body; *each; each++)
        sum += (uint8_t)*each;
    char *packet;
    assert_true(asprintf(&packet, "$%s#%02x", body, sum % 256) > 0);
    send_text(packet);
    free(packet);
}

/* Passes over acknowledgements and remarks. */
static const char *hear(void)
{
    size_t size = 0;
    while (receive_byte() != '$')
        continue;
    while ((run.reply[size] = receive_byte()) != '#')
        size++;
    run.reply[size] = '\0';
    receive_byte(), receive_byte();
    if (run.reply[0] != 'O' || run.reply[1] == 'K')
        return run.reply;
    memset(run.remark, 0, sizeof run.remark);
    for (size_t i = 0; i < size / 2 && i + 1 < sizeof run.remark; i++)
        sscanf(run.reply + 1 + 2 * i, "%2hhx", (unsigned char *)&run.remark[i]);
    return hear();
}

static const char *ask(const char *body)
{
    tell(body);
    return hear();
}

#define assert_reply(body, reply) assert_string_equal(ask(body), reply)

static uint32_t read_register(const char *packet)
{
    return __builtin_bswap32((uint32_t)strtoul(ask(packet), NULL, 16));
}

static void malformed_packets_are_refused_and_change_nothing(void **state)
{
    (void)state;
    assemble(EXIT_WITH(7));
    start("mcu");
    send_text("$g#00");
    assert_int_equal(receive_byte(), '-');
    assert_reply("p" PC, "00000080");
    send_text("-");
    assert_string_equal(hear(), "00000080");

    /* clang-format off */
    static const char *const wrong[] = {
        "m", "m80000000", "m80000000,zz", "m0,4", "m180000000,4", "mffffffffffffffff,10",
        "M80000000,4:00", "M80000000,1:0000", "M80000000,ffffffffffffffff:00", "X80000000,2:}",
        "M800ffffe,4:01020304", "p", "p9999", "p100000020", "P20=1", "P20", "Pf55=01000000", "G00",
        "Z0", "Z0,80000000", "Z2,80000000,0", "Hg2", "Hx1", "T99", "vCont", "vCont;x", "vCont;s:9",
        "cz", "qRcmd,6", "qRcmd,zz", "qXfer:features:read:other.xml:0,10",
        "qXfer:features:read:target.xml:ffffffff,10", "qThreadExtraInfo,0",
    };
    /* clang-format on */
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++)
        if (strcmp(ask(wrong[i]), "E01") != 0)
            fail_msg("'%s' was answered with '%s'", wrong[i], run.reply);
    assert_reply("", "");
    assert_reply("vUnknown", "");
    assert_reply("Z9,0,0", "");
    assert_reply("m800ffffe,4", "0000");
    assert_int_equal(strlen(ask("m80000000,ffffffffffffffff")), 0x4000);
    static char huge[100000];
    assert_reply(memset(huge, 'm', sizeof huge - 1), "E01");
    send_text("noise$m8000");
    assert_reply("c", "W07");
    assert_int_equal(wait_for_end(), 7);
}

static void registers_move_together_and_without_acknowledgements(void **state)
{
    (void)state;
    assemble("li t5, 0x100000; sw s1, (t5)");
    start("mcu");
    assert_reply("QStartNoAckMode", "OK");
    char packet[1 + 33 * 8 + 1];
    assert_int_equal(strlen(ask("g")), 33 * 8);
    /* s1, the tenth, tells the finisher to exit with 5. */
    snprintf(packet, sizeof packet, "G%.72s33330500%.184s", run.reply, run.reply + 80);
    assert_reply(packet, "OK");
    tell("s");
    assert_int_equal(receive_byte(), '$');
    assert_reply("c", "W05");
    assert_int_equal(wait_for_end(), 5);
}

static void a_dropped_connection_leaves_the_guest_as_it_was(void **state)
{
    (void)state;
    assemble("nop; 1: addi s1, s1, 1; beqz s2, 1b;" EXIT_WITH(9));
    start("mcu");
    assert_reply("s", "T05thread:1;");
    assert_reply("Z0,80000008,4", "OK");
    send_text("$M8000");
    close(run.socket);

    connect_client();
    assert_int_equal(read_register("p" PC), 0x80000004);
    tell("c");
    assert_int_equal(receive_byte(), '+');
    close(run.socket);

    connect_client();
    assert_reply("?", "T05thread:1;");
    assert_reply("P12=01000000", "OK");
    assert_reply("P" PC "=00000080", "OK");
    tell("c"); /* the breakpoint has gone with its client */
    assert_int_equal(receive_byte(), '+');
    shutdown(run.socket, SHUT_RDWR);
    assert_int_equal(wait_for_end(), 9);
}

static void a_breakpoint_is_not_written_to_memory(void **state)
{
    (void)state;
    assemble("la a0, 1f; lw s1, (a0); 1: nop;" POWER_OFF);
    start("mcu");
    assert_reply("Z0,8000000c,4", "OK");
    assert_reply("Z1,8000000c,4", "OK");
    assert_reply("z0,8000000c,4", "OK");
    assert_reply("c", "T05thread:1;");
    assert_int_equal(read_register("p" S1), 0x13);
    assert_reply("c", "W00");
}

/* Sleeps until a character comes, echoes it, and folds the cycle at which it came into s1. */
#define ECHO                                                                                       \
    "li s0, 0x10000000; li t0, 1; sb t0, 1(s0); li t1, 0xc000000; sw t0, 40(t1)\n"                 \
    "li t1, 0xc002000; li t0, 1 << 10; sw t0, (t1); li t0, 1 << 11; csrw mie, t0; j 1f\n"          \
    ".org 0x80; 1: wfi; li t1, 0xc200004; lw t2, (t1); lbu a0, (s0); sw t2, (t1); sb a0, (s0)\n"   \
    "csrr t0, mcycle; slli s1, s1, 1; add s1, s1, t0; j 2f; .org 0x100; 2: j 1b"

static void control_c_is_heard_running_and_asleep(void **state)
{
    (void)state;
    assemble("1: beqz s2, 1b;" ECHO);
    start("mcu");
    tell("c");
    send_text("\003");
    assert_string_equal(hear(), "T02thread:1;");
    assert_reply("P12=01000000", "OK");
    do {
        tell("c");
        send_text("\003");
        assert_string_equal(hear(), "T02thread:1;");
    } while (read_register("p" PC) != 0x80000084);
    assert_contains(ask("qThreadExtraInfo,1"), "61736c656570"); /* "asleep" */
    tell("c");
    send_text("\003");
    assert_string_equal(hear(), "T02thread:1;");
    tell("k");
    assert_int_equal(wait_for_end(), 0);
}

static void check_replay_of_input(const char *platform)
{
    assemble("csrr t0, mhartid; 3: bnez t0, 3b;" ECHO);
    start(platform);
    assert_reply("Z0,80000100,4", "OK");
    uint32_t sums[3];
    for (int i = 0; i < 3; i++) {
        tell("c");
        usleep(30000); /* it most likely comes while the guest waits, but need not */
        assert_int_equal(write(run.keyboard, &"abc"[i], 1), 1);
        assert_string_equal(hear(), "T05thread:1;");
        sums[i] = read_register("p" S1);
    }
    assert_int_equal(write(run.keyboard, "d", 1), 1); /* this belongs to the future */
    for (int i = 1; i >= 0; i--) {
        assert_reply("bc", "T05thread:1;");
        assert_int_equal(read_register("p" S1), sums[i]);
    }
    assert_reply("bc", "T05thread:1;replaylog:begin;");
    for (int i = 0; i < 4; i++) {
        assert_reply("c", "T05thread:1;");
        assert_true(i == 3 || read_register("p" S1) == sums[i]);
    }
    assert_reply("vKill;1", "OK");
    assert_int_equal(wait_for_end(), 0);
    assert_string_equal(shell("cat out.txt").out, "abcd");
}

static void live_input_comes_again_at_the_same_cycles(void **state)
{
    (void)state;
    check_replay_of_input("mcu");
}

static void live_input_comes_again_among_several_cores(void **state)
{
    (void)state;
    check_replay_of_input("virt --set xlen=32 --set harts=2");
}

/* The points are set once the loop has been translated, in its delay slot and at its end. */
static void big_endian_arc_halts_in_slots_and_loops(void **state)
{
    (void)state;
    scratch_write_text("a.s", ".globl __start\n__start: mov r0, 0\nmov r1, 0\nmov r2, 0x80001000\n"
                              "mov lp_count, 1000\nnop\nlp 2f\n"
                              "b.d 1f\nadd r0, r0, 1\nnop\n"              /* the slot is at 0x20 */
                              "1: st r0, [r2]\nnop\nnop\nadd r1, r1, 2\n" /* the end is at 0x34 */
                              "2: mov r0, 6\nflag 1\n");
    expect("arc-linux-gnu-as -mcpu=arc700 -EB a.s -o a.o && "
           "arc-linux-gnu-ld -EB -Ttext=0x80000000 a.o -o a.elf",
           0, "");
    start("encore --set endian=big");
    assert_contains(ask("qXfer:features:read:target.xml:0,400"), "ARC700");
    assert_reply("Z2,80001003,1", "OK");
    for (int round = 0; round < 0x20; round++)
        assert_reply("c", "T05thread:1;watch:80001003;");
    assert_reply("m80001000,4", "00000020");
    assert_reply("z2,80001003,1", "OK");
    assert_reply("Z0,80000020,4", "OK");
    assert_reply("Z0,80000034,4", "OK");
    static const char *const stops[][4] = {
        /* the packet, and then pc, r0 and r1 */
        { "c", "80000034", "00000020", "0000003e" },  { "c", "80000020", "00000020", "00000040" },
        { "s", "80000028", "00000021", "00000040" },  { "bs", "80000020", "00000020", "00000040" },
        { "bc", "80000034", "00000020", "0000003e" }, { "s", "8000001c", "00000020", "00000040" },
    };
    for (size_t i = 0; i < sizeof stops / sizeof *stops; i++) {
        assert_reply(stops[i][0], "T05thread:1;");
        assert_reply("p40", stops[i][1]);
        assert_reply("p0", stops[i][2]);
        assert_reply("p1", stops[i][3]);
    }
    assert_reply("D", "OK");
    assert_int_equal(wait_for_end(), 6);
}

static void what_cannot_be_undone_is_named_and_the_run_goes_on(void **state)
{
    (void)state;
    struct sockaddr_in address = { AF_INET, 0, { htonl(INADDR_LOOPBACK) } };
    socklen_t size = sizeof address;
    int peer = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    assert_int_equal(bind(peer, (struct sockaddr *)&address, size), 0);
    assert_int_equal(getsockname(peer, (struct sockaddr *)&address, &size), 0);
    close(peer);
    char platform[64];
    snprintf(platform, sizeof platform, "virt --set xlen=32 --set forward=udp:%u:7",
             ntohs(address.sin_port));
    assemble("1: beqz s2, 1b;" EXIT_WITH(4));
    start(platform);
    assert_reply("s", "T05thread:1;");
    assert_reply("bs", "T05thread:1;");

    peer = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    assert_int_equal(sendto(peer, "x", 1, 0, (struct sockaddr *)&address, size), 1);
    close(peer);
    for (int tries = 0; !run.remark[0]; tries++) { /* until the device has been polled */
        assert_true(tries < 10000);
        ask("s");
        ask("bs");
    }
    assert_contains(run.remark, "cannot go back: ");
    assert_contains(run.remark, "network");
    assert_reply("P12=01000000", "OK");
    assert_reply("c", "W04");
}

static void the_port_is_checked_and_a_signal_ends_the_wait(void **state)
{
    (void)state;
    assemble("j .");
    start("mcu");
    char command[128], message[128];
    snprintf(command, sizeof command, "tactus run mcu --elf a.elf --gdb %u", run.port);
    snprintf(message, sizeof message, "127.0.0.1:%u: Address already in use", run.port);
    expect(command, 2, message);
    expect("tactus run mcu --elf a.elf --gdb 65536", 2, "'65536' is not a port");
    expect("tactus run mcu --elf a.elf --gdb tcp::1234", 2, "is not a port");
    snprintf(command, sizeof command, "grep ' 0100007F:%04X 00000000:0000' /proc/net/tcp",
             run.port);
    expect(command, 0, "");

    assert_reply("s", "T05thread:1;");
    kill(run.process, SIGTERM);
    assert_int_equal(wait_for_end(), 128 + SIGTERM);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_teardown(name, clean_up)
    const struct CMUnitTest tests[] = {
        TEST(malformed_packets_are_refused_and_change_nothing),
        TEST(registers_move_together_and_without_acknowledgements),
        TEST(a_dropped_connection_leaves_the_guest_as_it_was),
        TEST(a_breakpoint_is_not_written_to_memory),
        TEST(control_c_is_heard_running_and_asleep),
        TEST(live_input_comes_again_at_the_same_cycles),
        TEST(live_input_comes_again_among_several_cores),
        TEST(big_endian_arc_halts_in_slots_and_loops),
        TEST(what_cannot_be_undone_is_named_and_the_run_goes_on),
        TEST(the_port_is_checked_and_a_signal_ends_the_wait),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
