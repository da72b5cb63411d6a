/* Intel HEX and S-records. Each checksum follows from the sum of its record's bytes. */
#include "base/records.h"
#include "encodings.h"

static struct tactus_error error;
static struct records records;
static struct bytes file;

static bool parse_bytes(const void *text, size_t size)
{
    free(file.data);
    free(records.runs);
    records = (struct records){ 0 };
    file = (struct bytes){ memcpy(calloc(size + 1, 1), text, size), size };
    assert_int_not_equal(records_recognise(&file), RECORDS_NONE);
    return records_parse("a", &file, &records, &error);
}

static bool parse(const char *text)
{
    return parse_bytes(text, strlen(text));
}

static void expect_run(size_t index, uint64_t address, const char *data)
{
    assert_int_equal(records.runs[index].address, address);
    assert_int_equal(records.runs[index].size, strlen(data));
    assert_memory_equal(records.runs[index].data, data, strlen(data));
}

static void records_are_sorted_and_joined(void **state)
{
    (void)state;
    assert_true(parse(":0200000480007A\n:02000200434475\n:0300000041424337\n"
                      ":040000058000000275\n:00000001FF\n"));
    assert_int_equal(records.count, 1);
    expect_run(0, 0x80000000, "ABCD");
    assert_int_equal(records.entry, 0x80000002);

    assert_true(parse("S0030000FC\nS307800000004142F5\nS104001043A8\nS5030002FA\nS9030000FC\n"));
    assert_int_equal(records.count, 2);
    expect_run(0, 0x10, "C");
    expect_run(1, 0x80000000, "AB");
    assert_int_equal(records.entry, 0x10);
}

static void a_segment_wraps_round(void **state)
{
    (void)state;
    assert_true(parse(":020000021000EC\n:02FFFF0041427D\n:00000001FF"));
    expect_run(0, 0x10000, "B");
    expect_run(1, 0x1ffff, "A");
}

static bool parse_saved(size_t encoding, const char *text)
{
    struct bytes saved;
    encoding_write("a", encoding, text);
    assert_true(file_read("a", 4096, &saved, &error));
    bool ok = parse_bytes(saved.data, saved.size);
    free(saved.data);
    return ok;
}

static void any_editors_text_is_the_same(void **state)
{
    (void)state;
    static const char *const texts[] = {
        "\n :010010004aa5 \n:00000001ff\n",
        "; M\xfcller\n:010010004AA5 // \xe9t\xe9\n# fin\n:00000001FF",
        "// M\xfcller\nS10400104AA1\t; \xe9t\xe9\n\nS9030000FC\n",
    };
    for (size_t encoding = 0; encoding < ENCODING_COUNT; encoding++) {
        for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
            assert_true(parse_saved(encoding, texts[i]));
            assert_int_equal(records.count, 1);
            expect_run(0, 0x10, "J");
        }
        assert_false(parse_saved(encoding, "; \xe9\n\n:010010004AA5\n:00000001FE\n"));
        assert_contains(error.message, "a:4: the checksum is FE");
    }
}

static void a_fault_is_named_with_its_line(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        { "\n:010010004AA6\n", "a:2: the checksum is A6, but the record's bytes need A5" },
        { ":010010004GA5\n", "a:1: 'G' is not a hexadecimal digit" },
        { ":010010004A\n", "a:1: the record has 10 digits, but its count asks for 12" },
        { ":010010004AA5\n", "a:1: truncated: no end record follows" },
        { ":010010004AA5\nhello\n", "a:2: a record of Intel HEX starts with ':'" },
        { ":00000006FA\n", "a:1: there is no record of type 06" },
        { ":00000004FC\n", "a:1: a record of type 04 holds 2 bytes, not 0" },
        { ":00000001FF\n", "a:1: the file ends without any data" },
        { ":010010004AA5\n:010010004BA4\n:00000001FF", "a:2: another record gives 0x00000010" },
        { "S104001043A9\n", "a:1: the checksum is A9, but the record's bytes need A8" },
        { "S104001043A8\nS5030002FA\n", "a:2: it counts 2 data records, but 1 came before it" },
        { "S3030000FC\n", "a:1: the record is too short for the address of an S3" },
    };
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        assert_false(parse(cases[i][0]));
        assert_contains(error.message, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(records_are_sorted_and_joined),
        cmocka_unit_test(a_segment_wraps_round),
        cmocka_unit_test(any_editors_text_is_the_same),
        cmocka_unit_test(a_fault_is_named_with_its_line),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
