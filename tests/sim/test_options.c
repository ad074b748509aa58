/* Every row of the table of models, and the options that they share. */
#include <fnmatch.h>
#include <unistd.h>

#include "dexc/base/text.h"
#include "sim/model.h"
#include "support/unit.h"

enum { FRAME = 128, IQUE_SMALL_CARD = 4096, REPLY_LIMIT = 64 };

/* A sleeping DexDrive answers it with four bytes. */
#define STATUS "49 41 49 01"

static struct loop *loop;
static struct sim *sim;
static struct stream *stream;
static uint8_t frame[FRAME];
static int64_t reply_time;

static int setup(void **state)
{
    loop = loop_create(LOOP_SIMULATED_TIME);
    return loop ? scratch_setup(state) : -1;
}

static void close_sim(void)
{
    stream_close(stream);
    sim_close(sim);
    stream = NULL;
    sim = NULL;
}

static int teardown(void **state)
{
    close_sim();
    loop_destroy(loop);
    return scratch_teardown(state);
}

/* With a card of zeros, in the file "card". */
static void open_sim(const struct sim_model *model, const char *options)
{
    char spec[128];
    close_sim();
    put_file("card", "", 0);
    require(truncate("card", (off_t)model->frame_size *
                                 (model->frames ? model->frames : IQUE_SMALL_CARD)) == 0);
    text_format(spec, sizeof spec, "%s:card,%s", model->name, options);
    assert_ok(sim_open(loop, spec, &sim, &last_error));
    if (model->receive)
        assert_ok(sim_connect_stream(sim, NULL, &stream, &last_error));
}

static void open_drive(const char *options)
{
    open_sim(&ps1_dexdrive_model, options);
}

/* Returns all that comes before a second of silence, and sets reply_time. */
static struct bytes ask(const char *digits)
{
    static uint8_t reply[REPLY_LIMIT];
    const int64_t start = loop_now(loop);
    size_t size = 0;
    assert_ok(stream_write(stream, hex(digits), &last_error));
    while (size < sizeof reply && stream_read(stream, reply + size, 1, SECONDS(1), NULL) == DX_OK) {
        reply_time = loop_now(loop) - start;
        size++;
    }
    return (struct bytes){ reply, size };
}

static enum slot_result write_ones(uint32_t number)
{
    memset(frame, 1, sizeof frame);
    return slot_write(sim, number, frame);
}

static bool holds(uint32_t number, uint8_t value)
{
    return slot_peek(sim, number, frame) && bytes_all(frame, sizeof frame, value);
}

static void every_model_is_serial_or_usb_and_can_be_unplugged(void **state)
{
    (void)state;
    for (size_t i = 0; sim_models[i]; i++) {
        const struct sim_model *model = sim_models[i];
        struct usb_link *link = NULL;
        assert_true(!model->receive != !model->connect_usb);
        assert_true(!model->usb_driver == !model->connect_usb);
        open_sim(model, "");
        assert_ptr_equal(sim->model, model);
        assert_true(sim_has_card(sim));
        if (model->connect_usb)
            assert_ok(sim_connect_usb(sim, NULL, &link, &last_error));
        assert_ok(sim_configure(sim, "unplug=0", &last_error));
        assert_fails(link ? usb_send(link, hex("00"), SECONDS(1), &last_error)
                          : stream_write(stream, hex("00"), &last_error),
                     DX_ERR_UNPLUGGED, "unplugged");
        usb_link_close(link);
    }
}

static void every_model_starts_empty_and_refuses_a_file_of_another_size(void **state)
{
    (void)state;
    put_file("odd", "odd", 3);
    for (size_t i = 0; sim_models[i]; i++) {
        assert_fails(sim_open(loop, "none", &sim, &last_error), DX_ERR_USAGE, sim_models[i]->name);
        assert_ok(sim_open(loop, sim_models[i]->name, &sim, &last_error));
        assert_false(sim_has_card(sim));
        assert_fails(sim_insert(sim, "odd", &last_error), DX_ERR_FORMAT, "not a raw image");
        close_sim();
    }
}

