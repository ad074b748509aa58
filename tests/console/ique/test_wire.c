/* The iQue driver against literal bytes: Mike Ryan's captures of 2012, and exchanges constructed
 * from the protocol's description. No simulator takes part. */
#include "console/ique/device/command.h"
#include "support/unit.h"

enum { BLOCK = 16384 };

/* Each step is a direction, and then one transfer. */
struct script {
    struct usb_link link;
    struct rdb rdb;
    struct buffer steps[32];
    size_t count;
    size_t next;
    uint32_t clearings;
    uint32_t resets;
    uint32_t resets_needed;
};

static void add(struct script *script, char direction, struct bytes transfer)
{
    require(script->count < ARRAY_LEN(script->steps));
    buffer_append(&script->steps[script->count], &direction, 1);
    buffer_append(&script->steps[script->count++], transfer.data, transfer.size);
}

static void play(struct script *script, const char *const *lines)
{
    for (; *lines; lines++)
        add(script, (*lines)[0], hex(*lines + 1));
}
#define PLAY(script, ...) play((script), (const char *const[]){ __VA_ARGS__, NULL })
#define READY "< 15 00 00 00"

static enum dx_status script_send(struct usb_link *link, struct bytes data, int64_t timeout,
                                  struct dx_error *err)
{
    struct script *script = (struct script *)link;
    (void)timeout, (void)err;
    require(script->next < script->count);
    const struct buffer *step = &script->steps[script->next++];
    assert_int_equal(step->data[0], '>');
    assert_int_equal(data.size, step->size - 1);
    assert_memory_equal(data.data, step->data + 1, data.size);
    return DX_OK;
}

static enum dx_status script_receive(struct usb_link *link, int64_t timeout, struct bytes *got,
                                     struct dx_error *err)
{
    struct script *script = (struct script *)link;
    if (script->next == script->count || script->steps[script->next].data[0] != '<' ||
        script->resets < script->resets_needed) {
        task_sleep(link->loop, timeout);
        return DX_FAIL(err, DX_ERR_TIMEOUT, "nothing came");
    }
    const struct buffer *step = &script->steps[script->next++];
    *got = (struct bytes){ step->data + 1, step->size - 1 };
    return DX_OK;
}

static enum dx_status script_clear(struct usb_link *link, struct dx_error *err)
{
    (void)err;
    ((struct script *)link)->clearings++;
    return DX_OK;
}

static enum dx_status script_reset(struct usb_link *link, struct dx_error *err)
{
    (void)err;
    ((struct script *)link)->resets++;
    return DX_OK;
}

static void script_close(struct usb_link *link)
{
    loop_destroy(link->loop);
}

static int set_up(void **state)
{
    static const struct usb_link_ops ops = { script_send, script_receive, script_clear,
                                             script_reset, script_close };
    struct script *script = calloc(1, sizeof *script);
    require(script);
    script->link = (struct usb_link){ .ops = &ops, .loop = loop_create(LOOP_SIMULATED_TIME) };
    script->rdb = (struct rdb){ .link = &script->link, .in_sync = true };
    *state = script;
    return 0;
}

/* Fails a test that left part of its script unplayed. */
static int tear_down(void **state)
{
    struct script *script = *state;
    const bool played = script->next == script->count;
    rdb_close(&script->rdb);
    for (size_t i = 0; i < script->count; i++)
        buffer_release(&script->steps[i]);
    free(script);
    return played ? 0 : -1;
}

static int32_t query(struct script *script, enum ique_query code, uint32_t argument)
{
    int32_t result = 99;
    assert_ok(ique_query(&script->rdb, code, argument, &result, &last_error));
    return result;
}

static void captured_token_and_led(void **state)
{
    struct script *script = *state;
    PLAY(script, READY, "> 43 00 00 00 43 17 00 00 42 00 00", "< 1b 00 00 08",
         "< 1f 00 00 00 1f e8 00 00 1e 00 01 00 15 00 00 00", "> 44",
         "> 43 00 00 00 43 1d 00 00 42 00 02", "< 1b 00 00 08",
         "< 1f 00 00 00 1f e2 00 00 1e 00 00 00 15 00 00 00", "> 44");
    assert_int_equal(query(script, IQUE_GET_SEQNO, 0), 1);
    assert_int_equal(query(script, IQUE_SET_LED, IQUE_LED_ON), 0);
}

