/*
 * Any built-in device, alone on the bench. The input chooses its type and its parameters, and then
 * acts as a guest, as the passing of time, and as a spoiled checkpoint.
 */
#include "records.h"

#include "../peripherals/virtio_driver.h"

#include <sys/stat.h>

enum { MOST_STEPS = 96, MOST_PARAMETERS = 48, SMALL_SIZE = 4096, FILE_SIZE = 4096 };

static const struct tactus_device_type *types[256];
static unsigned type_count;

struct subject {
    const struct tactus_device_type *type;
    struct tactus_layout layout;
    uint64_t last_offset;
    uint64_t next_buffer; /* in the bench's memory */
};

/* Making it. */

static uint64_t choose_number(const struct tactus_parameter *parameter, struct fuzz_input *input)
{
    uint64_t most = parameter->maximum ?: low_mask(8 * (unsigned)parameter->field.size);
    if (parameter->kind == TACTUS_BOOLEAN)
        most = 1;
    if (parameter->kind == TACTUS_CHOICE)
        for (most = 0; parameter->choices[most + 1];)
            most++;
    return min_u64(max_u64(input_value(input), parameter->minimum), most);
}

static struct device_value choose_value(const struct tactus_parameter *parameter, bool varies,
                                        struct fuzz_input *input, struct path *path)
{
    static const unsigned harts[] = { 0, 1, 2, 3 };
    const char *name = parameter->name;
    switch (parameter->kind) {
    case TACTUS_INTERRUPT:
    case TACTUS_STRING: return (struct device_value){ false };
    case TACTUS_INITIATOR: return (struct device_value){ true };
    case TACTUS_HARTS:
        return (struct device_value){ true, .harts = harts, .hart_count = varies ? 4 : 1 };
    case TACTUS_PATH:
        *path = fuzz_path(name);
        if (strcmp(name, "folder") != 0 && (parameter->required || varies))
            fuzz_write_file(path->text, (uint8_t[FILE_SIZE]){ "Some bytes\r\n" }, FILE_SIZE);
        return (struct device_value){ parameter->required || varies, .text = path->text };
    default: break;
    }
    if (strcmp(name, "size") == 0)
        return (struct device_value){ true, max_u64(parameter->minimum,
                                                    varies ? input_number(input, 2) : SMALL_SIZE) };
    if (strcmp(name, "port") == 0 || !(varies || parameter->required))
        return (struct device_value){ false };
    return (struct device_value){ true, choose_number(parameter, input) };
}

/* Nothing may listen on a port. A shared folder is only read: ninep.c changes one. */
static void confine(const struct tactus_device_type *type, struct device_value *values)
{
    bool has_folder = false;
    for (size_t i = 0; i < type->parameter_count; i++)
        has_folder |= strcmp(type->parameters[i].name, "folder") == 0;
    for (size_t i = 0; i < type->parameter_count; i++) {
        const char *const *choices = type->parameters[i].choices;
        for (size_t choice = 0; choices && choices[choice]; choice++) {
            if (has_folder && strcmp(choices[choice], "read_only") == 0)
                values[i] = (struct device_value){ true, choice };
            if (values[i].number == choice && strcmp(choices[choice], "tcp") == 0)
                values[i] = (struct device_value){ false };
        }
    }
}

static bool start(struct subject *subject, struct fuzz_input *input)
{
    const struct tactus_device_type *type = types[input_below(input, type_count)];
    struct device_value values[MOST_PARAMETERS];
    struct path paths[MOST_PARAMETERS];
    struct tactus_error error;
    uint64_t varied = input_number(input, 2);
    REQUIRE(type->parameter_count <= MOST_PARAMETERS);
    for (size_t i = 0; i < type->parameter_count; i++)
        values[i] = choose_value(&type->parameters[i], varied >> i % 16 & 1, input, &paths[i]);
    confine(type, values);
    struct tactus_device *device = device_create(type, values, &error);
    bool opened = device && bench_open(device, &error);
    if (!opened && !varied)
        fuzz_fail("%s is not fuzzed: %s", type->name, error.message);
    if (opened)
        *subject = (struct subject){ type, *device_layout(device), .next_buffer = BUFFERS };
    return opened;
}

/* Accesses. */

static unsigned size_of(const struct subject *subject, const struct tactus_register *entry)
{
    return entry->size ?: subject->type->register_size;
}

/* Gives the width that belongs there. */
static unsigned choose_place(struct subject *subject, struct fuzz_input *input)
{
    if (subject->type->register_count == 0) {
        uint64_t offset = input_value(input);
        subject->last_offset = offset % subject->layout.size;
        return 4;
    }
    const struct tactus_register *entry =
        &subject->type->registers[input_below(input, subject->type->register_count)];
    uint64_t index = entry->count > 1 ? input_value(input) % entry->count : 0;
    subject->last_offset = (entry->offset + index * (entry->stride ?: size_of(subject, entry)))
                           << subject->layout.register_shift;
    return size_of(subject, entry);
}

