/* The order in which a port is searched, byte for byte, and that it finds every model. */
#include "dexc/base/text.h"
#include "dexc/console/console.h"
#include "support/readers.h"

#define PROBE "58*32"
#define MCDINO "4D 43 44 49 4E 4F"
#define PS1CLNK "50 53 31 43 4C 4E 4B"
#define DRIVE_ERROR "49 41 49 21"

static enum dx_status identify(void)
{
    return driver_identify(&script.stream, &script.device, &last_error);
}

static void assert_finds(const char *label)
{
    assert_ok(identify());
    assert_string_equal(script.device->label, label);
}

static void assert_finds_dexdrive(void)
{
    expect("49 41 49 00 10 29 23 BE 84 E1 6C D6 AE 52 90 49 F1 F1 BB E9 EB",
           "49 41 49 40 1B 50 53 58 46");
    expect("49 41 49 27", DRIVE_ERROR);
    assert_finds("DexDrive PS1 1.12");
    expect("49 41 49 07 00", DRIVE_ERROR);
}

static void expect_silent_probe_and_pulse(void)
{
    expect(PROBE, "");
    expect("rts 0", "");
    expect("rts 1", "");
}

static void a_dexdrive_is_found_without_a_wait(void **state)
{
    (void)state;
    expect(PROBE, DRIVE_ERROR);
    assert_finds_dexdrive();
    assert_int_equal(script.steps[1].time, script.steps[0].time);
}

static void a_garbled_reply_is_tried_again(void **state)
{
    (void)state;
    expect(PROBE, "49 41 48 21");
    expect(PROBE, "49 49 21");
    expect(PROBE, DRIVE_ERROR);
    assert_finds_dexdrive();
}

static void silence_brings_the_rts_pulse(void **state)
{
    (void)state;
    expect(PROBE, "00");
    expect_silent_probe_and_pulse();
    expect(PROBE, DRIVE_ERROR);
    assert_finds_dexdrive();
    assert_int_equal(script.steps[3].time - script.steps[2].time, MILLISECONDS(300));
    assert_int_equal(script.steps[4].time - script.steps[3].time, MILLISECONDS(300));
}

static void refusals_lead_to_the_name(void **state)
{
    (void)state;
    expect(PROBE, "E0*32");
    expect("A0", "4D 43 44 49 4E 4E");
    expect("A0", MCDINO);
    expect_times(2, "A1", "04");
    assert_finds("MemCARDuino 0.4");
}

static void expect_silence_until_fast(void)
{
    expect_silent_probe_and_pulse();
    expect_times(5, PROBE, "");
    expect("baud 115200", "");
}

static void the_fast_rate_comes_last_and_gets_single_bytes(void **state)
{
    (void)state;
    expect_silence_until_fast();
    expect("A0", "");
    expect("A0", PS1CLNK);
    expect_times(2, "A1", "11");
    assert_finds("PS1CardLink 1.1");
    assert_int_equal(script.steps[6].time - script.steps[2].time, SECONDS(2));
}

static void a_silent_port_fails_within_four_seconds(void **state)
{
    (void)state;
    expect_silence_until_fast();
    expect_times(2, "A0", "");
    expect("baud 38400", "");
    assert_fails(identify(), DX_ERR_TIMEOUT, "power first");
    assert_in_range(loop_now(script.loop) - script.steps[0].time, SECONDS(3), SECONDS(4));
}

static void another_device_is_named_as_such(void **state)
{
    (void)state;
    for (int pass = 0; pass < 3; pass++) {
        expect_times(6, PROBE, "6F 6B 0A");
        expect("baud 115200", "");
        expect_times(6, "A0", "3F");
        expect("baud 38400", "");
    }
    assert_fails(identify(), DX_ERR_PROTOCOL, "no known card reader");
}

static void a_bridge_gets_nothing_but_the_name_query(void **state)
{
    (void)state;
    script.stream.networked = true;
    expect_times(2, "A0", "");
    assert_fails(identify(), DX_ERR_TIMEOUT, "raw mode");
    expect("A0", "49 41 21");
    expect("A0", DRIVE_ERROR);
    assert_finds_dexdrive();
}

static const struct {
    const char *spec;
    const char *label;
} models[] = {
    { "ps1:", "DexDrive PS1 1.12" },
    { "ps1:,fw110", "DexDrive PS1 1.10" },
    { "ps1:,needs-rts", "DexDrive PS1 1.12" },
    { "n64:", "DexDrive N64 1.00" },
    { "n64:,needs-rts", "DexDrive N64 1.00" },
    { "memcarduino:", "MemCARDuino 0.9" },
    { "memcarduino:,hush", "MemCARDuino 0.9" },
    { "memcarduino:,version=0.3", "MemCARDuino 0.3" },
    { "memcarduino:,version=0.5,board=leonardo", "MemCARDuino 0.5" },
    { "memcarduino:,version=0.6,board=pico", "MemCARDuino 0.6" },
    { "memcarduino:,version=0.8,board=esp,hush", "MemCARDuino 0.8" },
    { "memcarduino:,baud=38400,ftdi=16", "MemCARDuino 0.9" },
    { "cardlink:", "PS1CardLink 1.1" },
    { "cardlink:,hush", "PS1CardLink 1.1" },
    { "cardlink:,version=1.0", "PS1CardLink 1.0" },
};

static void every_model_is_found_unharmed(void **state)
{
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(models); i++) {
        sim_reader_attach(models[i].spec);
        assert_string_equal(sim_reader.device->label, models[i].label);
        const struct sim_counts counts = sim_counts(sim_reader.sim);
        assert_int_equal(counts.reads + counts.writes + counts.violations, 0);
    }
}

static void every_model_is_found_on_a_noisy_line(void **state)
{
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(models); i++) {
        for (uint32_t seed = 1; seed <= 20; seed++) {
            char spec[128];
            text_format(spec, sizeof spec, "%s,noise=0.1,late=0.05,seed=%u", models[i].spec, seed);
            sim_reader_attach(spec);
            /* A DexDrive's version has no checksum, and may itself be garbled. */
            assert_memory_equal(sim_reader.device->label, models[i].label, strlen("DexDrive PS1"));
            assert_violations(0);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        script_test(a_dexdrive_is_found_without_a_wait),
        script_test(a_garbled_reply_is_tried_again),
        script_test(silence_brings_the_rts_pulse),
        script_test(refusals_lead_to_the_name),
        script_test(the_fast_rate_comes_last_and_gets_single_bytes),
        script_test(a_silent_port_fails_within_four_seconds),
        script_test(another_device_is_named_as_such),
        script_test(a_bridge_gets_nothing_but_the_name_query),
        sim_reader_test(every_model_is_found_unharmed),
        sim_reader_test(every_model_is_found_on_a_noisy_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
