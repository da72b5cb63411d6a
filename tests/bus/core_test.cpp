/* A core among foreign models, as in someone else's sc_main: pulses, odd grants, and waits. */
#include "bus/core.h"
#include "cpu/riscv/riscv.h"
#include "harness.h"

#include "program.h"
#include "settings.h"

#include <memory>
#include <unistd.h>

using namespace sc_core;
using namespace tactus;

namespace
{

enum { HANDLER = 0x200, DATA = 0x1000 };

cpu *create_cpu()
{
    tactus_error error;
    cpu_config config = { CPU_ENGINE_JIT, 1'000'000'000 };
    riscv_config hart = {};
    assert_true(riscv_isa_parse("rv32imc_zicsr", &hart.isa, &error));
    return riscv_create(&config, &hart, &error);
}

struct System {
    Context context;
    std::unique_ptr<cpu, void (*)(cpu *)> processor{ create_cpu(), cpu_destroy };
    Agenda agenda;
    Core core{ "core", *processor, { 1'000'000'000 }, agenda };
    Memory memory{ "memory", 0x4000 };
    sc_signal<bool> line;

    explicit System(const program &p, uint32_t start = 0)
    {
        tlm_utils::tlm_quantumkeeper::set_global_quantum(sc_time(10, SC_US));
        core.socket.bind(memory.socket);
        core.inputs[RISCV_MACHINE_EXTERNAL].bind(line);
        memcpy(&memory.bytes[start], p.words, here(&p));
        cpu_reset(processor.get(), start);
    }

    uint32_t value_of(unsigned number) const
    {
        return static_cast<uint32_t>(cpu_register(processor.get(), number));
    }
};

void a_pulse_within_a_quantum_interrupts_once(void **)
{
    for (uint32_t idle : { NOP, WFI }) {
        program p = {};
        write_csr(&p, MTVEC, HANDLER);
        write_csr(&p, MIE, 1 << RISCV_MACHINE_EXTERNAL);
        write_csr(&p, MSTATUS, 8);
        emit(&p, idle);
        jump(&p, here(&p) - 4);
        pad_to(&p, HANDLER);
        read_csr(&p, A1, MCYCLE);
        addi(&p, A0, A0, 1);
        emit(&p, MRET);

        System s(p);
        sc_start(3, SC_US);
        s.line.write(true);
        sc_start(SC_ZERO_TIME);
        s.line.write(false);
        sc_start(100, SC_US);
        assert_int_equal(s.value_of(A0), 1);
        /* A sleeping core takes it at once, and a running one at the end of its quantum. */
        uint32_t due = idle == WFI ? 3000 : 10000;
        assert_in_range(s.value_of(A1), due, due + 2);
    }
}

void a_grant_ends_at_its_last_byte_and_may_be_read_only(void **)
{
    program p = {};
    poke(&p, BYTE, 0x1fff, 0x11);
    poke(&p, BYTE, 0x2000, 0x22);
    load(&p, BYTE, A0, 0x1fff);
    load(&p, BYTE, A1, 0x2000);
    emit(&p, WFI);
    System s(p);
    s.memory.alter_grant = [](uint64_t, tlm::tlm_dmi &grant) {
        grant.set_end_address(0x1fff); /* even when that leaves out the address asked for */
        grant.allow_read();
        return true;
    };
    sc_start(1, SC_US);
    assert_int_equal(s.value_of(A0), 0x11);
    assert_int_equal(s.value_of(A1), 0x22);
    const auto &records = s.memory.records;
    assert_int_equal(records.size(), 3);
    assert_true(records[0].write && records[1].write && records[2].address == 0x2000);
}

void a_grant_of_nothing_is_a_refusal(void **)
{
    const std::function<void(uint64_t, tlm::tlm_dmi &)> ways[] = {
        [](uint64_t address, tlm::tlm_dmi &grant) { /* no bytes */
                                                    grant.set_start_address(address + 1);
                                                    grant.set_end_address(address);
        },
        [](uint64_t, tlm::tlm_dmi &grant) { grant.allow_none(); },
        [](uint64_t, tlm::tlm_dmi &grant) { grant.set_dmi_ptr(nullptr); },
    };
    for (const auto &spoil : ways) {
        program p = {};
        poke(&p, WORD, DATA, 77);
        load(&p, WORD, A0, DATA);
        emit(&p, WFI);
        System s(p);
        s.memory.alter_grant = [&](uint64_t address, tlm::tlm_dmi &grant) {
            spoil(address, grant);
            return true;
        };
        sc_start(1, SC_US);
        assert_int_equal(s.value_of(A0), 77);
        assert_int_equal(std::count_if(s.memory.records.begin(), s.memory.records.end(),
                                       [](const auto &record) { return record.address == DATA; }),
                         2);
    }
}

void an_access_that_ends_exactly_on_the_boundary_goes_on(void **)
{
    for (bool waits : { false, true }) {
        program p = {};
        load(&p, WORD, A1, DATA);
        addi(&p, A0, A0, 1);
        jump(&p, 0);
        System s(p);
        s.memory.alter_grant = [](uint64_t address, tlm::tlm_dmi &grant) {
            grant.set_end_address(DATA - 1);
            return address < DATA;
        };
        s.memory.before_transport = [&](Payload &, sc_time &delay) {
            delay += to_time(10 * US - to_ps(sc_time_stamp() + delay) % (10 * US));
            if (waits)
                wait(std::exchange(delay, SC_ZERO_TIME));
        };
        sc_start(95, SC_US);
        assert_true(sc_time_stamp() == sc_time(95, SC_US));
        /* Without timing the core ignores a delay: five cycles a pass, to its quantum's end. */
        if (waits)
            assert_in_range(s.value_of(A0), 8, 9);
        else
            assert_int_equal(s.value_of(A0), 100000 / 5);
    }
}

void a_pause_stops_the_core_and_changes_nothing(void **)
{
    program p = {};
    addi(&p, A0, A0, 1);
    jump(&p, 0);
    System s(p);
    /* It is ahead by no more than its quantum of 10 us, at two cycles a pass. */
    for (unsigned time_us = 7; time_us < 50; time_us += 7) {
        sc_start(7, SC_US);
        usleep(1000);
        assert_int_equal(s.value_of(A0), (time_us / 10 + 1) * 5000);
    }
}

void an_instruction_can_straddle_two_grants(void **)
{
    program p = {};
    addi(&p, A0, ZERO, 0x123);
    emit(&p, WFI);
    System s(p, 0xffe);
    std::vector<uint8_t> upper(s.memory.bytes.begin() + 0x1000, s.memory.bytes.end());
    std::fill(s.memory.bytes.begin() + 0x1000, s.memory.bytes.end(), 0xff);
    s.memory.alter_grant = [&](uint64_t address, tlm::tlm_dmi &grant) {
        if (address < 0x1000) {
            grant.set_end_address(0xfff);
        } else {
            grant.set_start_address(0x1000);
            grant.set_dmi_ptr(upper.data());
        }
        return true;
    };
    sc_start(1, SC_US);
    assert_int_equal(s.value_of(A0), 0x123);
}

void part_of_a_grant_can_be_withdrawn(void **)
{
    program p = {};
    load(&p, WORD, A0, DATA);
    jump(&p, 0);
    System s(p);
    sc_start(25, SC_US);
    assert_true(s.memory.records.empty());

    s.memory.alter_grant = [](uint64_t address, tlm::tlm_dmi &grant) {
        if (address < DATA)
            grant.set_end_address(DATA - 1);
        else
            grant.set_start_address(DATA);
        return address < DATA;
    };
    s.memory.socket->invalidate_direct_mem_ptr(DATA + 3, DATA + 3);
    sc_start(10, SC_US);
    assert_int_equal(s.memory.records.size(), 10000 / 4); /* one quantum of the loop */
}

void each_transaction_starts_clean_and_carries_local_time(void **)
{
    program p = {};
    write_csr(&p, MTVEC, HANDLER);
    load(&p, WORD, A0, DATA);
    pad_to(&p, HANDLER);
    read_csr(&p, A1, MCAUSE);
    load(&p, BYTE, A0, DATA + 8);
    emit(&p, WFI);
    System s(p);
    s.memory.bytes[DATA + 8] = 42;
    s.memory.alter_grant = [](uint64_t address, tlm::tlm_dmi &grant) {
        grant.set_end_address(DATA - 1);
        return address < DATA;
    };
    uint8_t disabled = 0;
    uint64_t first_ps = 0;
    bool clean = false;
    s.memory.before_transport = [&](Payload &payload, sc_time &delay) {
        if (s.memory.records.size() == 1) {
            first_ps = to_ps(sc_time_stamp() + delay);
            payload.set_address(0xbad);
            payload.set_byte_enable_ptr(&disabled);
            payload.set_response_status(tlm::TLM_GENERIC_ERROR_RESPONSE);
        } else {
            clean = payload.get_streaming_width() == 1 && !payload.get_byte_enable_ptr();
            wait(delay + sc_time(30, SC_US)); /* past the quantum's end */
            delay = SC_ZERO_TIME;
        }
    };
    sc_start(100, SC_US);
    assert_in_range(first_ps, 5 * NS, 6 * NS); /* the sixth instruction */
    assert_true(clean);
    assert_int_equal(s.value_of(A1), 5);
    assert_int_equal(s.value_of(A0), 42);
    assert_true(s.core.state() == Core::State::asleep);
}

void a_targets_exception_reaches_sc_start(void **)
{
    System s(program{});
    s.memory.alter_grant = [](uint64_t, tlm::tlm_dmi &) -> bool {
        throw std::runtime_error("broken model");
    };
    std::string message;
    try {
        sc_start(1, SC_US);
    } catch (const sc_report &report) {
        message = report.get_msg();
    }
    assert_string_equal(message.c_str(), "broken model");
}

} // namespace

int main()
{
    const CMUnitTest tests[] = {
        cmocka_unit_test(a_pulse_within_a_quantum_interrupts_once),
        cmocka_unit_test(a_grant_ends_at_its_last_byte_and_may_be_read_only),
        cmocka_unit_test(a_grant_of_nothing_is_a_refusal),
        cmocka_unit_test(an_access_that_ends_exactly_on_the_boundary_goes_on),
        cmocka_unit_test(a_pause_stops_the_core_and_changes_nothing),
        cmocka_unit_test(an_instruction_can_straddle_two_grants),
        cmocka_unit_test(part_of_a_grant_can_be_withdrawn),
        cmocka_unit_test(each_transaction_starts_clean_and_carries_local_time),
        cmocka_unit_test(a_targets_exception_reaches_sc_start),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
