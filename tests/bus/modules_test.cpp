/*
 * The public SystemC modules, through the public header and the shared library alone. The argument
 * is the time resolution in femtoseconds. The parts are headers, so that SystemC is parsed once.
 */
#include "embedded.h"

#include <numeric>

using namespace foreign;

#include "components_test.h"
#include "platform_test.h"
#include "sockets_test.h"

int sc_main(int, char *argv[])
{
    tick_fs = std::stod(argv[1]);
    const CMUnitTest at_any_resolution[] = {
        cmocka_unit_test(the_resolution_can_be_set_after_modules_are_made),
        cmocka_unit_test(a_time_that_the_resolution_cannot_express_is_refused),
        cmocka_unit_test(a_foreign_interrupt_waits_for_the_global_quantum_or_else_for_100_us),
        cmocka_unit_test(output_has_appeared_whenever_sc_start_returns),
        cmocka_unit_test(devices_serve_a_foreign_processor),
        cmocka_unit_test(a_reboot_loads_the_program_again),
        cmocka_unit_test(machines_stop_apart_and_number_their_own_harts),
        cmocka_unit_test(code_that_another_wrote_runs_after_a_fence),
        cmocka_unit_test(a_processor_of_another_type_halts_its_machine),
        cmocka_unit_test(a_machine_stops_when_time_runs_out),
        cmocka_unit_test(mistakes_name_the_module_and_the_way_out),
        cmocka_unit_test(mistakes_with_a_platform_name_the_way_out),
    };
    const CMUnitTest to_the_nanosecond[] = {
        cmocka_unit_test(a_timer_interrupts_at_its_cycle),
        cmocka_unit_test(a_device_reaches_foreign_memory_by_its_initiator_socket),
        cmocka_unit_test(a_processor_runs_from_memory_that_has_only_nb_transport),
        cmocka_unit_test(a_miss_is_a_line_sized_transaction_that_the_memory_times),
        cmocka_unit_test(two_platforms_exchange_transactions_and_signals_with_their_surroundings),
        cmocka_unit_test(reservations_hold_between_processors_that_share_foreign_memory),
        cmocka_unit_test(a_platform_with_several_harts_runs_beside_a_clock),
        cmocka_unit_test(sockets_of_every_kind_and_width_bind),
        cmocka_unit_test(sockets_bind_hierarchically_to_plain_and_multi_sockets),
        cmocka_unit_test(requests_overlap_and_responses_wait_for_end_resp),
        cmocka_unit_test(a_second_request_before_end_req_names_its_sender),
        cmocka_unit_test(enables_streams_and_bursts_pass_a_router_and_a_cache),
        cmocka_unit_test(a_cache_holds_memory_that_grants_no_dmi),
    };
    return cmocka_run_group_tests(at_any_resolution, scratch_enter, scratch_leave) ||
           (tick_fs <= 1e6 &&
            cmocka_run_group_tests(to_the_nanosecond, scratch_enter, scratch_leave));
}
