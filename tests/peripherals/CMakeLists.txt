foreach(name clint console finisher goldfish_rtc memory ns16550 plic)
    tactus_test(${name} SOURCES ${name}_test.c USES device_bench)
endforeach()