static void move_number(uint64_t offset, unsigned size, bool write, uint64_t value)
{
    bench_transport(&(struct bench_access){ write, offset, &value, size });
}

static void write_register(struct subject *subject, struct fuzz_input *input)
{
    unsigned size = choose_place(subject, input);
    move_number(subject->last_offset, size, true, input_value(input));
}

static void read_register(struct subject *subject, struct fuzz_input *input)
{
    unsigned size = choose_place(subject, input);
    move_number(subject->last_offset, size, false, 0);
}

/* Bytes for a FIFO, or the commands of a flash. */
static void write_series(struct subject *subject, struct fuzz_input *input)
{
    uint8_t manner = input_byte(input);
    uint64_t pause_ps = manner & 0x80 ? 10 * US : 0;
    unsigned size = choose_place(subject, input);
    for (unsigned i = 0; i <= manner % 20; i++) {
        move_number(subject->last_offset, size, true, input_byte(input));
        if (pause_ps)
            bench_advance(pause_ps);
    }
}

/* Of any width, alignment and kind. Its data is on the heap, where an overrun shows. */
static void access_oddly(struct subject *subject, struct fuzz_input *input)
{
    enum { WRITES = 1, ANYWHERE = 2, STREAMS = 4, HAS_ENABLES = 8, IS_LATE = 16, DEBUGS = 32 };
    uint8_t manner = input_byte(input), enables[3];
    struct bench_access access = { manner & WRITES, .size = 1 + input_below(input, 64) };
    choose_place(subject, input);
    access.offset = manner & ANYWHERE ? input_value(input)
                                      : subject->last_offset + (int8_t)input_byte(input) % 8;
    access.data = malloc(access.size);
    uint64_t pattern = input_value(input);
    for (unsigned i = 0; i < access.size; i++)
        ((uint8_t *)access.data)[i] = (uint8_t)(pattern >> i % 8 * 8);
    if (manner & STREAMS)
        access.streaming_width = input_below(input, 9);
    if (manner & HAS_ENABLES) {
        for (size_t i = 0; i < sizeof enables; i++)
            enables[i] = input_byte(input) & 1 ? 0xff : 0;
        access.enables = enables;
        access.enable_count = sizeof enables;
    }
    if (manner & IS_LATE)
        access.delay_ps = input_byte(input) * US;
    if (manner & DEBUGS)
        REQUIRE(bench_debug(access.write, access.offset, access.data, access.size) <= access.size);
    else if (bench_transport(&access))
        REQUIRE(access.offset < subject->layout.size);
    free(access.data);
}

/* Its surroundings. */

static void pass_time(struct subject *subject, struct fuzz_input *input)
{
    (void)subject;
    bench_advance(BIT(10 + input_below(input, 36))); /* up to 35 s */
}

static void drive_input(struct subject *subject, struct fuzz_input *input)
{
    uint8_t choice = input_byte(input);
    if (subject->layout.input_count)
        bench_input(subject->layout.first_input + choice / 2 % subject->layout.input_count,
                    choice & 1);
    else
        bench_poll();
}

static void reset(struct subject *subject, struct fuzz_input *input)
{
    (void)subject, (void)input;
    bench_reset();
}

/* False if the checkpoint is refused, after which a device is not used. */
static bool restore_spoiled(struct fuzz_input *input)
{
    struct bytes records = records_save(bench_checkpoint, NULL);
    unsigned changes = input_below(input, 4);
    records_shorten(&records);
    for (unsigned i = 0; i < changes; i++)
        records_spoil(&records, input);
    bool restored = records_restore(records, bench_checkpoint, NULL);
    free(records.data);
    return restored;
}

/* Virtio. */

static bool is_virtio(const struct subject *subject)
{
    return strncmp(subject->type->name, "virtio", strlen("virtio")) == 0;
}

static struct descriptor make_buffer(struct subject *subject, struct fuzz_input *input)
{
    static const uint32_t sizes[] = { 16, 1, 512, 12, 1024, 1600, 0, 4096 };
    uint8_t kind = input_byte(input);
    uint32_t size = kind & 0x40 ? input_byte(input) : sizes[kind % COUNT_OF(sizes)];
    struct descriptor buffer = { subject->next_buffer, size, kind & 0x80 ? WRITE : 0 };
    subject->next_buffer = BUFFERS + (subject->next_buffer + size) % (BENCH_MEMORY_SIZE / 2);
    struct fuzz_input data =
        input_part(input, buffer.flags ? 0 : min_u64(size, input_below(input, 64)));
    memcpy(bench_memory() + buffer.address, data.data, data.size);
    for (size_t i = 0; kind & 0x20 && i < 2; i++) /* a header, such as a type and a sector */
        memcpy(bench_memory() + buffer.address + 8 * i, &(uint64_t){ input_value(input) }, 8);
    return buffer;
}

