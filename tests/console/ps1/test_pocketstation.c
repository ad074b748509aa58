/* The PocketStation's commands, through both readers that reach them. */
#include "console/ps1/readers/pocketstation.h"
#include "support/readers.h"

static const char *const readers[] = {
    "memcarduino:a.mcr,pocket",
    "memcarduino:a.mcr,pocket,version=0.8,ftdi=16,noise=0.1,seed=3",
    "ps3mca:a.mcr,pocket",
    "ps3mca:a.mcr,pocket,clone,noise=0.1,seed=3",
};

static void a_saturday_is_day_seven(void **state)
{
    uint8_t clock[POCKET_CLOCK];
    struct tm time = { 0 };
    (void)state;
    gmtime_r(&(time_t){ 1735415998 }, &time);
    pocket_encode_clock(&time, clock);
    assert_spells(((struct bytes){ clock, sizeof clock }), "28 12 24 20 58 59 19 07");
}

static time_t described_clock(void)
{
    struct facts facts = { 0 };
    struct tm time = { .tm_isdst = -1 };
    assert_ok(sim_reader.device->ops->describe(sim_reader.device, &facts, &last_error));
    assert_string_equal(shown_fact(&facts, "PocketStation serial"), "A01234567");
    assert_non_null(strptime(shown_fact(&facts, "PocketStation clock"), "%F %T", &time));
    facts_release(&facts);
    return mktime(&time);
}

static void the_clock_is_set_to_local_time(void **state)
{
    (void)state;
    setenv("TZ", "JST-9", 1);
    tzset();
    for (size_t i = 0; i < ARRAY_LEN(readers); i++) {
        const time_t before = time(NULL);
        sim_reader_attach(readers[i]);
        assert_true(described_clock() < before - 3600);
        sim_reader.device->read_only = true;
        assert_fails(run_own_command(sim_reader.device, "set-time", NULL, NULL), DX_ERR_PROTECTED,
                     "off");
        sim_reader.device->read_only = false;
        assert_ok(run_own_command(sim_reader.device, "set-time", NULL, NULL));
        assert_in_range(described_clock(), before, time(NULL) + 30);
        assert_violations(0);
    }
}

static void the_bios_comes_whole(void **state)
{
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(readers); i++) {
        struct buffer bios = { 0 };
        struct lines report = { 0 };
        sim_reader_attach(readers[i]);
        assert_ok(run_own_command(sim_reader.device, "bios", &bios, &report));
        assert_int_equal(bios.size, 16384);
        for (size_t at = 0; at < bios.size; at++)
            assert_int_equal(bios.data[at], (at + at / 128 * 3) & 0xFF);
        assert_contains(report.items[0], "no known version");
        assert_violations(0);
        buffer_release(&bios);
        lines_release(&report);
    }
}

static void other_cards_have_nothing_to_tell(void **state)
{
    static const char *const specs[] = { "memcarduino:a.mcr", "memcarduino:", "ps3mca:a.mcr",
                                         "memcarduino:a.mcr,pocket,version=0.7", "ps3mca:,ps2" };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(specs); i++) {
        struct facts facts = { 0 };
        sim_reader_attach(specs[i]);
        assert_ok(sim_reader.device->ops->describe(sim_reader.device, &facts, &last_error));
        assert_null(shown_fact(&facts, "PocketStation serial"));
        assert_violations(0);
        facts_release(&facts);
    }
}

static enum dx_status any_identity(struct device *device, struct pocket_identity *out,
                                   struct dx_error *err)
{
    (void)device, (void)out, (void)err;
    return DX_OK;
}

/* Its words add up to B16CE96C, with a carry. */
static enum dx_status second_release(struct device *device, uint32_t part, uint8_t *out,
                                     struct dx_error *err)
{
    (void)device, (void)err;
    memcpy(out, from_hex(part == 127 ? "FF*4 00*120 6D E9 6C B1" : "00*128").data, POCKET_PART);
    return DX_OK;
}

static bool until_part(void *context, uint64_t done, uint64_t total)
{
    assert_int_equal(total, 128);
    return done != *(const uint64_t *)context;
}

static void a_known_bios_is_named_and_a_dump_can_be_cancelled(void **state)
{
    static struct pocket_ops ops = { .identity = any_identity, .read_bios = second_release };
    uint64_t last_part = 0;
    struct buffer bios = { 0 };
    struct lines report = { 0 };
    const struct command_call call = { "", &(struct progress_sink){ until_part, &last_part }, &bios,
                                       &report };
    (void)state;
    sim_reader_attach("ps3mca:a.mcr");
    ops.device = *sim_reader.device->ops;
    sim_reader.device->ops = &ops.device;
    assert_ok(pocket_commands[1].run(sim_reader.device, &call, &last_error));
    assert_contains(report.items[0], "B16CE96C, which is that of the second release");
    last_part = 5;
    assert_fails(pocket_commands[1].run(sim_reader.device, &call, &last_error), DX_ERR_CANCELLED,
                 NULL);
    buffer_release(&bios);
    lines_release(&report);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_saturday_is_day_seven),
        sim_reader_test(the_clock_is_set_to_local_time),
        sim_reader_test(the_bios_comes_whole),
        sim_reader_test(other_cards_have_nothing_to_tell),
        sim_reader_test(a_known_bios_is_named_and_a_dump_can_be_cancelled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