static void captured_replies_with_ready_after_the_ack(void **state)
{
    struct script *script = *state;
    PLAY(script, READY, "> 43 00 00 00 43 12 00 00 42 00 00",
         "< 1b 00 00 08 1f 00 00 00 1f ed 00 00 1e 00 00 00", "> 44", READY,
         "> 43 00 00 00 43 15 00 00 42 00 00", "< 1b 00 00 08 1f 00 00 00 1f ea 00 00 1e 00 00 00",
         "> 44", READY, "> 43 00 00 00 43 16 00 00 42 00 01",
         "< 1b 00 00 08 1f 00 00 00 1f e9 00 00 1e 00 00 00", "> 44");
    assert_int_equal(query(script, IQUE_INIT_FS, 0), 0);
    assert_int_equal(query(script, IQUE_NUM_BLOCKS, 0), 0);
    assert_int_equal(query(script, IQUE_SET_SEQNO, 1), 0);
}

static void transfers_need_not_line_up_with_units(void **state)
{
    struct script *script = *state;
    PLAY(script, "< 15 00", "<", "< 00 00", "> 43 00 00 00 43 1f 00 00 42 00 00",
         "< 1b 00 00 08 1f", "< 00 00 00 1d e0 77 77 1e 12 34 77 1e 56", "< 78 77", "> 44");
    assert_int_equal(query(script, IQUE_GET_BBID, 0), 0x12345678);
}

static void add_block_and_spare(struct script *script)
{
    for (int chunk = 0; chunk < 4; chunk++) {
        struct buffer units = { 0 };
        buffer_append(&units, hex("1b 00 10 00 1f fd 21 00 1f 00 17 10 1f b1 4f 49").data, 16);
        for (int i = 3; i < 1365; i++)
            buffer_append(&units, hex("1f 01 02 03").data, 4);
        buffer_append(&units, hex("1d 5a 77 77").data, 4);
        assert_int_equal(units.size, 5468);
        add(script, '<', buffer_bytes(&units));
        PLAY(script, "> 44");
        buffer_release(&units);
    }
    PLAY(script, "< 1b000010 1fffffff 1fffffff 1f00ff01 1f0203ff 1fff0405 1d060000 15000000",
         "> 44");
}

static void captured_reads(void **state)
{
    static const char *const commands[] = { "> 43 00 00 00 43 11 00 00 42 0f ec",
                                            "> 43 00 00 00 43 11 00 00 42 0f e5" };
    static const uint32_t blocks[] = { 0x0FEC, 0x0FE5 };
    struct script *script = *state;
    PLAY(script, READY);
    for (size_t i = 0; i < ARRAY_LEN(blocks); i++) {
        uint8_t data[BLOCK];
        uint8_t spare[IQUE_SPARE_SIZE];
        int32_t result = 99;
        PLAY(script, commands[i], "< 1b 00 00 08", "< 1f 00 00 00 1f ee 00 00 1e 00 00 00", "> 44");
        add_block_and_spare(script);
        assert_ok(ique_read_block(&script->rdb, blocks[i], data, spare, &result, &last_error));
        assert_int_equal(result, 0);
        assert_memory_equal(data + 0x3000, hex("fd 21 00 00 17 10 b1 4f 49 01").data, 10);
        assert_int_equal(data[BLOCK - 1], 0x5A);
        assert_memory_equal(spare, hex("ffffffff ffff00ff 010203ff ff040506").data, sizeof spare);
    }
}

static void a_failed_read_is_drained(void **state)
{
    struct script *script = *state;
    uint8_t data[BLOCK];
    uint8_t spare[IQUE_SPARE_SIZE];
    int32_t result = 0;
    PLAY(script, READY, "> 43 00 00 00 43 11 00 00 42 0f ee",
         "< 1b 00 00 08 1f 00 00 00 1f ee ff ff 1e ff fe 00", "> 44");
    add_block_and_spare(script);
    assert_ok(ique_read_block(&script->rdb, 0x0FEE, data, spare, &result, &last_error));
    assert_int_equal(result, -2);
}

static void a_block_is_written(void **state)
{
    struct script *script = *state;
    struct buffer wire = { 0 };
    uint8_t data[BLOCK];
    uint64_t seed = 1;
    int32_t result = 0;
    random_fill(&seed, data, sizeof data);
    for (size_t i = 0; i <= 64; i++) {
        buffer_append(&wire, hex(i < 64 ? "63 fe" : "63 80").data, 2);
        buffer_append(&wire, data + i * 254, i < 64 ? 254 : 128);
    }
    assert_int_equal(wire.size, 16514);
    PLAY(script, READY, "> 43 00 00 00 43 10 00 00 42 0f ef", READY);
    add(script, '>', buffer_bytes(&wire));
    PLAY(script, READY, "> 43 ff ff ff 43 ff ff ff 43 ff ff ff 43 ff ff ff 43 ff ff ff 41 ff",
         "< 1b 00 00 08 1f 00 00 00 1f ef ff ff 1e ff fe 00", "> 44");
    assert_ok(ique_write_block(&script->rdb, 0x0FEF, data, &result, &last_error));
    assert_int_equal(result, -2);
    buffer_release(&wire);
}