/* A chain that is sound, until a field of its ring is spoiled. */
static void submit(struct subject *subject, struct fuzz_input *input)
{
    enum { SECOND_QUEUE = 4, IS_INDIRECT = 8, IS_SPOILED = 0x30 };
    uint8_t manner = input_byte(input);
    unsigned queue = !!(manner & SECOND_QUEUE), count = 1 + manner % 4;
    struct ring *ring = ring_of(queue);
    struct descriptor *chain = ring->descriptors + !!(manner & IS_INDIRECT);
    if (manner & IS_INDIRECT)
        ring->descriptors[0] = (struct descriptor){ (uint8_t *)chain - bench_memory(),
                                                    count * sizeof *chain, INDIRECT };
    for (unsigned i = 0; i < count; i++) {
        chain[i] = make_buffer(subject, input);
        chain[i].flags |= i + 1 < count ? NEXT : 0;
        chain[i].next = (uint16_t)(i + 1);
    }
    driver_offer(queue, 0);
    if ((manner & IS_SPOILED) == IS_SPOILED) {
        uint8_t *field = (uint8_t *)ring + 2 * input_below(input, sizeof *ring / 2);
        uint64_t value = input_value(input);
        memcpy(field, &value, 2 << input_below(input, 3));
        move_number(NOTIFY, 4, true, queue);
    }
    bench_advance(100 * US);
}

static void drive_virtio(struct subject *subject, struct fuzz_input *input)
{
    if (!is_virtio(subject))
        write_series(subject, input);
    else if ((bench_read(STATUS, 4) & (DRIVER_OK | NEEDS_RESET)) == DRIVER_OK)
        submit(subject, input);
    else
        driver_start(2, input_number(input, 2) & bench_read(FEATURES, 4));
}

void fuzz_one(struct fuzz_input *input)
{
    static void (*const steps[])(struct subject *, struct fuzz_input *) = {
        write_register, write_register, write_register, write_register, read_register,
        read_register,  write_series,   access_oddly,   pass_time,      pass_time,
        drive_input,    drive_virtio,   drive_virtio,   drive_virtio,   reset,
    };
    struct subject subject;
    bool usable = start(&subject, input);
    for (unsigned count = 0; usable && input->size && count < MOST_STEPS; count++) {
        unsigned step = input_below(input, COUNT_OF(steps) + 1);
        if (step < COUNT_OF(steps))
            steps[step](&subject, input);
        else
            usable = restore_spoiled(input);
        bench_stopped(&(struct bus_stop){ 0 });
    }
    bench_close();
}

/* Chance seldom makes a request of a header, data and a status, in which all three are sound. */
static void add_request_seeds(uint8_t type)
{
    enum { DRIVE = 11, THREE_BUFFERS = 2, HEADER = 0x20, SECTOR = 2, STATUS_BYTE = 0x81 };
    static const uint8_t requests[] = { 0, 1, 4, 8 }; /* in, out, flush, and the name */
    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        const uint8_t start[] = { type, 0, 0, DRIVE, 0xff, 0xff, DRIVE, THREE_BUFFERS };
        const uint8_t header[] = { HEADER, 0, 0, requests[i], 0, 1 };
        const uint8_t out[] = { SECTOR, 0, STATUS_BYTE }, in[] = { 0x80 | SECTOR, STATUS_BYTE, 0 };
        uint8_t seed[sizeof start + sizeof header + sizeof in];
        memcpy(mempcpy(mempcpy(seed, start, sizeof start), header, sizeof header),
               requests[i] == 1 ? out : in, sizeof in);
        fuzz_add_seed(seed, sizeof seed);
    }
}

/* The external components stand for sockets and ports, and have no registers of their own. */
void fuzz_prepare(void)
{
    REQUIRE(mkdir(fuzz_path("folder").text, 0700) == 0);
    fuzz_write_file(fuzz_path("folder/a").text, "a", 1);
    for (size_t i = 0; i < peripheral_count(); i++)
        if (strncmp(peripheral_at(i)->name, "external", strlen("external")) != 0)
            types[type_count++] = peripheral_at(i);
    fuzz_add_random_seeds(type_count, 2, 128);
    for (unsigned i = 0; i < type_count; i++)
        if (is_virtio(&(struct subject){ types[i] }))
            add_request_seeds((uint8_t)i);
}
