# Tests that run the tactus program on guests, as a user would.

find_program(LUA lua5.4 REQUIRED)
set(TACTUS_GUEST ${PROJECT_BINARY_DIR}/guest CACHE PATH "Where `make guest` put Linux")

# system_test(NAME SCRIPT [SLOW] [option...]); support/suite.lua describes the options.
function(system_test name script)
    cmake_parse_arguments(PARSE_ARGV 2 test "SLOW" "" "")
    add_test(NAME system_${name}
        COMMAND ${LUA} ${CMAKE_CURRENT_SOURCE_DIR}/${script}.lua $<TARGET_FILE:tactus>
                ${CMAKE_CURRENT_BINARY_DIR}/${name} ${test_UNPARSED_ARGUMENTS})
    if(test_SLOW)
        set_tests_properties(system_${name} PROPERTIES LABELS slow)
    endif()
endfunction()

system_test(privileged privileged)
system_test(against_qemu against_qemu seeds=1-2)
system_test(agreement agreement seeds=1)
system_test(scripts scripts)
system_test(checkpoints checkpoints guest=${TACTUS_GUEST} except=reboots)
system_test(linux linux guest=${TACTUS_GUEST} only=boots)
system_test(virtio virtio guest=${TACTUS_GUEST} except=^slow)
system_test(sweep sweep)
# It sends a point SIGSEGV, which must end that as it would without a sanitizer.
set_tests_properties(system_sweep PROPERTIES ENVIRONMENT ASAN_OPTIONS=handle_segv=0)
system_test(saved_files saved_files)
system_test(gdb gdb)
system_test(encore encore)
system_test(encore_timing encore_timing)
system_test(encore_gdb encore_gdb)
system_test(multicore multicore)
system_test(report report)
system_test(statistics statistics)
system_test(formats formats)
system_test(mesh mesh)
tactus_example(parallel)
system_test(clusters clusters)
system_test(board board)
system_test(host_calls host_calls)
system_test(gdb_agreement gdb_agreement "only=^timing on")

system_test(against_qemu_long against_qemu SLOW seeds=3-14)
system_test(agreement_long agreement SLOW seeds=2-7)
system_test(gdb_agreement_long gdb_agreement SLOW seeds=2 engines=interp,baseline,portable,evicting)
system_test(multicore_long multicore SLOW seeds=2-3 only=seed engines=baseline,jit,aot_plain)
system_test(multicore_linux multicore_linux SLOW guest=${TACTUS_GUEST})
system_test(mesh_long mesh SLOW seeds=2-3 only=seed)
system_test(clusters_long clusters SLOW seeds=2-5 only=seed)
system_test(clusters_verilog clusters_verilog SLOW seeds=1-3)
system_test(gdb_linux gdb_linux SLOW guest=${TACTUS_GUEST})
system_test(checkpoints_long checkpoints SLOW guest=${TACTUS_GUEST} seeds=2-9 except=Linux)
system_test(checkpoints_linux checkpoints SLOW guest=${TACTUS_GUEST} seeds=1-2 only=reboots)
system_test(virtio_uboot virtio SLOW guest=${TACTUS_GUEST} only=U%-Boot)
system_test(virtio_repeats virtio SLOW guest=${TACTUS_GUEST} only=repeat|engine engines=jit)
system_test(board_drivers board_drivers SLOW guest=${TACTUS_GUEST})
system_test(report_pages report_pages SLOW)
system_test(sweep_long sweep SLOW seeds=2-6 only=killed)
add_test(NAME system_sweep_slurm
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/support/with-slurm ${LUA}
            ${CMAKE_CURRENT_SOURCE_DIR}/sweep_slurm.lua $<TARGET_FILE:tactus>
            ${CMAKE_CURRENT_BINARY_DIR}/sweep_slurm)
set_tests_properties(system_sweep_slurm PROPERTIES LABELS slow)
system_test(perf perf SLOW guest=${TACTUS_GUEST})
# The second jit finds in the cache what the first compiled.
system_test(linux_engines linux SLOW guest=${TACTUS_GUEST} only=engine
    engines=baseline,jit,jit,aot_plain,portable,evicting_linux)
system_test(linux_arc linux_arc SLOW guest=${TACTUS_GUEST} engines=baseline,jit,aot_plain)

system_test(arc_instructions arc_instructions)
system_test(arc_agreement arc_agreement)
system_test(arc_programs arc_programs "only=crc32|generated")
add_test(NAME arc_decode_kernel COMMAND test_arc_decode ${TACTUS_GUEST}/arc/vmlinux)
set_tests_properties(arc_decode_kernel PROPERTIES LABELS slow)
system_test(arc_agreement_long arc_agreement SLOW seeds=2-8)
system_test(arc_programs_long arc_programs SLOW seeds=2-3)

if(NOT has_llvm)
    return()
endif()

# LLVM takes seconds over each program, so it gets fewer. Code that is reached without DMI is never
# translated, and the flood of code would take hours.
set(forced rewrites=3 engines=forced,forced_warm,portable_forced)
set(ahead engines=aot,aot_warm,aot_plain,portable,evicting)
set(unfit "except=DMI|more code|limits")

system_test(translation_cache translation_cache)
system_test(forced agreement ${forced},evicting_forced "only=^core inorder5|^timing off")
system_test(ahead agreement ${ahead} "only=^random caches with inorder5")

system_test(gdb_optimised gdb_optimised)
system_test(arc_ahead arc_agreement engines=aot only=encore5)

system_test(arc_forced arc_agreement SLOW engines=forced "only=random|timing off")
system_test(arc_forced_instructions arc_instructions SLOW engines=aot only=big)
system_test(forced_long agreement SLOW ${forced} ${unfit} seeds=2)
system_test(forced_encore encore SLOW engines=forced,aot "only=checks, little")
system_test(forced_limits agreement SLOW rewrites=3 engines=forced only=limits)
system_test(forced_privileged privileged SLOW engines=forced,portable_forced "except=ends the run")
system_test(forced_against_qemu against_qemu SLOW rewrites=3 engines=forced)
system_test(ahead_long agreement SLOW ${ahead} ${unfit} seeds=2)