static void a_file_is_checked(void **state)
{
    struct script *script = *state;
    int32_t result = 99;
    PLAY(script, READY, "> 43 00 00 00 43 1c 00 00 42 00 0d", READY,
         "> 43 30 30 35 43 64 31 38 43 37 30 2e 43 73 74 61 43 00 00 00 41 00", READY,
         "> 43 00 3f c0 43 00 00 00 42 40 00", "< 1b 00 00 08 1f 00 00 00 1f e3 00 00 1e 00 00 00",
         "> 44");
    assert_ok(ique_check_file(&script->rdb, "005d1870.sta", 0x3FC000, BLOCK, &result, &last_error));
    assert_int_equal(result, 0);
}

static void the_clock_is_set(void **state)
{
    const time_t moment = 1337783405;
    struct script *script = *state;
    struct tm parts;
    int32_t result = 99;
    PLAY(script, READY, "> 43 00 00 00 43 1e 0c 05 42 17 03",
         "< 1b 00 00 08 1f 00 00 00 1f e1 00 00 1e 00 00 00", "> 44", READY, "> 43 00 0e 1e 41 05",
         READY);
    assert_ok(ique_set_time(&script->rdb, gmtime_r(&moment, &parts), &result, &last_error));
    assert_int_equal(result, 0);
}

static void bad_replies_put_the_link_out_of_step(void **state)
{
    static const char *const replies[] = {
        "< 07 41 42 43",                                     /* a debug unit */
        "< 1f 00 00 00",                                     /* data with no length */
        "< 1b 00 00 09",                                     /* longer than a reply */
        "< 1b 00 00 00",                                     /* empty */
        "< 1b 00 00 08 1c 00 00 00",                         /* data of no bytes */
        "< 1b 00 00 08 1f 00 00 00 1f e8 00 00 1f 00 01 00", /* a byte too many */
        "< 1b 00 00 08 1f 00 00 00",                         /* cut short */
    };
    struct script *script = *state;
    for (size_t i = 0; i < ARRAY_LEN(replies); i++) {
        int32_t result = 0;
        PLAY(script, "< 1f 99 99 99 15 00 00 00", "> 43 00 00 00 43 17 00 00 42 00 00", replies[i]);
        assert_ok(rdb_restart(&script->rdb, &last_error));
        assert_int_equal(ique_query(&script->rdb, IQUE_GET_SEQNO, 0, &result, &last_error),
                         i + 1 < ARRAY_LEN(replies) ? DX_ERR_PROTOCOL : DX_ERR_TIMEOUT);
        assert_false(script->rdb.in_sync);
    }
    assert_int_equal(script->clearings, ARRAY_LEN(replies));
    assert_int_equal(script->resets, 0);
}

static void the_reply_to_another_command_is_refused(void **state)
{
    struct script *script = *state;
    int32_t result = 0;
    PLAY(script, READY, "> 43 00 00 00 43 17 00 00 42 00 00",
         "< 1b 00 00 08 1f 00 00 00 1f e2 00 00 1e 00 01 00", "> 44");
    assert_fails(ique_query(&script->rdb, IQUE_GET_SEQNO, 0, &result, &last_error), DX_ERR_PROTOCOL,
                 "another command");
    assert_false(script->rdb.in_sync);
}

static void silence_gets_one_reset_and_then_advice(void **state)
{
    struct script *script = *state;
    script->resets_needed = 1;
    PLAY(script, READY);
    assert_ok(rdb_restart(&script->rdb, &last_error));
    assert_fails(rdb_restart(&script->rdb, &last_error), DX_ERR_UNPLUGGED, "off and on");
    assert_int_equal(script->resets, 2);
}

#define script_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        script_test(captured_token_and_led),
        script_test(captured_replies_with_ready_after_the_ack),
        script_test(transfers_need_not_line_up_with_units),
        script_test(captured_reads),
        script_test(a_failed_read_is_drained),
        script_test(a_block_is_written),
        script_test(a_file_is_checked),
        script_test(the_clock_is_set),
        script_test(bad_replies_put_the_link_out_of_step),
        script_test(the_reply_to_another_command_is_refused),
        script_test(silence_gets_one_reset_and_then_advice),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