static void check_options(const char *options, const char *manual)
{
    char words[256];
    text_copy(words, sizeof words, options);
    for (char *rest = words; rest;) {
        const char *name = strsep(&rest, " ");
        char text[64];
        if (!text_has_word(sim_common_options, name) && !text_has_word(sim->model->options, name)) {
            assert_fails(sim_configure(sim, name, &last_error), DX_ERR_USAGE, "no option");
            continue;
        }
        text_format(text, sizeof text, "%s=7", name);
        assert_ok(sim_configure(sim, text, &last_error));
        assert_int_equal(sim_option_number(sim, name, 0), 7);
        text_format(text, sizeof text, "no-%s", name);
        assert_ok(sim_configure(sim, text, &last_error));
        assert_null(sim_option(sim, name));
        text_format(text, sizeof text, "*[`,]%s[`=]*", name);
        if (fnmatch(text, manual, 0) != 0)
            fail_msg("the manual lacks the option %s", name);
    }
}

static void each_model_takes_its_own_options_which_are_in_the_manual(void **state)
{
    DX_AUTO(buffer) manual = get_file(DEXC_SOURCE "/docs/devices.md");
    (void)state;
    assert_ok(file_read(DEXC_SOURCE "/docs/ique.md", &manual, &last_error));
    for (size_t i = 0; sim_models[i]; i++) {
        open_sim(sim_models[i], "");
        check_options(sim_common_options, buffer_text(&manual));
        for (size_t k = 0; sim_models[k]; k++)
            check_options(sim_models[k]->options, buffer_text(&manual));
    }
}

static void speed_late_and_ftdi_move_the_reply(void **state)
{
    /* Eight bytes at 38400 baud, and the drive's 10 ms. */
    static const struct {
        const char *options;
        int64_t time;
    } rows[] = { { "", 12082 }, { "speed=2", 6040 }, { "speed=0", 0 }, { "late=1", 712082 } };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        open_drive(rows[i].options);
        assert_int_equal(ask(STATUS).size, 4);
        assert_int_equal(reply_time, rows[i].time);
    }
    open_drive("ftdi=16");
    const int64_t start = loop_now(loop);
    assert_int_equal(ask(STATUS).size, 4);
    assert_int_equal((start + reply_time) % MILLISECONDS(16), 0);
    assert_in_range(reply_time, rows[0].time, rows[0].time + MILLISECONDS(16));
}

static void noise_spoils_replies_as_the_seed_decides(void **state)
{
    static const char *const options[] = { "noise=1,seed=1", "noise=1,seed=1", "noise=1,seed=2" };
    struct buffer replies[ARRAY_LEN(options)] = { { 0 } };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(options); i++) {
        open_drive(options[i]);
        for (int round = 0; round < 8; round++) {
            const struct bytes reply = ask(STATUS);
            assert_false(bytes_equal(reply, hex("49 41 49 20")));
            buffer_append(&replies[i], reply.data, reply.size);
        }
    }
    assert_true(bytes_equal(buffer_bytes(&replies[0]), buffer_bytes(&replies[1])));
    assert_false(bytes_equal(buffer_bytes(&replies[0]), buffer_bytes(&replies[2])));
    for (size_t i = 0; i < ARRAY_LEN(options); i++)
        buffer_release(&replies[i]);
}

static void pull_counts_all_frames_and_cut_only_writes(void **state)
{
    (void)state;
    open_drive("pull=2");
    assert_int_equal(write_ones(0), SLOT_OK);
    assert_int_equal(slot_read(sim, 0, frame), SLOT_OK);
    assert_int_equal(slot_read(sim, 0, frame), SLOT_PULLED);
    assert_int_equal(slot_read(sim, 0, frame), SLOT_EMPTY);

    open_drive("cut=1");
    assert_int_equal(slot_read(sim, 0, frame), SLOT_OK);
    assert_int_equal(write_ones(0), SLOT_OK);
    assert_int_equal(write_ones(1), SLOT_PULLED);
    assert_ok(sim_insert(sim, NULL, &last_error));
    assert_true(holds(0, 1) && holds(1, 0));
}

static void a_torn_write_stores_only_its_start(void **state)
{
    (void)state;
    open_drive("cut=0,tear");
    assert_int_equal(write_ones(0), SLOT_PULLED);
    assert_ok(sim_insert(sim, NULL, &last_error));
    assert_true(slot_peek(sim, 0, frame) && frame[0] == 1 && frame[FRAME - 1] == 0);
}

