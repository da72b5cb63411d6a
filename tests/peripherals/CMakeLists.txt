foreach(name board clint console finisher goldfish_rtc memory ns16550 plic spoiled)
    tactus_test(${name} SOURCES ${name}_test.c USES device_bench)
endforeach()

foreach(name firewall ninep virtio virtio_block virtio_net)
    tactus_test(${name} SOURCES ${name}_test.c USES device_bench)
endforeach()
target_link_options(test_virtio_block PRIVATE LINKER:--wrap=fdatasync)
