// The DPI imports of lockstep.h, which describes each of them.
package tactus_lockstep_pkg;
    typedef enum int {
        TACTUS_LOCKSTEP_PC,
        TACTUS_LOCKSTEP_ENCODING,
        TACTUS_LOCKSTEP_TRAP,
        TACTUS_LOCKSTEP_CAUSE,
        TACTUS_LOCKSTEP_TRAP_VALUE,
        TACTUS_LOCKSTEP_REGISTER,
        TACTUS_LOCKSTEP_READ_SIZE,
        TACTUS_LOCKSTEP_WRITE_SIZE,
        TACTUS_LOCKSTEP_ADDRESS,
        TACTUS_LOCKSTEP_READ_DATA,
        TACTUS_LOCKSTEP_WRITE_DATA,
        TACTUS_LOCKSTEP_REGISTER_VALUE,
        TACTUS_LOCKSTEP_NEXT_PC
    } tactus_lockstep_field;

    typedef enum int {
        TACTUS_LOCKSTEP_NO_TRAP,
        TACTUS_LOCKSTEP_EXCEPTION,
        TACTUS_LOCKSTEP_INTERRUPT
    } tactus_lockstep_trap;

    import "DPI-C" function chandle tactus_lockstep_create(string isa, string settings);
    import "DPI-C" function void tactus_lockstep_destroy(chandle handle);
    import "DPI-C" function string tactus_lockstep_message(chandle handle);

    import "DPI-C" function void tactus_lockstep_add_memory(
        chandle handle, longint unsigned address, longint unsigned size);
    import "DPI-C" function void tactus_lockstep_load_elf(chandle handle, string path);
    import "DPI-C" function longint unsigned tactus_lockstep_read_memory(
        chandle handle, longint unsigned address, int unsigned size);
    import "DPI-C" function void tactus_lockstep_write_memory(
        chandle handle, longint unsigned address, int unsigned size, longint unsigned value);
    import "DPI-C" function longint unsigned tactus_lockstep_register(chandle handle, string name);
    import "DPI-C" function void tactus_lockstep_set_register(
        chandle handle, string name, longint unsigned value);

    import "DPI-C" function void tactus_lockstep_report(
        chandle handle, int field, longint unsigned value);
    import "DPI-C" function int tactus_lockstep_step(chandle handle);
    import "DPI-C" function int tactus_lockstep_interrupt(chandle handle, int unsigned line);
    import "DPI-C" function longint unsigned tactus_lockstep_get(chandle handle, int field);
endpackage