static void a_faulty_card_loses_or_misplaces_data(void **state)
{
    (void)state;
    open_drive("worn=3,unreadable=4,wrap=16");
    assert_true(write_ones(3) == SLOT_OK && holds(3, 0));
    assert_true(write_ones(18) == SLOT_OK && holds(2, 1));
    assert_int_equal(slot_read(sim, 3, frame), SLOT_OK);
    assert_int_equal(slot_read(sim, 4, frame), SLOT_UNREADABLE);
    open_drive("weak=1");
    assert_true(write_ones(2) == SLOT_OK && holds(2, 0));
}

static void a_counterfeit_card_wraps_at_any_size(void **state)
{
    (void)state;
    open_drive("wrap=520");
    assert_true(write_ones(519) == SLOT_OK && holds(519, 1) && holds(0, 0));
    assert_true(write_ones(521) == SLOT_OK && holds(1, 1) && holds(9, 0));
    open_drive("wrap=700");
    assert_true(write_ones(1023) == SLOT_OK && holds(323, 1));
}

static uint32_t bits_set(const uint8_t *data, size_t size)
{
    uint32_t count = 0;
    for (size_t i = 0; i < size; i++)
        count += (uint32_t)__builtin_popcount(data[i]);
    return count;
}

static void misreads_flip_two_bits_of_a_column_and_never_the_same_two(void **state)
{
    static uint8_t reads[300][FRAME];
    (void)state;
    open_drive("misreads=1");
    for (size_t i = 0; i < ARRAY_LEN(reads); i++) {
        assert_int_equal(slot_read(sim, 7, reads[i]), SLOT_OK);
        assert_int_equal(bits_set(reads[i], FRAME), 2);
        assert_int_equal(bytes_xor(reads[i], FRAME), 0);
        for (size_t k = 0; k < i; k++)
            assert_memory_not_equal(reads[i], reads[k], FRAME);
    }
    assert_true(holds(7, 0));
}

static void bits_flip_as_often_as_asked(void **state)
{
    static uint8_t data[100000];
    (void)state;
    open_drive("bits=0.001");
    wire_flip_bits(sim, data, sizeof data);
    assert_in_range(bits_set(data, sizeof data), 700, 900);
    open_drive("bits=1");
    assert_true(bytes_equal(ask(STATUS), hex("B6 BE B6 DF")));
}

static void the_button_changes_every_memory_card_after_that_many_frames(void **state)
{
    static uint8_t other[1024 * FRAME];
    uint8_t data[2 * FRAME] = { 0 };
    (void)state;
    for (size_t i = 0; sim_models[i]; i++) {
        if (sim_models[i] == &ique_model)
            continue;
        memset(other, 9, sizeof other);
        put_file("other", other, (size_t)sim_models[i]->frames * sim_models[i]->frame_size);
        open_sim(sim_models[i], "button=2,other=other");
        assert_int_equal(slot_write(sim, 1, data), SLOT_OK);
        assert_true(slot_read(sim, 0, data) == SLOT_OK && data[0] == 0);
        assert_true(slot_read(sim, 1, data) == SLOT_OK && data[0] == 9);
        assert_string_equal(sim_card_file(sim), "other");
        assert_int_equal(sim->slot->insertions, 1);
    }
}

static void a_switch_needs_a_card_on_both_sides(void **state)
{
    (void)state;
    open_drive("");
    assert_fails(sim_switch(sim, "missing", &last_error), DX_ERR_NOT_FOUND, "missing");
    assert_true(holds(0, 0));
    sim_eject(sim);
    assert_fails(sim_switch(sim, "card", &last_error), DX_ERR_NO_CARD, "no card");
}

static void a_cached_card_is_still_changed_in_place(void **state)
{
    static const uint8_t zeros[1024 * FRAME];
    (void)state;
    open_drive("cached");
    assert_true(write_ones(2) == SLOT_OK && holds(2, 1));
    assert_ok(sim_insert(sim, NULL, &last_error));
    put_file("card", zeros, sizeof zeros);
    assert_true(holds(2, 1));
    assert_ok(sim_insert(sim, NULL, &last_error));
    assert_true(holds(2, 0));
}

static void note_event(void *log, const struct sim_event *event)
{
    if (event->kind == SIM_FAULT)
        buffer_printf(log, "%s ", event->fault);
    else if (event->kind == SIM_READ)
        buffer_printf(log, "R%u ", event->frame);
    else if (event->kind == SIM_WRITE)
        buffer_printf(log, "W%u:%zu ", event->frame, event->stored.size);
    else
        buffer_printf(log, event->kind == SIM_GARBLED_READ ? "bad-read " : "bad-write ");
}

static void a_listener_hears_each_frame_and_each_fault_that_strikes(void **state)
{
    DX_AUTO(buffer) log = { 0 };
    (void)state;
    open_drive("misread=4,worn=3,pull=4,unreadable=9");
    sim_listen(sim, note_event, &log);
    slot_read(sim, 4, frame);
    slot_read(sim, 4, frame);
    write_ones(2);
    write_ones(3);
    write_ones(2);
    assert_ok(sim_configure(sim, "noise=1", &last_error));
    wire_add_noise(sim, frame, sizeof frame);
    wire_send(sim, 0, hex("49 41 49 23"));
    wire_send(sim, 0, (struct bytes){ (const uint8_t[FRAME + 5]){ 0 }, FRAME + 5 });
    assert_string_equal(buffer_text(&log), "R4 misread R4 W2:128 worn W3:0 pull "
                                           "noise bad-write noise noise bad-read ");
}

static void a_dead_device_is_silent_until_the_option_is_taken_back(void **state)
{
    (void)state;
    open_drive("die=1");
    assert_int_equal(ask(STATUS).size, 4);
    write_ones(0);
    assert_int_equal(ask(STATUS).size, 0);
    assert_ok(sim_configure(sim, "no-die", &last_error));
    assert_int_equal(ask(STATUS).size, 4);
}

static void a_drive_that_needs_rts_waits_for_a_pulse(void **state)
{
    (void)state;
    open_drive("needs-rts");
    assert_int_equal(ask(STATUS).size, 0);
    stream_set_rts(stream, false);
    stream_set_rts(stream, true);
    assert_int_equal(ask(STATUS).size, 4);
}

static void every_version_gives_its_number_at_its_own_baud_rate(void **state)
{
    static const uint8_t versions[] = { 2, 3, 4, 5, 6, 7, 8, 9, 0x10, 0x11 };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(versions); i++) {
        const uint8_t version = versions[i];
        char options[32];
        text_format(options, sizeof options, "version=%d.%d", version >> 4, version & 0x0F);
        open_sim(version < 0x10 ? &memcarduino_model : &cardlink_model, options);
        task_sleep(loop, SECONDS(2));
        stream_set_baud(stream, version < 6 || version == 0x10 ? 38400 : 115200);
        assert_true(bytes_equal(ask("A1"), (struct bytes){ &version, 1 }));
    }
}

#define sim_test(test) cmocka_unit_test_setup_teardown(test, setup, teardown)

int main(void)
{
    const struct CMUnitTest tests[] = {
        sim_test(every_model_is_serial_or_usb_and_can_be_unplugged),
        sim_test(every_model_starts_empty_and_refuses_a_file_of_another_size),
        sim_test(each_model_takes_its_own_options_which_are_in_the_manual),
        sim_test(speed_late_and_ftdi_move_the_reply),
        sim_test(noise_spoils_replies_as_the_seed_decides),
        sim_test(pull_counts_all_frames_and_cut_only_writes),
        sim_test(a_torn_write_stores_only_its_start),
        sim_test(a_faulty_card_loses_or_misplaces_data),
        sim_test(a_counterfeit_card_wraps_at_any_size),
        sim_test(misreads_flip_two_bits_of_a_column_and_never_the_same_two),
        sim_test(bits_flip_as_often_as_asked),
        sim_test(the_button_changes_every_memory_card_after_that_many_frames),
        sim_test(a_switch_needs_a_card_on_both_sides),
        sim_test(a_cached_card_is_still_changed_in_place),
        sim_test(a_listener_hears_each_frame_and_each_fault_that_strikes),
        sim_test(a_dead_device_is_silent_until_the_option_is_taken_back),
        sim_test(a_drive_that_needs_rts_waits_for_a_pulse),
        sim_test(every_version_gives_its_number_at_its_own_baud_rate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
